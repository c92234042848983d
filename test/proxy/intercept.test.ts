import { X509Certificate } from 'node:crypto'
import { existsSync, statSync } from 'node:fs'
import { expect, test } from 'vitest'
import { backend, echo } from '../support/backend.js'
import { clientFor } from '../support/client.js'
import { project } from '../support/project.js'
import { secureTunnel, serveProxy } from './support/through.js'

test('HTTPS is decrypted for the rule and the inspector, and the real server is verified against "ca"', async () => {
  const real = await backend(echo, { secure: true })
  const folder = project({ 'real.pem': real.ca })
  const seen = []
  const rule = { beforeSendRequest: ({ url, protocol }) => void seen.push([protocol, url]) }
  const { get, server } = await serveProxy({ intercept: true, ca: 'real.pem', rule }, { root: folder.root })
  const ca = folder.read('certs/intercept-ca.pem')

  expect((await get(`${real.url}/a?b`, { ca, method: 'POST', body: 'hi' })).body.body).toBe(btoa('hi'))
  expect(seen).toEqual([['https', `${real.url}/a?b`]])
  await expect.poll(() => server.requests({ method: 'POST' })).toMatchObject([{ url: `${real.url}/a?b`, body: 'hi' }])
})

test('a real server that is not trusted gives 502, unless "insecure" is set', async () => {
  const real = await backend(echo, { secure: true })
  const [strict, lax] = [await serveProxy({ intercept: true }), await serveProxy({ intercept: true, insecure: true })]
  const refused = await strict.get(real.url, { ca: await strict.server.interceptCa() })

  expect(refused).toMatchObject({ status: 502, body: { detail: expect.stringContaining('not trusted') } })
  expect((await lax.get(real.url, { ca: await lax.server.interceptCa() })).status).toBe(200)
})

test('a list intercepts its hosts only, each with one certificate', async () => {
  const real = await backend(echo, { secure: true })
  const { port, server } = await serveProxy({ intercept: ['localhost'] })
  const serial = async () =>
    (await secureTunnel(port, `https://localhost:${real.port}`, await server.interceptCa())).getPeerCertificate()
      .serialNumber

  expect(await serial()).toBe(await serial())
  expect((await secureTunnel(port, real.url, real.ca)).authorized).toBe(true)
})

test.each([
  [false, true, true, 1],
  [false, null, false, 1],
  [['127.0.0.1'], null, true, 1],
  [['127.0.0.1'], false, false, 1],
  [true, false, true, 0],
])('with intercept %j, a rule that says %j decrypts: %j', async (intercept, says, isDecrypted, times) => {
  const real = await backend(echo, { secure: true })
  const asked = []
  const rule = { beforeDealHttpsRequest: ({ host }) => asked.push(host) && says }
  const { port, server } = await serveProxy({ intercept, rule })

  await secureTunnel(port, real.url, isDecrypted ? await server.interceptCa() : real.ca)
  expect(asked).toEqual(Array(times).fill(`127.0.0.1:${real.port}`))
})

test('the authority is a second one, made at its first use with a warning, and kept', async () => {
  const real = await backend(echo, { secure: true })
  const folder = project()
  const rule = { beforeDealHttpsRequest: ({ host }) => host.startsWith('localhost') }
  const { get, port, server, log } = await serveProxy({ rule }, { root: folder.root, https: true })
  await get(real.url, { ca: real.ca })
  expect(existsSync(folder.path('certs/intercept-ca.pem'))).toBe(false)

  await expect(secureTunnel(port, `https://localhost:${real.port}`, server.ca)).rejects.toThrow()
  expect(log()).toContain('can pose as any website')
  await expect.poll(log).toContain('broke off the TLS handshake for localhost')
  expect(statSync(folder.path('certs/intercept-ca-key.pem')).mode & 0o077).toBe(0)
  const again = await serveProxy({ intercept: true }, { root: folder.root })
  expect(await again.server.interceptCa()).toBe(folder.read('certs/intercept-ca.pem'))
  expect(again.log()).not.toContain('Warning')
})

test("a phone downloads the certificate, and nothing else, from the proxy's own address", async () => {
  const { port, server } = await serveProxy({ intercept: true })
  const own = clientFor(`http://127.0.0.1:${port}`)
  const link = /href="([^"]+)"/.exec((await own.get('/')).text)[1]
  const download = await own.get(link)

  expect(download.headers['content-type']).toBe('application/x-x509-ca-cert')
  expect(download.text).toBe(await server.interceptCa())
  expect(new X509Certificate(download.text).ca).toBe(true)
  expect((await own.get('/intercept-ca-key.pem')).status).toBe(404)
  expect((await own.get(link, { host: 'rebound.test' })).status).toBe(403)
})

test('a proxy that decrypts nothing makes no authority for a download', async () => {
  const folder = project()
  const { port } = await serveProxy({}, { root: folder.root })

  expect((await clientFor(`http://127.0.0.1:${port}`).get('/intercept-ca.pem')).status).toBe(404)
  expect(existsSync(folder.path('certs'))).toBe(false)
})
