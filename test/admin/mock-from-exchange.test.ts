import { expect, test } from 'vitest'
import { backend } from '../support/backend.js'
import { serve } from '../support/serve.js'

const JSON_TYPE = { 'content-type': 'application/json' }

async function draftOfLast({ admin, server }) {
  return admin.get(`/__admin/requests/${server.requests().at(-1).id}/mock`)
}

test('the mock takes path and query literally, and sends placeholders and long numbers as they stand', async () => {
  const real = await backend((_req, res) =>
    res
      .writeHead(202, { ...JSON_TYPE, 'x-total-count': '3', 'set-cookie': 'a=b' })
      .end('{"text":"{{uuid}}","n":12345678901234567890}'),
  )
  const served = await serve({ data: {}, upstream: real.url })
  const { api, admin } = served
  const url = '/a/:id/*/(x)/%7By%7D/50%25?tag=1&tag=%7Bany%7D'
  await api.get(url)
  const draft = await draftOfLast(served)
  real.close()

  expect((await admin.post('/__admin/mocks', draft.text, JSON_TYPE)).status).toBe(201)
  const answer = await api.get(url)
  expect(answer).toMatchObject({ status: 202, body: { text: '{{uuid}}' }, headers: { 'x-total-count': '3' } })
  expect(answer.text).toContain('12345678901234567890')
  expect(Object.keys(draft.body.response.headers).sort()).toEqual(['content-type', 'x-total-count'])
  expect((await api.get(url.replace(':id', '7'))).status).toBe(502)
  expect((await api.get(url.replace('%7Bany%7D', 'other'))).status).toBe(502)
})

test('a mock of a write takes any body, and asks for no masked parameter', async () => {
  const served = await serve({ data: { posts: [] } })
  await served.api.post('/posts?key=hidden', { title: 'One' })
  served.server.addMocks((await draftOfLast(served)).body)

  expect((await served.api.post('/posts?key=hidden', { title: 'Two' })).body).toEqual({ id: 1, title: 'One' })
})

test('a mock of a 304 gives the answer that the caller had kept', async () => {
  const served = await serve({ data: { posts: [{ id: 1 }] } })
  const { etag } = (await served.api.get('/posts')).headers

  expect((await served.api.get('/posts', { 'if-none-match': etag })).status).toBe(304)
  expect((await draftOfLast(served)).body.response).toMatchObject({ code: 200, json: [{ id: 1 }] })
})

test.each([
  ['was not kept whole', 'x'.repeat(100_000), /only the start/],
  ['is not text', Buffer.from([0, 255, 1]), /not text/],
])('no mock is made of a body that %s', async (_name, body, reason) => {
  const served = await serve({ data: {}, modules: [(_req, res) => res.end(body)] })
  await served.api.get('/thing')

  expect((await draftOfLast(served)).body).toMatchObject({ status: 422, detail: expect.stringMatching(reason) })
})
