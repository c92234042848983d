import { expect, test } from 'vitest'
import { serve, serveProject } from './support/serve.js'

const data = { posts: [{ id: 1 }] }

test("a sandbox has its own data, sequences, mocks and log, and modules' db is its copy", async () => {
  const note = (req, res, next) =>
    req.path === '/note' ? res.json(req.app.db.get('posts').push({ id: 'note' }).write()) : next()
  const mocks = [{ path: '/poll', responses: [{ code: 202 }, { code: 200 }] }]
  const { api, server, folder } = await serveProject({ 'db.json': data }, { https: false, modules: [note], mocks })
  const [one, other] = [api.with({ 'x-mock-sandbox': 'one' }), api.with({ cookie: 'mock-sandbox=other' })]
  await api.post('/posts', { real: true })
  await one.patch('/posts/1', { changed: true })
  await other.get('/note')
  server.sandbox('one').addMocks({ path: '/mine', response: {} })

  expect((await one.get('/posts')).body).toEqual([{ id: 1, changed: true }])
  expect((await other.get('/posts')).body).toEqual([{ id: 1 }, { id: 'note' }])
  for (const client of [one, other, api]) expect((await client.get('/poll')).status).toBe(202)
  expect([(await one.get('/mine')).status, (await other.get('/mine')).status]).toEqual([200, 404])
  expect([
    server.sandbox('one').requests({ method: 'PATCH' }).length,
    server.requests({ method: 'PATCH' }).length,
  ]).toEqual([1, 0])
  await server.close()
  expect(folder.json('db.json')).toEqual({ posts: [{ id: 1 }, { real: true, id: 2 }] })
})

test('at the limit a new sandbox is refused, and none in use is dropped', async () => {
  const { api, admin } = await serve({ data, https: false, sandboxes: { max: 2 } })
  const [a, b, c] = ['a', 'b', 'c'].map((name) => ({ 'x-mock-sandbox': name }))
  await api.post('/posts', {}, a)
  await api.get('/posts', b)
  expect((await api.get('/posts', c)).body).toMatchObject({
    status: 429,
    detail: expect.stringMatching(/sandboxes\.max/),
  })
  expect((await api.get('/posts', a)).body).toHaveLength(2)
  await admin.delete('/__admin/sandbox', b)
  expect((await api.get('/posts', c)).status).toBe(200)
})

test('an idle sandbox makes room, and a bad or disabled one never falls back to the real data', async () => {
  const { api } = await serve({ data, https: false, sandboxes: { max: 1, idle: '50ms' } })
  await api.get('/posts', { 'x-mock-sandbox': 'a' })
  await expect.poll(async () => (await api.get('/posts', { 'x-mock-sandbox': 'b' })).status).toBe(200)
  expect((await api.post('/posts', {}, { 'x-mock-sandbox': '' })).status).toBe(400)
  const off = await serve({ data, https: false, sandboxes: false })
  expect((await off.api.post('/posts', {}, { 'x-mock-sandbox': 'a' })).status).toBe(400)
})
