import { once } from 'node:events'
import { connect } from 'node:net'
import { networkInterfaces } from 'node:os'
import { expect, test } from 'vitest'
import { backend } from '../support/backend.js'
import { send } from '../support/client.js'
import { serve } from '../support/serve.js'
import { portOf } from './support.js'

const data = { posts: [{ id: 1 }] }
const hasIpv6 = Object.values(networkInterfaces()).some((list) => list.some(({ address }) => address === '::1'))
const statusAt = async (server, host) =>
  (await send(`https://${host}:${portOf(server)}`, 'GET', '/posts', { ca: server.ca })).status

test('it listens on 127.0.0.1, and not on every address', async () => {
  const { server, log } = await serve({ data })

  expect(await statusAt(server, '127.0.0.1')).toBe(200)
  if (process.platform === 'linux') await expect(statusAt(server, '127.0.0.2')).rejects.toThrow(/ECONNREFUSED/)
  expect(log()).not.toContain('Warning')
})

test.skipIf(!hasIpv6)('it listens on ::1 too, and redirects plain HTTP there', async () => {
  const { server } = await serve({ data })
  const plain = await send(`http://[::1]:${portOf(server)}`, 'GET', '/posts')

  expect(await statusAt(server, '[::1]')).toBe(200)
  expect(plain.headers.location).toBe(`https://[::1]:${portOf(server)}/posts`)
})

test.runIf(process.platform === 'linux')(
  'a local address in "host" is listened on, and is in the certificate',
  async () => {
    const { server, api } = await serve({ data, host: '127.0.0.2' })

    expect((await api.get('/posts')).status).toBe(200)
    await expect(statusAt(server, '127.0.0.1')).rejects.toThrow(/ECONNREFUSED/)
  },
)

test('off loopback it warns unless there are users', async () => {
  const open = await serve({ data, host: '0.0.0.0' })
  const closed = await serve({ data, host: '0.0.0.0', users: [{ username: 'a', password: 'b' }] })

  expect(open.log()).toMatch(/Warning: .*no users/)
  expect(closed.log()).not.toContain('Warning')
})

test('a port in use gets one line', async () => {
  const { port } = await backend()

  await expect(serve({ data, port })).rejects.toThrow(new RegExp(`^Port ${port} is in use\\..*--port\\.$`))
})

test('over plain HTTP it refuses a Host that is not its own', async () => {
  const { api } = await serve({ data, https: false, hostnames: ['*.shop.test'] })
  const statusFor = async (host) => (await api.get('/posts', { host })).status

  for (const host of ['localhost:1', 'app.localhost', '[::1]:1', 'eu.shop.test'])
    expect(await statusFor(host)).toBe(200)
  for (const host of ['example.com', 'localhost.example.com', 'myshop.test']) expect(await statusFor(host)).toBe(403)
})

test('http:// on the HTTPS port is redirected with its method, path and query, and writes nothing', async () => {
  const { server, api } = await serve({ data })
  const answer = await send(server.url.replace('https', 'http'), 'POST', '/posts?a=1', { body: { id: 2 } })

  expect([answer.status, answer.headers.location]).toEqual([307, `${server.url}/posts?a=1`])
  expect(answer.text).toContain('This port speaks HTTPS')
  expect((await api.get('/posts')).body).toEqual(data.posts)
})

test('bytes that are neither TLS nor HTTP get a 400, and a silent client does not hold up the shutdown', async () => {
  const { server, api } = await serve({ data })
  const silent = connect(portOf(server), '127.0.0.1').on('error', () => {})
  const noise = connect(portOf(server), '127.0.0.1')
  noise.write('what?\r\n\r\n')

  expect(String(await once(noise, 'data'))).toContain('400 Bad Request')
  expect((await api.get('/posts')).status).toBe(200)
  await Promise.all([server.close(), once(silent.resume(), 'close')])
})
