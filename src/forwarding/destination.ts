import { networkInterfaces } from 'node:os'
import { isLoopback, urlHost } from '../http/hosts.js'
import type { HeaderList } from './headers.js'

/** Whether a request header, by its name in lower case, holds a credential of this server. */
export type IsOurs = (name: string, value: string) => boolean

const MAY_HOLD_CREDENTIAL = /^(authorization|sessionid|x-admin-token|cookie)$/i

/** The name to connect to. Browsers know that `app.localhost` is this machine; many system resolvers do not. */
export function reachable(hostname: string): string {
  return hostname.endsWith('.localhost') ? 'localhost' : hostname
}

export function originFor(protocol: string, hostname: string, port: number | string): string {
  return `${protocol}://${urlHost(reachable(hostname))}:${port}`
}

/**
 * Keeps this server's passwords and tokens from leaving the machine. A server on this machine gets them: it may be the
 * API itself, or a dev server that passes calls on to it.
 */
export function withoutOurCredentials(headers: HeaderList, hostname: string, isOurs: IsOurs): HeaderList {
  if (isLoopback(hostname)) return headers
  const isOurCookie = (pair: string): boolean => pair.startsWith('sessionID=') && isOurs('sessionid', pair.slice(10))
  let isChanged = false
  const kept = headers.flatMap(([name, value]): HeaderList => {
    if (!MAY_HOLD_CREDENTIAL.test(name)) return [[name, value]]
    const pairs = /^cookie$/i.test(name) ? value.split(/;\s*/) : []
    if (!pairs.some(isOurCookie) && !isOurs(name.toLowerCase(), value)) return [[name, value]]
    isChanged = true
    const others = pairs.filter((pair) => !isOurCookie(pair))
    return others.length > 0 ? [[name, others.join('; ')]] : []
  })
  return isChanged && !isOwnAddress(hostname) ? kept : headers
}

function isOwnAddress(hostname: string): boolean {
  return Object.values(networkInterfaces()).some((list) => list?.some(({ address }) => address === hostname))
}
