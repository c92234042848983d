import { request } from 'node:http'
import { expect, test } from 'vitest'
import { basic } from '../support/client.js'
import { serve } from '../support/serve.js'

const faulty = (faults, options = {}) => serve({ data: { posts: [] }, faults, ...options })

test('a request that is failed, dropped or left hanging writes nothing', async () => {
  const { api, server } = await faulty([{ path: '/posts', method: 'POST', status: 503 }])
  expect(await api.post('/posts', {}, { origin: 'http://localhost:4200' })).toMatchObject({
    status: 503,
    headers: { 'access-control-allow-origin': 'http://localhost:4200' },
  })
  server.addFaults({ path: '/posts', method: 'POST', drop: true })
  await expect(api.post('/posts', {})).rejects.toMatchObject({ code: 'ECONNRESET' })
  server.clearFaults()
  server.addFaults({ path: '/posts', method: 'POST', hang: true })
  const hanging = api.post('/posts', {}).catch(() => 'cut')
  expect((await api.get('/posts')).body).toEqual([])
  await server.close()
  expect([await hanging, server.getData().posts]).toEqual(['cut', []])
})

test('a rate fails some requests, the same ones for the same seed', async () => {
  const run = async (faultSeed) => {
    const { api } = await faulty([{ path: '/*', status: 500, rate: 0.5 }], { faultSeed, https: false })
    const statuses = []
    for (let i = 0; i < 30; i++) statuses.push((await api.get('/posts')).status)
    return statuses
  }
  const first = await run(1)
  expect(new Set(first)).toEqual(new Set([200, 500]))
  expect(await run(1)).toEqual(first)
  expect(await run(2)).not.toEqual(first)
})

test('a delayed request is overtaken, and a stranger gets the 401 and not the fault', async () => {
  const faults = [
    { path: '/posts', method: 'POST', delay: [60_000, 61_000] },
    { path: '/down', status: 503 },
  ]
  const { api, server } = await faulty(faults, { users: [{ username: 'a', password: 'b' }], https: false })
  const delayed = request(`${server.url}/posts`, { method: 'POST', headers: basic('a', 'b') }).on('error', () => {})
  await new Promise((resolve) => delayed.end(resolve))
  expect([(await api.get('/down')).status, (await api.get('/down', basic('a', 'b'))).status]).toEqual([401, 503])
  expect((await api.get('/posts', basic('a', 'b'))).body).toEqual([])
  delayed.destroy()
})

test('a throttled answer arrives whole, in slices', async () => {
  const posts = [{ id: 1, text: 'x'.repeat(5000) }]
  const { server } = await faulty([{ path: '/posts', throttle: 20 }], { data: { posts }, https: false })
  const response = await new Promise((resolve) =>
    request(`${server.url}/posts`, { headers: { 'accept-encoding': 'gzip' } }, resolve).end(),
  )
  const chunks = []
  await new Promise((resolve) => response.on('data', (chunk) => chunks.push(chunk)).on('end', resolve))
  expect(JSON.parse(Buffer.concat(chunks).toString())).toEqual(posts)
  expect(chunks.length).toBeGreaterThan(1)
})
