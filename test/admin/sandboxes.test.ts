import { expect, test } from 'vitest'
import { serve, serveProject } from '../support/serve.js'

const data = { posts: [{ id: 1 }] }
const inSandbox = (name) => ({ 'x-mock-sandbox': name })

test('each admin call works on the sandbox that it names, and on nothing else', async () => {
  const { api, admin, folder, server } = await serveProject({ 'db.json': data })
  const [one, two] = [admin.with(inSandbox('one')), admin.with({ cookie: 'mock-sandbox=two' })]
  await one.put('/__admin/data', { tags: [] })
  await one.post('/__admin/data/tags', { name: 'new' })
  await one.post('/__admin/mocks', { path: '/hello', response: { raw: 'hi' } })
  await one.post('/__admin/faults', { path: '/broken', status: 503 })
  await api.get('/hello', inSandbox('one'))
  await two.post('/__admin/reset')
  await admin.post('/__admin/reset')

  expect((await one.get('/__admin/data')).body).toEqual({ tags: [{ id: 1, name: 'new' }] })
  expect((await one.get('/__admin/routes')).text).toContain('/hello')
  for (const list of ['mocks', 'faults', 'requests']) {
    const lengths = await Promise.all(
      [one, two, admin].map(async (each) => (await each.get(`/__admin/${list}`)).body.length),
    )
    expect(lengths, list).toEqual([1, 0, 0])
  }
  expect((await two.get('/__admin/data')).body).toEqual(data)
  await server.close()
  expect(folder.json('db.json')).toEqual(data)
})

test('at the limit a new sandbox is refused until one is freed', async () => {
  const { api, admin } = await serve({ data, sandboxes: { max: 1 } })
  await api.delete('/posts/1', inSandbox('one'))

  expect((await admin.get('/__admin/data', inSandbox('two'))).status).toBe(429)
  expect((await admin.delete('/__admin/sandbox', inSandbox('two'))).status).toBe(200)
  expect((await admin.delete('/__admin/sandbox')).status).toBe(400)
  expect((await api.get('/posts', inSandbox('one'))).body).toEqual([])
  await admin.delete('/__admin/sandbox', inSandbox('one'))
  expect((await admin.get('/__admin/data', inSandbox('two'))).body).toEqual(data)
})

test('a call without the token makes no sandbox', async () => {
  const { api, admin } = await serve({ data })
  await api.get('/__admin/data', inSandbox('one'))

  expect((await admin.get('/__admin/status')).body.sandboxes).toEqual([])
})

test('with sandboxes off, a call that names one leaves the real data alone', async () => {
  const { admin, server } = await serve({ data, sandboxes: false })

  expect((await admin.put('/__admin/data', { posts: [] }, inSandbox('one'))).status).toBe(400)
  expect(server.getData()).toEqual(data)
})
