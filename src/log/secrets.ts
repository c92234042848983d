import { isObject, type Json } from '../json/values.js'

export const MASK = '***'

const SECRET_NAME =
  /passw|passphrase|^pass$|^pwd$|secret|token$|^jwt$|api.?key|private.?key|access.?key|^key$|^auth$|authorization|credential|cookie|session.?id|signature|^sig$/i

/** Whether a header, query parameter or field of this name is taken to hold a credential. */
export function isSecretName(name: string): boolean {
  return SECRET_NAME.test(name) && !/^access-control-/i.test(name)
}

/** The narrower test, for recordings, in which a `pageToken` or a `key` must stay for the replay to work. */
export function isCredentialName(name: string): boolean {
  return isSecretName(name) && !/^(key|auth|sig)$|(page|next|continuation|sync|cursor).?token$/i.test(name)
}

/** A copy of a JSON value with the texts and numbers under secret names masked. */
export function maskJson(value: Json, isSecret: (name: string) => boolean = isSecretName, isHidden = false): Json {
  if (Array.isArray(value)) return value.map((item) => maskJson(item, isSecret, isHidden))
  if (!isObject(value)) return isHidden && value !== null && typeof value !== 'boolean' ? MASK : value
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, maskJson(item, isSecret, isHidden || isSecret(key))]),
  )
}

/** Masks the values of secret parameters in a query string or a form body. */
export function maskParameters(parameters: string): string {
  return parameters
    .split('&')
    .map((pair) => {
      const name = pair.split('=', 1)[0] as string
      const [decoded = ''] = new URLSearchParams(name).keys()
      return name !== pair && decoded.split(/[[\].]/).some(isSecretName) ? `${name}=${MASK}` : pair
    })
    .join('&')
}

/** Masks a URL's user name and password, and its secret parameters. */
export function maskUrl(url: string): string {
  const open = url.startsWith('/') ? url : url.replace(/\/\/[^/@]*@/, `//${MASK}@`)
  const start = open.indexOf('?') + 1
  return start === 0 ? open : open.slice(0, start) + maskParameters(open.slice(start))
}
