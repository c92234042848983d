import type { IncomingMessage } from 'node:http'

export function cookieOf(req: IncomingMessage, name: string): string | undefined {
  for (const pair of req.headers.cookie?.split(';') ?? []) {
    if (pair.trimStart().startsWith(`${name}=`)) return pair.trim().slice(name.length + 1)
  }
  return undefined
}
