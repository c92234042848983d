import { once } from 'node:events'
import { get } from 'node:http'
import { connect } from 'node:net'
import { expect, test } from 'vitest'
import { WebSocket } from 'ws'
import { basic, bearer } from './support/client.js'
import { serve } from './support/serve.js'

const open = (options = {}) => serve({ data: { orders: [], reports: [] }, https: false, ...options })

/** Connects, and gives a function for all the text that has come so far. */
async function gather(stream) {
  let text = ''
  stream.on('data', (chunk) => (text += chunk)).on('error', () => {})
  return () => text
}
const eventStream = (url, headers = {}) => new Promise((resolve) => get(url, { headers }, resolve))

test('a broadcast reaches WebSocket, event stream and TCP clients', async () => {
  const shout = (req, res, next) => (req.path === '/shout' ? res.json(req.app.broadcast({ from: 'module' })) : next())
  const { api, server } = await open({ socketPort: 0, modules: [shout] })
  const messages = []
  const socket = new WebSocket(`${server.url}/__events`).on('message', (message) => messages.push(String(message)))
  await once(socket, 'open')
  const [events, tcp] = [
    await gather(await eventStream(`${server.url}/__events`)),
    await gather(connect(server.socketPort, '127.0.0.1')),
  ]
  await expect.poll(() => server.broadcast('ready')).toBe(3)

  await api.get('/broadcast/hello%20there')
  await api.post('/broadcast', 'a\nevent: b', { 'content-type': 'text/plain' })
  await api.post('/broadcast', { n: 1 })
  await api.get('/shout')
  const sent = ['hello there', 'a\nevent: b', '{"n":1}', '{"from":"module"}']
  await expect.poll(() => messages.slice(-4)).toEqual(sent)
  await expect.poll(tcp).toContain(`${sent.join('\n')}\n`)
  await expect.poll(events).toContain('data: hello there\n\ndata: a\ndata: event: b\n\ndata: {"n":1}\n\n')
})

test('changes are streamed as far as the caller may read them, until the login ends', async () => {
  const users = [
    { username: 'one', password: 'x', id: 1 },
    { username: 'boss', password: 'x', id: 2, roles: ['admin'] },
  ]
  const { api, server } = await open({
    users,
    collections: { orders: { owner: 'userId' } },
    access: [{ path: '/reports', roles: ['admin'] }],
  })
  const { token } = (await api.post('/api/v1/authenticate', users[0])).body
  expect((await api.get('/__events')).status).toBe(401)
  expect((await api.get('/__events?collections=nope', bearer(token))).status).toBe(400)
  const stream = await eventStream(`${server.url}/__events?collections=orders,reports`, bearer(token))
  const text = await gather(stream)
  const boss = api.with(basic('boss', 'x'))
  await boss.post('/reports', {})
  await boss.post('/orders', [{ userId: 2 }, { userId: 1 }])
  await boss.patch('/orders/2', { paid: true })
  await boss.patch('/orders/2', { userId: 2, note: 'no longer theirs' })
  const events = () => [...text().matchAll(/^data: (.*)/gm)].map(([, json]) => JSON.parse(json))
  const record = { id: 2, userId: 1, paid: true }
  await expect.poll(events).toEqual([
    { type: 'create', collection: 'orders', id: 2, record: { id: 2, userId: 1 } },
    { type: 'update', collection: 'orders', id: 2, record },
    { type: 'delete', collection: 'orders', id: 2, record },
  ])
  await api.post('/api/v1/logout', undefined, bearer(token))
  expect(server.broadcast('after the logout')).toBe(0)
})

test('a client that stops reading is dropped', async () => {
  const { server } = await open()
  const stream = await eventStream(`${server.url}/__events`)
  stream.on('error', () => {}).pause()
  const counts = Array.from({ length: 64 }, () => server.broadcast('x'.repeat(1 << 20)))
  expect([counts[0], counts.at(-1)]).toEqual([1, 0])
})

test('a collection or a mock named broadcast wins, false turns it off, and another site cannot send one', async () => {
  expect((await (await open({ data: { broadcast: [{ id: 1 }] } })).api.get('/broadcast/1')).body).toEqual({ id: 1 })
  expect(
    (await (await open({ mocks: [{ path: '/broadcast', response: { raw: 'mock' } }] })).api.post('/broadcast', {}))
      .text,
  ).toBe('mock')
  const off = (await open({ broadcast: false })).api
  expect([(await off.get('/broadcast/x')).status, (await off.get('/__events')).status]).toEqual([404, 404])
  expect((await (await open()).api.get('/broadcast/x', { 'sec-fetch-site': 'cross-site' })).status).toBe(403)
})
