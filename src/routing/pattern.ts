import { normalizePath } from './path.js'

export type Params = Record<string, string>

/** A successful match. `captures` and `rest` are still in the normalized spelling. */
export interface Match {
  captures: (string | undefined)[]
  matched: string
  rest: string
  params: Params
}

interface Slot {
  name: string
  expression: string
  optional?: boolean
}

const MAX_EXAMPLES = 200

/** The one matcher for routes: a path with `:name`, `{name}`, `{name:regex}` and `*`, or a regular expression. */
export class Pattern {
  /** The names of the captures, in order. Unnamed ones are numbered from 0, as in Express. */
  readonly names: string[]
  readonly #regex: RegExp
  readonly #parts: (string | Slot)[]
  readonly #isRegex: boolean

  /**
   * @param source A regular expression if it starts with `^`.
   * @param reach `subtree` also matches the paths below; `regex` reads any source as a regular expression.
   * @throws SyntaxError for a broken regular expression.
   */
  constructor(
    readonly source: string,
    reach: 'exact' | 'subtree' | 'regex' = 'exact',
  ) {
    this.#isRegex = reach === 'regex' || source.startsWith('^')
    this.#parts = this.#isRegex ? partsOfRegex(source) : partsOfPath(source)
    this.names = this.#parts.flatMap((part) => (typeof part === 'string' ? [] : [part.name]))
    const end = reach === 'subtree' ? '(?=/|$)' : '/?$'
    this.#regex = this.#isRegex ? new RegExp(source, 'i') : new RegExp(`^${expressionOf(this.#parts)}${end}`, 'is')
  }

  test(path: string): boolean {
    return this.#regex.test(path)
  }

  match(path: string): Match | undefined {
    const found = this.#regex.exec(path)
    if (!found) return undefined
    const captures = this.#isRegex ? found.slice(1) : this.names.map((_name, i) => found.groups?.[`slot${i}`])
    const params: Params = {}
    const named = this.#isRegex ? Object.entries(found.groups ?? {}) : []
    const listed = captures.map((value, i) => [this.#isRegex ? i : this.names[i], value] as const)
    for (const [name, value] of [...listed, ...named]) if (value !== undefined) params[name as string] = decode(value)
    return { captures, params, matched: found[0], rest: path.slice(found.index + found[0].length) }
  }

  /** Writes the pattern with a text in place of each capture. For a regular expression this is a best guess. */
  fill(textFor: (name: string, index: number) => string): string {
    let index = 0
    const text = this.#parts.map((part) => {
      if (typeof part === 'string') return part
      const value = textFor(part.name, index++)
      return part.optional && value ? `/${value}` : value
    })
    return text.join('') || '/'
  }

