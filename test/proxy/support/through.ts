import { once } from 'node:events'
import { request } from 'node:http'
import { connect } from 'node:net'
import { connect as connectTls } from 'node:tls'
import { onTestFinished } from 'vitest'
import { WebSocket, WebSocketServer } from 'ws'
import { backend } from '../../support/backend.js'
import { send } from '../../support/client.js'
import { serve } from '../../support/serve.js'

/** Opens a tunnel. Resolves to the proxy's status and the socket. */
export async function openTunnel(port, authority, headers = {}) {
  const req = request({ host: '127.0.0.1', port, method: 'CONNECT', path: authority, headers, agent: false }).end()
  const [res, socket, head] = await once(req, 'connect')
  socket.on('error', () => {}).unshift(head)
  onTestFinished(() => socket.destroy())
  return { status: res.statusCode, headers: res.headers, socket }
}

/** TLS through a tunnel, verified against `ca`. */
export async function secureTunnel(port, url, ca, headers = {}) {
  const { hostname, port: given } = new URL(url)
  const { status, socket } = await openTunnel(port, `${hostname}:${given || 443}`, headers)
  if (status !== 200) throw new Error(`The proxy answered ${status}.`)
  const secure = connectTls({ socket, ca, host: hostname, ...(/[a-z]/.test(hostname) && { servername: hostname }) })
  await once(secure, 'secureConnect')
  return secure.on('error', () => {})
}

/** A client that uses the proxy at this port as a browser would: absolute URLs for HTTP, a tunnel for HTTPS. */
export function through(port, proxyHeaders = {}) {
  return async (url, { method = 'GET', ca, headers, ...options } = {}) => {
    const { host, origin, protocol } = new URL(url)
    const base = `http://127.0.0.1:${port}`
    if (protocol === 'http:')
      return send(base, method, url, { ...options, headers: { Host: host, ...proxyHeaders, ...headers } })
    const socket = await secureTunnel(port, url, ca, proxyHeaders)
    const inside = { ...options, headers: { Host: host, ...headers }, agent: undefined, createConnection: () => socket }
    return send(base, method, url.slice(origin.length) || '/', inside)
  }
}

/** A server with a forward proxy on a free port. `get` goes through it. */
export async function serveProxy(forwardProxy = {}, options = {}) {
  const served = await serve({ data: {}, https: false, forwardProxy: { port: 0, ...forwardProxy }, ...options })
  return { ...served, port: served.server.proxyPort, get: through(served.server.proxyPort) }
}

/** Starts a request through the proxy, and resolves at the start of the answer. */
export async function stream(port, url) {
  const req = request({ host: '127.0.0.1', port, path: url, agent: false }).on('error', () => {})
  onTestFinished(() => req.destroy())
  const [res] = await once(req.end(), 'response')
  return res.on('error', () => {})
}

/** Sends bytes as they are, and resolves to all that comes back. */
export async function raw(port, text) {
  const socket = connect(port, '127.0.0.1')
  socket.write(text, 'latin1')
  return Buffer.concat(await socket.toArray()).toString('latin1')
}

/** A backend whose WebSocket sends each message back. */
export async function socketBackend(options) {
  const real = await backend(undefined, options)
  new WebSocketServer({ server: real.server }).on('connection', (socket) =>
    socket.on('message', (data) => socket.send(`echo ${data}`)),
  )
  return real
}

/** Opens a WebSocket, and resolves to it and its answer to "hello". */
export async function greet(url, options) {
  const socket = new WebSocket(url, options)
  onTestFinished(() => socket.terminate())
  await once(socket, 'open')
  socket.on('error', () => {}).send('hello')
  return { socket, reply: String((await once(socket, 'message'))[0]) }
}
