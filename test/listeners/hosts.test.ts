import { expect, test } from 'vitest'
import { backend } from '../support/backend.js'
import { basic } from '../support/client.js'
import { serveListener } from './support.js'

const named = async (name) => (await backend((_req, res) => res.end(name))).port
const data = { posts: [{ id: 1 }] }

test.each([false, true])('with https %s, the host name chooses the server', async (https) => {
  const hosts = {
    '*.shop.test': await named('any'),
    'App.shop.test': await named('app'),
    'api.localhost': 'self',
    default: await named('other'),
  }
  const { client, port } = await serveListener({ https, hosts }, { data })
  const ask = async (name) => (await client.get('/posts', { host: `${name}:${port}` })).body

  expect(await ask('app.shop.test')).toBe('app')
  expect(await ask('cdn.shop.test')).toBe('any')
  expect(await ask('api.localhost')).toEqual(data.posts)
  expect(await ask('localhost')).toBe('other')
})

test('without a default, another name gets a 404', async () => {
  const { client } = await serveListener({ hosts: { 'app.localhost': await named('app') } })
  expect(await client.get('/')).toMatchObject({ status: 404, body: { detail: expect.stringContaining('"default"') } })
})

test('"self" keeps the guard and the admin token, and is recorded once', async () => {
  const users = [{ username: 'ann', password: 'secret-1' }]
  const { client, server } = await serveListener({ hosts: { 'api.shop.test': 'self' } }, { data, users })
  const api = client.with({ host: 'api.shop.test' })

  expect((await api.get('/posts')).status).toBe(401)
  expect((await api.get('/__admin/requests')).status).toBe(401)
  expect((await api.get('/posts', basic('ann', 'secret-1'))).status).toBe(200)
  await expect.poll(() => server.requests().map(({ status }) => status)).toEqual([401, 200])
})

test.each([{ to: 'self' }, { to: 1 }, { hosts: { default: 'self' } }, { redirect: 'https' }, { static: '.' }])(
  'over plain HTTP, %j refuses a foreign name',
  async (job) => {
    const { status, body } = await (await serveListener(job)).client.get('/', { host: 'rebound.test' })
    expect([status, body.detail]).toEqual([403, expect.stringContaining('add it to "hostnames"')])
  },
)

test('a name in "hostnames" reaches the default', async () => {
  const { client } = await serveListener({ hosts: { default: await named('other') } }, { hostnames: ['*.shop.test'] })
  expect((await client.get('/', { host: 'www.shop.test' })).text).toBe('other')
})

test('a listener that opens an API with no users to the network gets a warning', async () => {
  expect((await serveListener({ host: '0.0.0.0', to: 'self' })).log()).toContain('on 0.0.0.0 with no users')
})