  /** Paths that it is likely to take: one for each choice in `(a|b)`, with `any` where any text will do. */
  examples(any: string): string[] {
    let paths = ['']
    for (const part of this.#parts) {
      const choices = typeof part === 'string' ? [this.#isRegex ? exampleOf(part, any) : part] : choicesOf(part, any)
      paths = paths.flatMap((path) => choices.map((choice) => path + choice)).slice(0, MAX_EXAMPLES)
    }
    return [...new Set(paths.map((path) => path.replace(/\/+/g, '/').replace(/\/$/, '') || '/'))]
  }

  /** Like `fill`, with an example in place of each capture that has no text, and of each class of characters. */
  guess(textFor: (name: string, index: number) => string | undefined): string {
    const slots = this.#parts.filter((part) => typeof part !== 'string')
    const path = this.fill((name, i) => textFor(name, i) ?? exampleOf(slots[i]?.expression.split('|')[0] ?? '', '1'))
    return this.#isRegex ? exampleOf(path, '1') : path
  }
}

/** Escapes a path so that a pattern takes it literally. */
export function literalPattern(path: string): string {
  return path.replace(/[\\*({]|(?<=[/.-]):/g, '\\$&')
}

function partsOfPath(source: string): (string | Slot)[] {
  const text = (/^[/*]/.test(source) ? source : `/${source}`).replace(/\/+$/, '')
  const parts: (string | Slot)[] = []
  let literal = ''
  let unnamed = 0
  const add = (slot: Slot): void => {
    const optional = slot.optional === true && literal.endsWith('/')
    parts.push(normalizeLiteral(optional ? literal.slice(0, -1) : literal), { ...slot, optional })
    literal = ''
  }
  for (let at = 0; at < text.length; ) {
    const char = text[at] as string
    const name = /^:([A-Za-z_]\w*)/.exec(text.slice(at))?.[1]
    if (char === '\\') {
      literal += text[at + 1] ?? ''
      at += 2
    } else if (char === '*') {
      while (text[at] === '*') at++
      add({ name: String(unnamed++), expression: '.*', optional: at === text.length })
    } else if (char === '{') {
      const inner = enclosed(text, at, '}')
      const [label = '', ...expression] = inner.split(':')
      add({ name: label.trim(), expression: expression.join(':').replace(/^\^|\$$/g, '') || '[^/]+' })
      at += inner.length + 2
    } else if (char === '(' || (name && '/.-'.includes(text[at - 1] as string))) {
      at += name ? name.length + 1 : 0
      const expression = text[at] === '(' ? enclosed(text, at, ')') : undefined
      at += expression === undefined ? 0 : expression.length + 2
      const optional = text[at] === '?'
      if (optional) at++
      add({ name: name ?? String(unnamed++), expression: expression ?? '[^/]+', optional })
    } else {
      literal += char
      at++
    }
  }
  return [...parts, normalizeLiteral(literal)]
}

function enclosed(text: string, open: number, closer: string): string {
  for (let at = open, depth = 0; at < text.length; at++) {
    if (text[at] === '\\') at++
    else if (text[at] === text[open]) depth++
    else if (text[at] === closer && --depth === 0) return text.slice(open + 1, at)
  }
  throw new SyntaxError(`a closing ${closer} is missing`)
}

function normalizeLiteral(literal: string): string {
  return literal
    .replace(/\/+/g, '/')
    .replace(/(%[\da-f]{2})+/gi, (run) => normalizePath(`/a${run}a`)?.slice(2, -1) ?? run)
}

function expressionOf(parts: (string | Slot)[]): string {
  let index = 0
  const pieces = parts.map((part) => {
    if (typeof part === 'string') {
      // An accent that was pasted from a file name on macOS is two characters, and one in a browser's URL.
      const forms = new Set([part, part.normalize()].map((form) => form.replace(/[.*+?^${}()|[\]\\]/g, '\\$&')))
      return `(?:${[...forms].join('|')})`
    }
    const group = `(?<slot${index++}>${part.expression})`
    return part.optional ? `(?:/${group})?` : group
  })
  return pieces.join('')
}

function partsOfRegex(source: string): (string | Slot)[] {
  const plain = source
    .replace(/^\^|\$$/g, '')
    .replace(/\(\?[=!][^()]*\)|\(\?:[^()]*\)[?*]|\(\?:[^()]*\$[^()]*\)|\\?\/\?(?=$|\()/g, '')
    .replace(/\(\?:([^()|]*)[^()]*\)/g, '$1')
  return plain.split(/\(([^()]*)\)(\??)/).flatMap((piece, i, all): (string | Slot)[] => {
    if (i % 3 === 0) return [piece.replace(/\\(\W)/g, '$1')]
    if (i % 3 === 2) return []
    const [, name = String((i - 1) / 3), expression = ''] = /^(?:\?<(\w+)>)?(.*)/s.exec(piece) ?? []
    return [{ name, expression: all[i + 1] ? `|${expression}` : expression }]
  })
}

function choicesOf({ expression, optional }: Slot, any: string): string[] {
  return expression.split('|').map((choice) => (optional && choice !== '.*' ? '/' : '') + exampleOf(choice, any))
}

/** Puts `any` in place of each class of characters in a piece of a regular expression. */
function exampleOf(expression: string, any: string): string {
  return expression
    .replace(/\.\*|\$$/g, '')
    .replace(/(?:\\[dw]|\[[^\]]*\])([+*]|\{[\d,]+\})?|\.\+/g, (_all, repeat?: string) =>
      _all === '.+' || /[+*]/.test(repeat ?? '') ? any : '1',
    )
    .replace(/\\(\W)/g, '$1')
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text)
  } catch {
    // A regular expression may capture half of an escape.
    return text
  }
}
