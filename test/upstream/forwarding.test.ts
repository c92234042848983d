import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { request } from 'node:http'
import { gunzipSync, gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { WebSocket, WebSocketServer } from 'ws'
import { backend, echo } from '../support/backend.js'
import { basic, bearer } from '../support/client.js'
import { serve } from '../support/serve.js'

const users = [{ username: 'user', password: 'x' }]
const before = (upstream, options = {}) => serve({ data: { posts: [] }, https: false, upstream, ...options })
const open = (url, options = {}) => new Promise((resolve) => request(url, options, resolve).end())

test("it gets what nothing here claims, at the caller's URL, by the longest prefix", async () => {
  const [main, billing] = [await backend(), await backend()]
  const upstream = [main.url, { url: `${billing.url}/v2`, path: '/api/billing' }]
  const { api } = await before(upstream, {
    privateRoutes: { '/api/*': '/$1' },
    mocks: [{ path: '/mocked', response: { raw: 'mock' } }],
  })
  expect([(await api.get('/api/posts')).body, (await api.get('/mocked')).text]).toEqual([[], 'mock'])
  expect((await api.get('/api/a%2Fb/%7Ec/?x=%20&x=2')).body).toMatchObject({
    url: '/api/a%2Fb/%7Ec/?x=%20&x=2',
    headers: { host: `127.0.0.1:${main.port}` },
  })
  expect((await api.get('/api/billing/1')).body).toMatchObject({
    url: '/v2/api/billing/1',
    headers: { host: `127.0.0.1:${billing.port}` },
  })
})

test.each([
  ['application/json', Buffer.from('{ "n" : 12345678901234567890,\r\n"n": 1.0 }')],
  ['application/json', Buffer.from('{ broken')],
  ['application/json', Buffer.from(`"${'x'.repeat(11_000_000)}"`)],
  ['application/x-www-form-urlencoded', Buffer.from('a=%zz&b=+')],
  [
    'multipart/form-data; boundary=b',
    Buffer.from('--b\r\nContent-Disposition: form-data; name="f"; filename="f"\r\n\r\nx\r\n--b--'),
  ],
  ['application/octet-stream', randomBytes(300_000)],
])('a body typed %s arrives byte for byte', async (type, bytes) => {
  const { api } = await before((await backend()).url)
  expect((await api.post('/real', bytes, { 'content-type': type })).body.body === bytes.toString('base64')).toBe(true)
})

test("our credentials and hop-by-hop headers stay here; the upstream's own go through", async () => {
  const real = await backend()
  const { api } = await before({ url: real.url, headers: { 'X-Key': 'k' } }, { users, referer: 'https://app.test/' })
  const { token } = (await api.post('/api/v1/authenticate', users[0])).body
  const ours = {
    sessionID: token,
    cookie: `sessionID=${token}; theirs=1; mock-sandbox=a`,
    'x-admin-token': 't',
    connection: 'x-hop',
    'x-hop': '1',
    origin: 'http://localhost:4200',
  }
  for (const login of [bearer(token), basic('user', 'x')]) {
    const { headers } = (await api.get('/real', { ...ours, ...login })).body
    expect(headers).toMatchObject({ cookie: 'theirs=1', origin: real.url, referer: 'https://app.test/', 'x-key': 'k' })
    expect(Object.keys(headers).join()).not.toMatch(/authorization|sessionid|x-admin|x-hop/)
  }
  expect((await api.get('/real', { sessionID: token, ...bearer('theirs') })).body.headers.authorization).toBe(
    'Bearer theirs',
  )
  expect((await api.get('/real')).status).toBe(401)
})

test('coming back, CORS, HSTS, Location and cookies are made to fit localhost, and gzip passes', async () => {
  const real = await backend((req, res) => {
    res.writeHead(302, {
      Location: `http://${req.headers.host}/next?a=1`,
      'Set-Cookie': ['a=1; Domain=shop.test; Path=/; HttpOnly; SameSite=Strict', 'b=2'],
      'Access-Control-Allow-Origin': 'https://shop.test',
      'Strict-Transport-Security': 'max-age=1',
      'Content-Encoding': 'gzip',
    })
    res.end(gzipSync('moved'))
  })
  const { api, server } = await before(real.url, { https: true })
  const { headers, bytes } = await api.get('/login', { origin: 'http://localhost:4200', 'accept-encoding': 'gzip' })
  expect(headers).toMatchObject({
    location: `${server.url}/next?a=1`,
    'set-cookie': ['a=1; Path=/; HttpOnly; Secure; SameSite=None', 'b=2; Secure; SameSite=None'],
    'access-control-allow-origin': 'http://localhost:4200',
  })
  expect([headers['strict-transport-security'], gunzipSync(bytes).toString()]).toEqual([undefined, 'moved'])
})

test('an event stream passes as it comes, and a caller that goes away cancels it', async () => {
  const streams = []
  const real = await backend((_req, res) => {
    res.writeHead(200, { 'content-type': 'text/event-stream' }).write('data: first\n\n')
    streams.push(once(res, 'close'))
  })
  const { server } = await before(real.url)
  const response = await open(`${server.url}/stream`, { headers: { 'accept-encoding': 'gzip' } })
  expect(String((await once(response, 'data'))[0])).toBe('data: first\n\n')
  response.destroy()
  await expect(streams[0]).resolves.toEqual([])
})

test('a download is pulled no faster than the caller reads it, and one that breaks off does not look whole', async () => {
  const [chunk, total] = [Buffer.alloc(1 << 20), 200]
  let sent = 0
  const real = await backend(async (_req, res) => {
    for (; sent < total; sent++) if (!res.write(chunk)) await once(res, 'drain')
  })
  const { server } = await before(real.url)
  const response = await open(`${server.url}/big`)
  const samples = []
  await expect.poll(() => samples.push(sent) > 5 && samples.at(-5) === sent).toBe(true)
  expect(sent).toBeLessThan(total / 2)
  real.close()
  await expect(response.toArray()).rejects.toThrow('aborted')
})

test('a WebSocket passes, after the guard and the origin check', async () => {
  const real = await backend()
  new WebSocketServer({ server: real.server }).on('connection', (client, req) =>
    client.on('message', (text) => client.send(`${req.url} ${text}`)),
  )
  const { server } = await before(real.url, { users, https: true })
  const connect = (headers) => new WebSocket(`${server.url}/live?a=1`, ['chat'], { ca: server.ca, headers })
  expect((await once(connect({}), 'error'))[0].message).toContain('401')
  expect((await once(connect({ ...basic('user', 'x'), origin: 'https://other.test' }), 'error'))[0].message).toContain(
    '403',
  )
  const client = connect(basic('user', 'x'))
  await once(client, 'open')
  client.send('hello')
  expect([String((await once(client, 'message'))[0]), client.protocol]).toEqual(['/live?a=1 hello', 'chat'])
  await Promise.all([server.close(), once(client, 'close')])
})

test('no path or header sends a request to another host, or above the base path', async () => {
  let strays = 0
  const other = await backend((req, res) => echo(req, res, strays++))
  const real = await backend()
  const { api } = await before(`${real.url}/base`)
  const host = `127.0.0.1:${other.port}`
  for (const path of [`//${host}/x`, `${other.url}/x`, `/@${host}/`, `/\\${host}/`, '/../x', '/%2e%2e/x']) {
    expect((await api.get(path, { host, 'x-forwarded-host': host })).body.url, path).toMatch(
      /^\/base\/(?!.*(\.\.|%2e))/,
    )
  }
  expect(strays).toBe(0)
})

test("a download's name that comes as raw UTF-8 stays readable", async () => {
  const real = await backend((req) =>
    req.socket.end(
      'HTTP/1.1 200 OK\r\nContent-Length: 1\r\nContent-Disposition: attachment; filename="报告.txt"\r\n\r\nx',
    ),
  )
  const { headers } = await (await before(real.url)).api.get('/file')
  expect(headers['content-disposition']).toBe(`attachment; filename*=UTF-8''${encodeURIComponent('报告.txt')}`)
})
