import type { OutgoingHttpHeaders } from 'node:http'
import { decompress } from '../http/decompress.js'
import type { Step } from '../http/exchange.js'
import { parseJson } from '../json/parse.js'
import { nestsDeeperThan } from '../json/scan.js'
import type { Json } from '../json/values.js'
import { isSecretName, MASK, maskJson, maskParameters, maskUrl } from '../log/secrets.js'
import { splitUrl } from '../routing/path.js'
import { parseQuery } from '../routing/query.js'
import { type KeptBody, MAX_BODY_KEPT } from './capture.js'
import type { Entry } from './traffic-log.js'

const MAX_UNPACKED = 16 * MAX_BODY_KEPT
const JWT = /\beyJ[\w-]{8,}\.[\w-]+\.?[\w-]*/g

export interface RecordedMessage {
  headers: Record<string, string | string[]>
  /** Parsed if it is JSON, else text. Absent when it is empty or binary. */
  body?: Json
  /** The bytes on the wire. */
  size: number
  /** Only the start of the body was kept. */
  truncated?: true
}

export interface RequestSummary {
  id: number
  time: string
  /** In milliseconds. */
  duration: number
  method: string
  url: string
  path: string
  /** 0 when the connection closed with no answer. */
  status: number
  user?: string | undefined
  /** The way that the request took. */
  steps: Step[]
}

/** One exchange, with its credentials masked. */
export interface RecordedRequest extends RequestSummary, RecordedMessage {
  query: Record<string, unknown>
  response: RecordedMessage
}

export function summarize({
  id,
  time,
  duration,
  method,
  origin,
  url,
  path,
  status,
  user,
  steps,
}: Entry): RequestSummary {
  const whole = maskUrl(url.startsWith('/') ? origin + url : url).replace(JWT, MASK)
  return {
    id,
    time: new Date(time).toISOString(),
    duration: Math.round(duration * 10) / 10,
    method,
    url: whole,
    path,
    status,
    user,
    steps,
  }
}

export function present(entry: Entry): RecordedRequest {
  const summary = summarize(entry)
  return {
    ...summary,
    query: parseQuery(splitUrl(summary.url)[1]),
    ...messageOf(entry.requestHeaders, entry.requestBody),
    response: messageOf(entry.responseHeaders, entry.responseBody),
  }
}

function messageOf(headers: OutgoingHttpHeaders, { start, size }: KeptBody): RecordedMessage {
  const text = textOf(Buffer.from(start), String(headers['content-encoding'] ?? ''))
  const masked = Object.entries(headers).map(([name, value]) => {
    const mask = (one: unknown): string => {
      if (isSecretName(name)) return MASK
      return (/^(location|referer)$/.test(name) ? maskUrl(String(one)) : String(one)).replace(JWT, MASK)
    }
    return [name, Array.isArray(value) ? value.map(mask) : mask(value)]
  })
  return {
    headers: Object.fromEntries(masked),
    ...(text && { body: bodyOf(text.replace(JWT, MASK), String(headers['content-type'])) }),
    size,
    ...(size > MAX_BODY_KEPT && { truncated: true }),
  }
}

function textOf(bytes: Buffer, encoding: string): string | undefined {
  try {
    // Streaming lets the last character be cut in half.
    const text = new TextDecoder('utf-8', { fatal: true }).decode(decompress(bytes, encoding, MAX_UNPACKED, true), {
      stream: true,
    })
    return text.includes('\0') ? undefined : text
  } catch {
    return undefined
  }
}

function bodyOf(text: string, type: string): Json {
  try {
    if ((/json/.test(type) || /^\s*[{[]/.test(text)) && !nestsDeeperThan(text, 100)) return maskJson(parseJson(text))
  } catch {}
  const hide = (all: string, lead: string, name: string): string => (isSecretName(name) ? `${lead}"${MASK}"` : all)
  const plain = text
    .replace(/(["']([\w.-]{1,60})["']\s*:\s*)(?:"(?:[^"\\]|\\.)*"?|[^\s,}[{]+)/g, hide)
    .replace(/(; name="([^"]{1,60})"\r\n\r\n)[^\r]*/g, hide)
  return /^[\w%.[\]-]+=/.test(plain) ? maskParameters(plain) : plain
}
