import { expect, test } from 'vitest'
import { basic } from '../support/client.js'
import { start } from '../support/command.js'
import { CONFIG, project } from '../support/project.js'
import { serve, serveFolder, serveProject } from '../support/serve.js'

const data = { posts: [{ id: 1 }] }

test('every route but health refuses a missing or wrong token, and a login in its place', async () => {
  const users = [{ username: 'root', password: 'root-password', roles: ['admin'] }]
  const { api, server } = await serve({ data, users })
  const routes = [
    ...[
      'data',
      'data/posts',
      'mocks',
      'faults',
      'requests',
      'requests.har',
      'requests/1',
      'routes',
      'status',
      'files',
    ].map((path) => ['GET', path]),
    ...['reset', 'mocks', 'faults', 'token'].map((path) => ['POST', path]),
    ...['mocks', 'faults', 'requests', 'sandbox', 'data/posts/1'].map((path) => ['DELETE', path]),
    ['PUT', 'data'],
    ['GET', 'openapi.json'],
  ]
  for (const headers of [{}, { 'x-admin-token': 'wrong' }, basic('root', 'root-password')]) {
    for (const [method, path] of routes)
      expect((await api.call(method, `/__admin/${path}`, undefined, headers)).status, `${method} ${path}`).toBe(401)
  }
  expect((await api.get(`/__admin/data?token=${server.adminToken}`)).status).toBe(401)
  expect((await api.get('//__ADMIN/x/../data')).status).toBe(401)
  expect(await api.get('/__admin/health')).toMatchObject({ status: 200, body: { ready: true, status: 'ok' } })
  expect(server.getData()).toEqual(data)
})

test('a generated token is kept in the state folder, which the refusal names', async () => {
  const { folder, server, api } = await serveProject({ 'db.json': data })
  const token = server.adminToken

  expect(folder.read('.secure-json-server/admin-token').trim()).toBe(token)
  expect((await api.get('/__admin/data')).body.detail).toContain('.secure-json-server/admin-token')
  await server.close()
  expect((await serveFolder(folder)).server.adminToken).toBe(token)
})

test('admin.token sets the token, and a saved change to it ends the old one', async () => {
  const { folder, api } = await serveProject({ 'db.json': data, [CONFIG]: { admin: { token: 'first-token' } } })
  const statusWith = async (token) => (await api.get('/__admin/data', { 'x-admin-token': token })).status

  expect(await statusWith('first-token')).toBe(200)
  folder.write(CONFIG, { admin: { token: 'second-token' } })
  await expect.poll(() => statusWith('first-token')).toBe(401)
  expect(await statusWith('second-token')).toBe(200)
})

test('output that is no terminal has the link without the token', async () => {
  const folder = project({ 'db.json': data })
  const { output, url } = await start(folder)

  await expect.poll(output).toContain(`Inspector: ${url}/__admin/`)
  expect(output()).not.toContain(folder.read('.secure-json-server/admin-token').trim())
})

test('"admin": false turns off the API, the page and the recording', async () => {
  const { api, server } = await serve({ data, admin: false })

  for (const path of ['/__admin/health', '/__admin/data', '/__admin/', '/'])
    expect((await api.get(path, { accept: 'text/html' })).status).toBe(404)
  expect([server.adminToken, server.requests()]).toEqual([undefined, []])
})

test('the page needs no token, and comes under a strict policy', async () => {
  const { api } = await serve({ data })
  const page = await api.get('/__admin/')

  expect(page.headers['content-security-policy']).toMatch(/default-src 'none'.*require-trusted-types-for 'script'/)
  expect(page.headers['content-security-policy']).not.toContain('unsafe')
  expect(page.text).not.toMatch(/https?:\/\//)
  expect((await api.get('/__admin/inspector.js')).headers['content-type']).toContain('javascript')
  for (const path of ['/', '/__admin'])
    expect((await api.get(path, { accept: 'text/html' })).headers.location).toBe('/__admin/')
})

test('a wrong route names the nearest, and a wrong method the right ones', async () => {
  const { admin } = await serve({ data })

  expect((await admin.get('/__admin/request')).body.detail).toContain('/__admin/requests')
  expect(await admin.get('/__admin/reset')).toMatchObject({ status: 405, headers: { allow: 'POST' } })
})
