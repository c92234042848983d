import { once } from 'node:events'
import { brotliCompressSync, deflateSync, gunzipSync, gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { backend, freePort } from '../support/backend.js'
import { serveProxy, stream } from './support/through.js'

const LARGE = 21 * 1024 * 1024
const replace = { beforeSendResponse: (_req, { response }) => ({ response: { ...response, body: 'changed' } }) }

test('a hook gets headers in their own case, Set-Cookie as a list, and the raw chunks', async () => {
  const real = await backend((_req, res) =>
    res.writeHead(200, { 'Set-Cookie': 'a=1', 'X-OdD': 'x', 'Content-Encoding': 'gzip' }).end(gzipSync('hello')),
  )
  const seen = []
  const { get } = await serveProxy({ rule: { beforeSendResponse: (...all) => void seen.push(...all) } })
  await get(real.url, { method: 'POST', body: 'up', headers: { 'X-MiXed': '1' } })
  const [req, { response, _res }] = seen

  expect(req.requestOptions.headers['X-MiXed']).toBe('1')
  expect([req._req.headers['X-MiXed'], req._req.headers['x-mixed'], req._req.method]).toEqual(['1', '1', 'POST'])
  expect(req.requestData).toEqual(Buffer.from('up'))
  expect(response).toMatchObject({ header: { 'Set-Cookie': ['a=1'], 'X-OdD': 'x' }, body: Buffer.from('hello') })
  expect([String(gunzipSync(Buffer.concat(response.rawBody))), _res.statusCode]).toEqual(['hello', 200])
})

test.each([
  ['gzip', gzipSync],
  ['deflate', deflateSync],
  ['br', brotliCompressSync],
])('a %s body is changed as text, and its headers are put right', async (encoding, pack) => {
  const real = await backend((_req, res) => res.setHeader('Content-Encoding', encoding).end(pack('héllo')))
  const rule = {
    beforeSendResponse: (_req, { response }) => ({ response: { ...response, body: `${response.body} wörld` } }),
  }
  const { text, headers } = await (await serveProxy({ rule })).get(real.url)

  expect([text, headers['content-length'], headers['content-encoding']]).toEqual(['héllo wörld', '13', undefined])
})

test("an encoding header stays only if it is true of the hook's body", async () => {
  const real = await backend()
  const header = { 'Content-Encoding': 'gzip', 'content-length': 1 }
  const beforeSendRequest = ({ requestOptions: { path } }) =>
    path === '/up'
      ? { requestData: 'plain' }
      : { response: { statusCode: 200, header, body: path === '/packed' ? gzipSync('a') : 'abc' } }
  const { get } = await serveProxy({ rule: { beforeSendRequest } })
  const up = await get(`${real.url}/up`, {
    method: 'POST',
    body: gzipSync('x'),
    headers: { 'Content-Encoding': 'gzip' },
  })

  expect(String(gunzipSync((await get(`${real.url}/packed`)).bytes))).toBe('a')
  expect((await get(`${real.url}/plain`)).headers).not.toHaveProperty('content-encoding')
  expect(up.body).toMatchObject({ body: btoa('plain'), headers: { 'content-length': '5' } })
  expect(up.body.headers).not.toHaveProperty('content-encoding')
})

test('the server is offered only encodings that the hook can be given', async () => {
  const real = await backend()
  const { get } = await serveProxy({ rule: { beforeSendResponse: () => null } })
  const { body } = await get(real.url, { headers: { 'Accept-Encoding': 'gzip, zstd, br' } })
  expect(body.headers['accept-encoding']).toBe('gzip, br')
})

test('an event stream flows past the hook', async () => {
  const real = await backend((_req, res) =>
    res.writeHead(200, { 'Content-Type': 'text/event-stream' }).write('data: 1\n\n'),
  )
  const res = await stream((await serveProxy({ rule: replace })).port, real.url)
  expect(String((await once(res, 'data'))[0])).toBe('data: 1\n\n')
})

test('an answer streams when only the request has a hook', async () => {
  const real = await backend((_req, res) => res.write('first'))
  const res = await stream((await serveProxy({ rule: { beforeSendRequest: () => null } })).port, real.url)
  expect(String((await once(res, 'data'))[0])).toBe('first')
})

test.each([
  ['has a length over 20 MB', {}, () => Buffer.alloc(LARGE, 'abc')],
  ['grows over 20 MB', { 'Transfer-Encoding': 'chunked' }, () => Buffer.alloc(LARGE, 'abc')],
  ['unpacks to over 20 MB', { 'Content-Encoding': 'gzip' }, () => gzipSync(Buffer.alloc(LARGE))],
  ['cannot be unpacked', { 'Content-Encoding': 'gzip' }, () => Buffer.from('not gzip')],
])('a body that %s skips the hook and arrives whole', async (_name, headers, make) => {
  const body = make()
  const real = await backend((_req, res) => res.setHeaders(new Map(Object.entries(headers))).end(body))
  expect((await (await serveProxy({ rule: replace })).get(real.url)).bytes.equals(body)).toBe(true)
})

test('an upload over 20 MB streams, and the hook still steers it', async () => {
  const real = await backend(async (req, res) => res.end(`${req.url} ${Buffer.concat(await req.toArray()).length}`))
  const rule = {
    beforeSendRequest: ({ requestData }) => ({
      requestOptions: { path: `/held-${requestData.length}` },
      requestData: Buffer.from(requestData),
    }),
  }
  const { get } = await serveProxy({ rule })
  expect((await get(real.url, { method: 'POST', body: Buffer.alloc(LARGE) })).text).toBe(`/held-0 ${LARGE}`)
})

test.each([
  ['throws', () => JSON.parse('{'), 500, 'JSON'],
  ['rejects with nothing', () => Promise.reject(), 500, 'failed'],
  ['never ends', () => new Promise(() => {}), 504, 'raise "hookTimeout"'],
  ['gives no status', () => ({ response: { body: 'x' } }), 500, 'statusCode'],
  ['gives an object as body', () => ({ response: { statusCode: 200, body: {} } }), 500, 'JSON.stringify'],
  ['breaks a header', () => ({ response: { statusCode: 200, header: { A: 'b\r\nC: d' } } }), 500, 'header "A"'],
  ['gives a bad port', () => ({ requestOptions: { port: 'x' } }), 500, 'port'],
  ['gives a bad protocol', () => ({ protocol: 'ftp' }), 500, 'protocol'],
])('a hook that %s fails its own request only', async (_name, hook, status, words) => {
  const real = await backend()
  const rule = { beforeSendRequest: ({ url }) => (url.endsWith('/bad') ? hook() : null) }
  const { get } = await serveProxy({ rule, hookTimeout: 200 })
  const [bad, good] = await Promise.all([get(`${real.url}/bad`), get(`${real.url}/good`)])

  expect([bad.status, good.status]).toEqual([status, 200])
  expect(bad.body.detail).toContain("The rule's beforeSendRequest failed")
  expect(bad.body.detail).toContain(words)
  expect(bad.text).not.toMatch(/\bat .*:\d+:\d+/)
})

test('when onError fails too, the caller gets the first error', async () => {
  const { get, log } = await serveProxy({ rule: { onError: () => Promise.reject(new Error('second')) } })
  expect((await get(`http://127.0.0.1:${await freePort()}/`)).status).toBe(502)
  expect(log()).toContain("The rule's onError failed: second")
})

test('a rule that sends requests back to the proxy ends in 508', async () => {
  const beforeSendRequest = ({ url, requestOptions }) => ({
    requestOptions: { ...requestOptions, hostname: '127.0.0.1', port: proxy.port, path: url },
  })
  const proxy = await serveProxy({ rule: { beforeSendRequest } })
  expect((await proxy.get((await backend()).url)).status).toBe(508)
})
