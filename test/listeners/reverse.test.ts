import { once } from 'node:events'
import { expect, test } from 'vitest'
import { greet, socketBackend } from '../proxy/support/through.js'
import { backend, echo, freePort } from '../support/backend.js'
import { clientFor } from '../support/client.js'
import { project } from '../support/project.js'
import { serveListener } from './support.js'

test('a dev server behind HTTPS gets the request, its host name and the protocol', async () => {
  const dev = await backend()
  const { client, port, server } = await serveListener({ https: true, to: dev.port })
  const host = `app.localhost:${port}`
  const { body, headers } = await client.post('/a/../b?c=%20', 'hi', { host, 'x-forwarded-proto': 'gopher' })

  expect(body).toMatchObject({ method: 'POST', url: '/a/../b?c=%20', body: btoa('hi') })
  expect(body.headers).toMatchObject({ host, 'x-forwarded-host': host, 'x-forwarded-proto': 'https' })
  expect(headers).not.toHaveProperty('content-security-policy')
  await expect.poll(() => server.requests()).toMatchObject([{ url: `https://${host}/a/../b?c=%20`, status: 200 }])
})

test('a WebSocket works behind HTTPS, and shutdown closes it', async () => {
  const dev = await socketBackend()
  const { port, server } = await serveListener({ https: true, to: dev.port })
  const { socket, reply } = await greet(`wss://localhost:${port}/hmr`, { ca: server.ca })

  expect(reply).toBe('echo hello')
  await Promise.all([once(socket, 'close'), server.close()])
})

test('a WebSocket that the server refuses is refused with its status', async () => {
  const dev = await backend((_req, res) => res.writeHead(404).end())
  await expect(greet(`ws://localhost:${(await serveListener({ to: dev.port })).port}`)).rejects.toThrow('404')
})

test('a URL gets its own name and path, which a request cannot climb out of', async () => {
  const real = await backend(echo, { secure: true })
  const { root } = project({ 'real.pem': real.ca })
  const { client, url } = await serveListener({ to: `${real.url}/v1/`, ca: 'real.pem' }, { root })

  expect((await client.get('/a?b', { origin: url })).body).toMatchObject({
    url: '/v1/a?b',
    headers: { host: `127.0.0.1:${real.port}`, origin: real.url },
  })
  expect((await client.get('/../%2e%2e/a', { origin: 'http://other.test' })).body).toMatchObject({
    url: '/v1/a',
    headers: { origin: 'http://other.test' },
  })
  expect((await (await serveListener({ to: real.url })).client.get('/')).body.detail).toContain('not trusted')
})

test("a redirect to the dev server's own address leads back to the listener", async () => {
  const dev = await backend((req, res) => res.writeHead(302, { location: req.headers['x-to'] }).end())
  const { client, url, port } = await serveListener({ https: true, to: dev.port })
  const locationOf = async (to) => (await client.get('/', { 'x-to': to })).headers.location

  expect(await locationOf(`http://localhost:${dev.port}/a?b`)).toBe(`${url}/a?b`)
  expect(await locationOf(`http://127.0.0.1:${port}/a`)).toBe(`${url}/a`)
  expect(await locationOf('https://login.shop.test/a')).toBe('https://login.shop.test/a')
})

test('a dev server that is down gives a 502, and is reached once it is up', async () => {
  const dev = await backend()
  const { client } = await serveListener({ to: dev.port })
  dev.close()
  expect((await client.get('/')).body.detail).toContain(`http://localhost:${dev.port} refused the connection`)

  await once(dev.server.listen(dev.port, '127.0.0.1'), 'listening')
  expect((await client.get('/')).status).toBe(200)
})

test('two listeners that lead to each other end in 508', async () => {
  const port = await freePort()
  const other = await serveListener({ to: port })
  await serveListener({ port, to: other.port })
  expect((await clientFor(`http://localhost:${port}`).get('/')).status).toBe(508)
})

test('shutdown lets an open request finish', async () => {
  const dev = await backend(() => {})
  const { client, server } = await serveListener({ to: dev.port })
  const answer = client.get('/')
  const [, res] = await once(dev.server, 'request')
  const closing = server.close()
  setTimeout(() => res.end('late'), 100)

  expect((await answer).text).toBe('late')
  await closing
})
