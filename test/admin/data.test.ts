import { expect, test } from 'vitest'
import { bearer } from '../support/client.js'
import { CONFIG } from '../support/project.js'
import { serve, serveProject } from '../support/serve.js'

const data = { posts: [{ id: 1, title: 'First' }], profile: { name: 'Shop' } }
const JSON_TYPE = { 'content-type': 'application/json' }

test('a snapshot restores the data as it was, long numbers digit for digit', async () => {
  const { api, admin } = await serveProject({ 'db.json': '{ "posts": [{ "id": 1, "big": 12345678901234567890 }] }' })
  const snapshot = (await admin.get('/__admin/data')).text
  await api.delete('/posts/1')

  expect((await admin.put('/__admin/data', snapshot, JSON_TYPE)).status).toBe(200)
  expect((await api.get('/posts/1')).text).toContain('"big": 12345678901234567890')
})

test('a snapshot can add and remove collections', async () => {
  const { api, admin } = await serve({ data })
  await admin.put('/__admin/data', { tags: [{ id: 7 }] })

  expect((await api.get('/tags/7')).status).toBe(200)
  expect((await api.get('/posts')).status).toBe(404)
})

test.each([
  ['no body', undefined, {}],
  ['a list', '[{}]', JSON_TYPE],
  ['null', 'null', JSON_TYPE],
  ['broken JSON', '{ "posts": ', JSON_TYPE],
  ['a file name that curl sent as a form', 'snapshot.json', { 'content-type': 'application/x-www-form-urlencoded' }],
])('%s as a snapshot is refused, and the data stays', async (_name, body, headers) => {
  const { admin, server } = await serve({ data })

  expect((await admin.put('/__admin/data', body, headers)).status).toBe(400)
  expect(server.getData()).toEqual(data)
})

test('reset returns to the fixtures, also on disk, and clears mocks, faults, sequences and the log', async () => {
  const mocks = [{ path: '/step', responses: [{ json: 1 }, { json: 2 }] }]
  const { api, admin, folder } = await serveProject({ 'db.json': data, [CONFIG]: { mocks } })
  await api.post('/posts', { title: 'Second' })
  await api.get('/step')
  await expect.poll(() => folder.json('db.json').posts).toHaveLength(2)
  await admin.post('/__admin/mocks', { path: '/hello', response: { raw: 'hi' } })
  await admin.post('/__admin/faults', { path: '/posts', status: 503 })

  expect((await admin.post('/__admin/reset')).status).toBe(200)
  for (const list of ['mocks', 'faults', 'requests']) expect((await admin.get(`/__admin/${list}`)).body).toEqual([])
  expect((await api.get('/posts')).body).toEqual(data.posts)
  expect((await api.get('/step')).body).toBe(1)
  await expect.poll(() => folder.json('db.json')).toEqual(data)
})

test("reset takes the user's latest save as the fixtures", async () => {
  const { api, admin, folder } = await serveProject({ 'db.json': data })
  folder.write('db.json', { posts: [{ id: 9 }] })
  await expect.poll(async () => (await api.get('/posts/9')).status).toBe(200)
  await api.delete('/posts/9')
  await admin.post('/__admin/reset')

  expect((await api.get('/posts')).body).toEqual([{ id: 9 }])
})

test('records are read and written past the guard and the owners, and If-Match holds', async () => {
  const { admin, server } = await serve({
    data: { orders: [1, 2].map((id) => ({ id, userId: id })) },
    users: [{ username: 'a', password: 'a-password', id: 1 }],
    collections: { orders: { owner: 'userId' } },
  })
  const page = await admin.get('/__admin/data/orders?_page=2&_limit=1')
  const version = { 'if-match': (await admin.get('/__admin/data/orders/2')).headers.etag }

  expect([page.body, page.headers['x-total-count']]).toEqual([[{ id: 2, userId: 2 }], '2'])
  expect((await admin.put('/__admin/data/orders/2', { userId: 3 }, version)).status).toBe(200)
  expect((await admin.put('/__admin/data/orders/2', { userId: 4 }, version)).status).toBe(412)
  expect((await admin.get('/__admin/data/nothing')).status).toBe(404)
  expect(server.getData().orders[1]).toEqual({ id: 2, userId: 3 })
})

test('the route table tells public from private, and a token lets one try it as a user', async () => {
  const users = [{ username: 'a', password: 'a-password' }]
  const { api, admin } = await serve({ data, users, publicRoutes: ['^/profile'] })
  const { body: routes } = await admin.get('/__admin/routes')
  const { token } = (await admin.post('/__admin/token', { username: 'a' })).body

  expect(routes).toContainEqual(expect.objectContaining({ path: '/posts/:id', kind: 'data', public: false }))
  expect(routes).toContainEqual(expect.objectContaining({ path: '/profile', public: true }))
  expect((await api.get('/posts', bearer(token))).status).toBe(200)
  expect((await admin.post('/__admin/token', { username: 'b' })).status).toBe(404)
  expect((await admin.get('/__admin/status')).text).not.toContain('a-password')
})

test('health and status say when a saved file is broken, and when it is mended', async () => {
  const { api, admin, folder } = await serveProject({ 'db.json': data })
  const health = async () => (await api.get('/__admin/health')).body
  folder.write('db.json', '{ "posts": [')

  await expect.poll(health).toEqual({ ready: true, status: 'degraded' })
  expect((await admin.get('/__admin/status')).body.problems).toEqual([expect.stringContaining('db.json')])
  folder.write('db.json', data)
  await expect.poll(health).toEqual({ ready: true, status: 'ok' })
})
