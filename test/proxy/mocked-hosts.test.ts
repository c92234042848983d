import { once } from 'node:events'
import { describe, expect, test } from 'vitest'
import { WebSocket } from 'ws'
import { backend } from '../support/backend.js'
import { basic } from '../support/client.js'
import { secureTunnel, serveProxy, stream } from './support/through.js'

const data = { posts: [{ id: 1, title: 'Hello' }] }
const mock = ['api.shop.test']

describe.each([
  ['no rule', undefined],
  ['a rule', { beforeSendRequest: () => null, beforeSendResponse: () => null }],
])('with %s', (_name, rule) => {
  test('a mocked host gets the data over HTTP and HTTPS, and others pass', async () => {
    const real = await backend()
    const { get, server } = await serveProxy({ mock, rule }, { data })
    const ca = await server.interceptCa()
    const created = await get('https://api.shop.test/posts', { ca, method: 'POST', body: { title: 'New' } })

    expect(created).toMatchObject({ status: 201, headers: { location: 'https://api.shop.test/posts/2' } })
    expect((await get('http://api.shop.test/posts?title=New')).body).toEqual([{ id: 2, title: 'New' }])
    expect((await get(`${real.url}/posts`)).body.url).toBe('/posts')
  })

  test('the guard and the admin token still hold', async () => {
    const { get } = await serveProxy({ mock, rule }, { data, users: [{ username: 'ann', password: 'secret-1' }] })
    const headers = basic('ann', 'secret-1')

    expect((await get('http://api.shop.test/posts')).status).toBe(401)
    expect((await get('http://api.shop.test/posts', { headers })).status).toBe(200)
    expect((await get('http://api.shop.test/__admin/requests', { headers })).status).toBe(401)
  })

  test('an event stream and a WebSocket of the API work', async () => {
    const { port, server } = await serveProxy({ mock, rule }, { data })
    const tls = await secureTunnel(port, 'https://api.shop.test', await server.interceptCa())
    const socket = new WebSocket('wss://api.shop.test/__events', { createConnection: () => tls })
    await once(socket, 'open')
    let text = ''
    ;(await stream(port, 'http://api.shop.test/__events')).on('data', (chunk) => (text += chunk))
    server.broadcast({ news: 1 })

    expect(String((await once(socket, 'message'))[0])).toContain('news')
    await expect.poll(() => text).toContain('news')
  })
})

test('a mocked request shows once in the inspector', async () => {
  const { get, server } = await serveProxy({ mock: ['*.shop.test'] }, { data })
  await get('http://api.shop.test/posts/1')
  await expect.poll(() => server.requests()).toMatchObject([{ url: 'http://api.shop.test/posts/1', status: 200 }])
})

test("the rule's hooks wrap the API's answer", async () => {
  const rule = {
    beforeSendRequest: ({ requestOptions }) => ({ requestOptions: { ...requestOptions, path: '/posts/1' } }),
    beforeSendResponse: (_req, { response }) => ({
      response: { ...response, body: String(response.body).toUpperCase() },
    }),
  }
  const { get } = await serveProxy({ mock, rule }, { data })
  expect((await get('http://api.shop.test/anything')).body).toEqual({ ID: 1, TITLE: 'HELLO' })
})

test('a connection that the API drops fails its request', async () => {
  const faults = [{ path: '/posts', drop: true }]
  const { get } = await serveProxy({ mock, rule: { beforeSendResponse: () => null } }, { data, faults })
  expect((await get('http://api.shop.test/posts')).status).toBe(502)
})
