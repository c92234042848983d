import { existsSync, readdirSync, rmSync, statSync, symlinkSync } from 'node:fs'
import { expect, test } from 'vitest'
import { start } from '../support/command.js'
import { project } from '../support/project.js'
import { serve, serveFolder, serveProject } from '../support/serve.js'
import { certificateIn, curl, DATA, openssl, portOf, startOnce, verdict } from './support.js'

test('curl and Node.js accept every local name and each of "hostnames", given the authority', async () => {
  const hostnames = ['Shop.Test', '*.shop.test', '*.internal', 'api.example.com', '192.168.1.20', 'FD00:0::1', 'app']
  const { folder, server } = await serveProject(DATA, { hostnames })
  const names = ['localhost', 'app.localhost', 'a.b.localhost', 'shop.test', 'eu.shop.test', 'db.internal']

  for (const name of [...names, 'api.example.com', 'app']) {
    expect([name, await verdict(portOf(server), server.ca, name)]).toEqual([name, 'accepted'])
  }
  for (const name of [...names, 'api.example.com', 'app', '127.0.0.1', '[::1]', '192.168.1.20', '[fd00::1]']) {
    expect(await curl(portOf(server), folder.path('certs/ca.pem'), name), name).toContain('"id": 1')
  }
})

test('a name that was not listed, and a client without the authority, are refused', async () => {
  const { server } = await serveProject(DATA)

  expect(await verdict(portOf(server), server.ca, 'other.test')).toMatch(/does not match/)
  expect(await verdict(portOf(server), undefined, 'localhost')).toMatch(/unable to verify/)
})

test("the certificate passes openssl's strict check, which Python applies too", async () => {
  const { folder } = await serveProject(DATA)

  const check = 'verify -x509_strict -purpose sslserver -CAfile certs/ca.pem certs/localhost.pem'
  expect(() => openssl(folder, check)).not.toThrow()
})

test.skipIf(process.platform === 'win32')('keys are mode 600, and git ignores them', async () => {
  const { folder } = await serveProject(DATA)

  for (const key of ['ca-key', 'localhost-key']) {
    expect(statSync(folder.path(`certs/${key}.pem`)).mode & 0o777).toBe(0o600)
  }
  expect(folder.read('certs/.gitignore')).toContain('*.pem')
})

test('the command makes its certificates with no program on the PATH', async () => {
  const { api, output } = await start(project(DATA), [], { env: { PATH: '' } })

  expect((await api.get('/posts/1')).status).toBe(200)
  expect(output()).toContain('secure-json-server trust')
})

test('servers that start together share one authority', async () => {
  const folder = project(DATA)
  const all = await Promise.all([1, 2, 3].map(() => serveFolder(folder, { persist: 'memory' })))

  for (const { server } of all) {
    expect(await verdict(portOf(server), folder.read('certs/ca.pem'), 'localhost')).toBe('accepted')
  }
})

test('a server with inline data verifies, and has an authority of its own', async () => {
  const [one, two] = [await serve({ data: { posts: [] } }), await serve({ data: { posts: [] } })]

  expect((await one.api.get('/posts')).status).toBe(200)
  expect(await verdict(portOf(one.server), two.server.ca, 'localhost')).not.toBe('accepted')
})

test('configured files that are both missing are generated inside the project, and renewed there', async () => {
  const folder = project(DATA)
  const files = { certificateFile: 'ssl/dev.crt', certificateKeyFile: 'ssl/dev.key' }

  expect(await startOnce(folder, files)).toMatch(/Keep .*dev\.key out of git/)
  const { api } = await serveFolder(folder, { ...files, hostnames: ['shop.test'] })
  expect((await api.get('/posts/1')).status).toBe(200)
  expect(certificateIn(folder, 'ssl/dev.crt').subjectAltName).toContain('shop.test')
  expect(existsSync(folder.path('certs/localhost.pem'))).toBe(false)
})

test('missing files outside the project are an error, by way of a link too', async () => {
  const [folder, outside] = [project(DATA), project()]
  symlinkSync(outside.root, folder.path('link'), 'junction')

  for (const place of [outside.root, 'link']) {
    const files = { certificateFile: `${place}/a.pem`, certificateKeyFile: `${place}/a.key` }
    await expect(serveFolder(folder, files)).rejects.toThrow(/a\.pem: the file does not exist.*"certificateFile"/)
  }
  expect(readdirSync(outside.root)).toEqual([])
})

test('certs/ may be a link to a folder that projects share', async () => {
  const [folder, shared] = [project(DATA), project()]
  symlinkSync(shared.root, folder.path('certs'), 'junction')
  const { server } = await serveFolder(folder)

  expect(await verdict(portOf(server), shared.read('ca.pem'), 'localhost')).toBe('accepted')
})

test("a team's RSA authority in place of ours signs and renews the certificate", async () => {
  const folder = project({ ...DATA, 'certs/.keep': '' })
  openssl(folder, 'req -x509 -newkey rsa:2048 -nodes -subj /CN=team -keyout certs/ca-key.pem -out certs/ca.pem')
  const ca = folder.read('certs/ca.pem')
  await startOnce(folder)
  const { server } = await serveFolder(folder, { hostnames: ['shop.test'] })

  expect(await verdict(portOf(server), ca, 'shop.test')).toBe('accepted')
})

test('an authority that has lost its key is an error, and is not replaced', async () => {
  const folder = project(DATA)
  await startOnce(folder)
  const ca = folder.read('certs/ca.pem')
  rmSync(folder.path('certs/ca-key.pem'))

  await expect(serveFolder(folder)).rejects.toThrow(/ca\.pem: .*is not its key\. Restore it, or delete it/)
  expect(folder.read('certs/ca.pem')).toBe(ca)
})
