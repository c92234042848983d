import { expect, test } from 'vitest'
import { raw } from '../proxy/support/through.js'
import { serveListener } from './support.js'

const host = 'app.localhost:8080'

test.each([
  [3000, '/a/b?c=d', 'http://app.localhost:3000/a/b?c=d'],
  ['3000', '/', 'http://app.localhost:3000/'],
  ['https', '/a?b', 'https://app.localhost/a?b'],
  ['http', '/a', 'http://app.localhost/a'],
  ['https://shop.test', '/a?b', 'https://shop.test'],
  ['{protocol}://www.{domain}:{port}{path}{query}', '/a?b=1', 'http://www.app.localhost:8080/a?b=1'],
  ['https://shop.test/old/{path}{query}', '/a', 'https://shop.test/old/a'],
  ['https://shop.test{path}', '/{domain}$&', 'https://shop.test/{domain}$&'],
])('%j sends %s to %s', async (redirect, path, location) => {
  const { client } = await serveListener({ redirect })
  expect(await client.get(path, { host })).toMatchObject({ status: 301, headers: { location } })
})

test('a redirect to a port keeps HTTPS, and takes another status', async () => {
  const { client } = await serveListener({ https: true, redirect: 3000, status: 308 })
  expect(await client.post('/a', 'x')).toMatchObject({ status: 308, headers: { location: 'https://127.0.0.1:3000/a' } })
})

test('an IPv6 host keeps its brackets', async () => {
  const { client } = await serveListener({ redirect: 3000 })
  expect((await client.get('/', { host: '[::1]:80' })).headers.location).toBe('http://[::1]:3000/')
})

test.each(['//other.test/', '/\\other.test', '/@other.test', 'http://other.test/a', '/%0d%0aX-Added:1'])(
  'the path %s steers no host and adds no header',
  async (path) => {
    const { port } = await serveListener({ redirect: 'https://shop.test{path}{query}' })
    const answer = await raw(port, `GET ${path} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n`)

    expect(new URL(/^Location: (.*)\r$/m.exec(answer)[1]).host).toBe('shop.test')
    expect(answer).not.toMatch(/^X-Added/m)
  },
)

test.each(['localhost:1@other.test', 'other.test/.localhost', 'other.test#.localhost'])(
  'the Host %s is refused',
  async (host) => {
    const { status, headers } = await (await serveListener({ redirect: 'https' })).client.get('/', { host })
    expect([status, headers.location]).toEqual([400, undefined])
  },
)
