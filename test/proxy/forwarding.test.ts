import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { backend, freePort } from '../support/backend.js'
import { send } from '../support/client.js'
import { raw, serveProxy, stream } from './support/through.js'

test('a request reaches the server as it was written, less the headers of the hop', async () => {
  const real = await backend((req, res) => res.end(JSON.stringify([req.url, req.rawHeaders])))
  const { get } = await serveProxy()
  const headers = { 'X-MiXed': 'a', 'Proxy-Connection': 'keep-alive', Connection: 'X-Hop', 'X-Hop': '1' }
  const [url, seen] = JSON.parse((await get(`${real.url}/a//b/../%2e?q=%20&q`, { headers })).text)

  expect(url).toBe('/a//b/../%2e?q=%20&q')
  expect(seen).toEqual(['host', `127.0.0.1:${real.port}`, 'connection', 'keep-alive', 'X-MiXed', 'a'])
})

test('binary bodies pass both ways, with a length or in chunks', async () => {
  const real = await backend()
  const { get, port } = await serveProxy()
  const body = randomBytes(300_000)
  expect((await get(real.url, { method: 'PUT', body })).body.body).toBe(body.toString('base64'))
  const head = `POST ${real.url}/ HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\nConnection: close\r\n\r\n`
  expect(await raw(port, `${head}2\r\nab\r\n1\r\nc\r\n0\r\n\r\n`)).toContain(`"body":"${btoa('abc')}"`)
})

test('the answer keeps its status, its cookies and its compression', async () => {
  const packed = gzipSync('hello')
  const real = await backend((_req, res) =>
    res.writeHead(418, { 'Set-Cookie': ['a=1', 'b=2'], 'Content-Encoding': 'gzip' }).end(packed),
  )
  const answer = await (await serveProxy()).get(real.url)

  expect(answer).toMatchObject({ status: 418, headers: { 'set-cookie': ['a=1', 'b=2'], 'content-encoding': 'gzip' } })
  expect(answer.bytes).toEqual(packed)
  expect(answer.headers).not.toHaveProperty('content-security-policy')
})

test.each([
  ['no rule', undefined],
  ['a rule', { beforeSendResponse: () => null }],
])('with %s, HEAD and 304 keep the length of the body that they leave out', async (_name, rule) => {
  const real = await backend((req, res) =>
    res.writeHead(req.url === '/same' ? 304 : 200, { 'Content-Length': 5 }).end(),
  )
  const { get } = await serveProxy({ rule })

  expect(await get(real.url, { method: 'HEAD' })).toMatchObject({ status: 200, headers: { 'content-length': '5' } })
  expect(await get(`${real.url}/same`)).toMatchObject({ status: 304, text: '' })
})

test('the URL, and not a Host header that differs, names the server', async () => {
  const real = await backend()
  const { get } = await serveProxy()
  expect((await get(real.url, { headers: { Host: 'other.test' } })).body.headers.host).toBe(`127.0.0.1:${real.port}`)
  const named = `app.localhost:${real.port}`
  expect((await get(`http://${named}/`)).body.headers.host).toBe(named)
})

test('a request that names its server in the Host header only is not sent on', async () => {
  let calls = 0
  const real = await backend((_req, res) => res.end(String(++calls)))
  const { port } = await serveProxy()
  const answer = await send(`http://127.0.0.1:${port}`, 'GET', '/x', { headers: { host: `127.0.0.1:${real.port}` } })

  expect([answer.status, calls]).toEqual([404, 0])
  expect(answer.body.detail).toContain('proxy settings')
})

test("a request for the proxy's own address ends at its page, and not in a loop", async () => {
  const { get, port } = await serveProxy()
  expect((await get(`http://127.0.0.1:${port}/`)).text).toContain('<h1>secure-json-server proxy</h1>')
})

test('a server that is down gives a 502 that names it', async () => {
  const { get } = await serveProxy()
  const url = `http://127.0.0.1:${await freePort()}`
  const answer = await get(url, { method: 'POST', body: 'x'.repeat(100_000) })

  expect(answer.status).toBe(502)
  expect(answer.body.detail).toContain(`${url} refused the connection`)
})

test('a server that stays silent gives a 504 after the timeout', async () => {
  const real = await backend(() => {})
  expect((await (await serveProxy({ timeout: 100 })).get(real.url)).status).toBe(504)
})

test.each(['ftp://127.0.0.1/', 'http://127.0.0.1:0/', 'http://127.0.0.1:99999/', 'http:///x', 'http://[1]/', '*'])(
  'the target %s is refused',
  async (target) => {
    const { port } = await serveProxy()
    expect(await raw(port, `OPTIONS ${target} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n`)).toMatch(
      /^HTTP\/1.1 400/,
    )
  },
)

test('an answer streams, and a caller who leaves ends the request to the server', async () => {
  let closed: Promise<unknown> | undefined
  const real = await backend((_req, res) => {
    closed = once(res, 'close')
    res.write('first')
  })
  const res = await stream((await serveProxy()).port, real.url)

  expect(String((await once(res, 'data'))[0])).toBe('first')
  res.destroy()
  await closed
})

test('an answer that breaks off does not look whole', async () => {
  const real = await backend((_req, res) => res.write('half', () => res.destroy()))
  await expect((await serveProxy()).get(real.url)).rejects.toThrow()
})

test('traffic shows in the inspector and the log, with its secrets masked', async () => {
  const real = await backend((req, res) => req.resume().on('end', () => res.end('pong')))
  const { get, server, log } = await serveProxy()
  await get(`${real.url}/ping?token=abc`, { method: 'POST', body: { password: 'hunter2', a: 1 } })

  await expect
    .poll(() => server.requests({ path: '/ping' }))
    .toMatchObject([
      { url: `${real.url}/ping?token=***`, status: 200, body: { password: '***', a: 1 }, response: { body: 'pong' } },
    ])
  expect(log()).toContain(`POST ${real.url}/ping?token=*** 200`)
})
