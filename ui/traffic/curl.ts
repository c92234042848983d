import { jsonText } from '../core/json.js'
import type { Exchange } from '../core/types.js'

/** What curl sets by itself, what a browser adds, and what would get a 304 in place of the answer. */
const LEFT_OUT =
  /^(host|connection|keep-alive|expect|priority|content-(length|encoding)|transfer-encoding|accept-encoding|if-none-match|if-modified-since|proxy-.*|sec-(ch|fetch)-.*)$/i
const LOGIN = /^(authorization|cookie|sessionid)$/i

/** One word for a shell. Control characters are spelled out, as a terminal would act on them when they are pasted. */
export function shellWord(text: string): string {
  if (!/\p{Cc}/u.test(text)) return `'${text.replaceAll("'", "'\\''")}'`
  const octal = (byte: number): string => `\\${byte.toString(8).padStart(3, '0')}`
  return `$'${text.replace(/[\p{Cc}'\\!]/gu, (char) => [...new TextEncoder().encode(char)].map(octal).join(''))}'`
}

/** The request as a command. The log holds no credentials, so curl is left to ask for the user's password. */
export function curlOf({ method, url, headers, body, user: caller }: Exchange): string {
  // A host that the forward proxy mocks is a real one to curl, and must not get a password of this server.
  const host = URL.canParse(url) ? new URL(url).hostname : ''
  const user = [location.hostname, 'localhost', '127.0.0.1', '[::1]'].includes(host) ? caller : undefined
  const lines = Object.entries(headers)
    .filter(([name]) => !LEFT_OUT.test(name) && !(user && LOGIN.test(name)))
    .flatMap(([name, values]) => [values].flat().map((value) => (value ? `${name}: ${value}` : `${name};`)))
  const isImplied = method === (body === undefined ? 'GET' : 'POST')
  return [
    `curl ${/[[\]{}]/.test(url) ? '--globoff ' : ''}--url ${shellWord(url)}`,
    method === 'HEAD' ? '--head' : !isImplied && `--request ${shellWord(method)}`,
    user && `--user ${shellWord(user)}`,
    ...lines.map((line) => `--header ${shellWord(line)}`),
    body !== undefined && `--data-raw ${shellWord(typeof body === 'string' ? body : jsonText(body))}`,
  ]
    .filter(Boolean)
    .join(' \\\n  ')
}
