import { expect, test } from 'vitest'
import { HttpError } from '../../src/index.js'
import { serve } from '../support/serve.js'

const data = { posts: [{ id: 1 }] }

test("the server's methods give what the admin API gives", async () => {
  const { api, admin, server } = await serve({ data })
  server.setData({ posts: [{ id: 5 }] })
  server.addMocks({ path: '/hello', response: { json: { hello: 'you' } } })
  server.addFaults({ path: '/broken', status: 503 })
  const answers = [await api.get('/posts/5'), await api.get('/hello'), await api.get('/broken')]
  const pairs = {
    health: server.health(),
    data: server.getData(),
    mocks: server.getMocks(),
    faults: server.getFaults(),
    'requests?path=/hello': server.requests({ path: '/hello' }),
    'requests.har': server.har(),
    routes: server.routes(),
  }

  expect(answers.map(({ status }) => status)).toEqual([200, 200, 503])
  for (const [path, value] of Object.entries(pairs))
    expect((await admin.get(`/__admin/${path}`)).body, path).toEqual(value)
  server.clearMocks()
  server.clearFaults()
  server.clearRequests()
  expect([server.getMocks(), server.getFaults(), server.requests()]).toEqual([[], [], []])
  server.reset()
  expect(server.getData()).toEqual(data)
})

test('sandbox(name) has the same methods, for the requests that name it', async () => {
  const { api, server } = await serve({ data })
  const sandbox = server.sandbox('checkout')
  sandbox.addFaults({ path: '/posts', method: 'POST', status: 503 })

  expect((await api.post('/posts', { from: 'sandbox' }, { 'x-mock-sandbox': 'checkout' })).status).toBe(503)
  expect((await api.post('/posts', { from: 'real' })).status).toBe(201)
  expect(sandbox.requests({ method: 'POST' })).toMatchObject([{ body: { from: 'sandbox' } }])
  expect(sandbox.getData()).toEqual(data)
})

test('what goes in and what comes out are copies', async () => {
  const { api, server } = await serve({ data })
  const [snapshot, json] = [{ posts: [{ id: 2 }] }, { count: 1 }]
  server.setData(snapshot)
  server.addMocks({ path: '/count', response: { json } })
  snapshot.posts[0].id = 3
  json.count = 2
  server.getData().posts[0].id = 4
  server.getMocks()[0].response.json.count = 3

  expect([(await api.get('/posts')).body, (await api.get('/count')).body]).toEqual([[{ id: 2 }], { count: 1 }])
})

test('bad input throws an HttpError', async () => {
  const { server } = await serve({ data })

  expect(() => server.setData([])).toThrow(HttpError)
  expect(() => server.addMocks({ path: '/a' })).toThrow(/needs either "response" or "responses"/)
  expect(() => server.addFaults({ path: '/a', rate: 2 })).toThrow(/rate must be from 0 to 1/)
})

test('a closed server is not ready', async () => {
  const { server } = await serve({ data })
  await server.close()

  expect(server.health()).toEqual({ ready: false, status: 'stopping' })
})
