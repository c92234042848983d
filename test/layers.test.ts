import { readdirSync, readFileSync } from 'node:fs'
import { dirname, join, sep } from 'node:path'
import { expect, test } from 'vitest'
import { REPOSITORY } from './support/command.js'

/** From the bottom up. Any other folder is a feature, which may import these and no other feature. */
const BELOW = ['json', 'log', 'files', 'routing', 'config', 'http', 'tls', 'forwarding']
const ABOVE = ['server', 'cli']

const rankOf = (folder) => (BELOW.includes(folder) ? BELOW.indexOf(folder) : BELOW.length + 1 + ABOVE.indexOf(folder))

test('imports point one way, and no feature runs the code of another', () => {
  const source = join(REPOSITORY, 'src')
  const files = readdirSync(source, { recursive: true }).filter(
    (name) => name.includes(sep) && /(?<!\.test)\.ts$/.test(name),
  )
  const imports = files.flatMap((file) =>
    [...readFileSync(join(source, file), 'utf8').matchAll(/(^import type [^']*|from |import\()'(\.[^']*)'/gm)].map(
      ([, lead, path]) => ({
        file,
        isType: lead.startsWith('import type'),
        from: file.split(sep)[0],
        to: join(dirname(file), path).split(sep)[0],
      }),
    ),
  )
  const wrong = imports.filter(
    ({ from, to, isType }) => from !== to && (rankOf(to) > rankOf(from) || (rankOf(to) === rankOf(from) && !isType)),
  )
  expect(imports.length).toBeGreaterThan(files.length)
  expect(wrong.map(({ file, to }) => `${file} → ${to}`)).toEqual([])
})
