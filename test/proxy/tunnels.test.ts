import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { expect, onTestFinished, test } from 'vitest'
import { backend, echo, freePort } from '../support/backend.js'
import { greet, openTunnel, secureTunnel, serveProxy, socketBackend } from './support/through.js'

async function tcpEcho() {
  const server = createServer((socket) => socket.on('error', () => {}).pipe(socket))
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close())
  return `127.0.0.1:${server.address().port}`
}

test("HTTPS passes through with the real server's certificate, and the tunnel shows in the inspector", async () => {
  const real = await backend(echo, { secure: true })
  const { get, server } = await serveProxy()

  expect((await get(`${real.url}/a`, { ca: real.ca })).body.url).toBe('/a')
  expect(server.requests()).toMatchObject([{ method: 'CONNECT', url: `127.0.0.1:${real.port}`, status: 200 }])
})

test.each([false, true])('with intercept %s, other bytes pass, also those sent with the CONNECT', async (intercept) => {
  const { port } = await serveProxy({ intercept })
  const socket = connect(port, '127.0.0.1')
  socket.end(`CONNECT ${await tcpEcho()} HTTP/1.1\r\n\r\nearly bytes`)

  expect((await socket.toArray()).join('')).toBe('HTTP/1.1 200 Connection Established\r\n\r\nearly bytes')
})

test('a tunnel to a closed port gets 502, and the rule hears of it', async () => {
  const heard = []
  const { port } = await serveProxy({ rule: { onConnectError: ({ host }, error) => heard.push([host, error.code]) } })
  const host = `127.0.0.1:${await freePort()}`

  expect((await openTunnel(port, host)).status).toBe(502)
  expect(heard).toEqual([[host, 'ECONNREFUSED']])
})

test.each(['127.0.0.1', '127.0.0.1:0', '127.0.0.1:70000'])('CONNECT %s is refused', async (authority) => {
  expect((await openTunnel((await serveProxy()).port, authority)).status).toBe(400)
})

test('a WebSocket passes by its absolute URL', async () => {
  const real = await socketBackend()
  const { port } = await serveProxy({ rule: { beforeSendRequest: () => ({ response: { statusCode: 403 } }) } })
  const finishRequest = (req) => {
    req.path = `${real.url}/live`
    req.end()
  }
  expect((await greet(`ws://127.0.0.1:${port}`, { finishRequest })).reply).toBe('echo hello')
})

test.each([false, true])('with intercept %s, ws:// and wss:// pass through a tunnel', async (intercept) => {
  const [plain, secure] = [await socketBackend(), await socketBackend({ secure: true })]
  const { port, server } = await serveProxy({ intercept, insecure: true })
  const { socket } = await openTunnel(port, `127.0.0.1:${plain.port}`)
  const tls = await secureTunnel(port, secure.url, intercept ? await server.interceptCa() : secure.ca)

  expect((await greet(`ws://127.0.0.1:${plain.port}`, { createConnection: () => socket })).reply).toBe('echo hello')
  expect((await greet(`wss://127.0.0.1:${secure.port}`, { createConnection: () => tls })).reply).toBe('echo hello')
})

test('shutdown closes tunnels, decrypted connections and both of their ends', async () => {
  const real = await socketBackend({ secure: true })
  const { port, server } = await serveProxy({ intercept: ['localhost'], insecure: true })
  const reached = once(real.server, 'secureConnection')
  const tunnelled = await secureTunnel(port, real.url, real.ca)
  const [farEnd] = await reached
  const decrypted = await secureTunnel(port, `https://localhost:${real.port}`, await server.interceptCa())
  const { socket } = await greet(`wss://localhost:${real.port}`, { createConnection: () => decrypted })
  const closed = [tunnelled.resume(), farEnd, socket].map((each) => new Promise((done) => each.once('close', done)))
  await server.close()

  await Promise.all(closed)
  await expect(openTunnel(port, `127.0.0.1:${real.port}`)).rejects.toThrow('ECONNREFUSED')
})
