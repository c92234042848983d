import { symlinkSync } from 'node:fs'
import { expect, test } from 'vitest'
import { freePort } from '../support/backend.js'
import { basic, send } from '../support/client.js'
import { launch } from '../support/command.js'
import { CONFIG, project } from '../support/project.js'
import { serve, serveFolder } from '../support/serve.js'

const data = {
  cats: [{ id: 1, memberId: 1 }],
  toys: [{ id: 1, catId: 1 }],
  members: [{ id: 1, catId: 1, note: 'SECRET' }],
}
const config = {
  https: false,
  users: [{ username: 'user', password: 'SECRET' }],
  publicRoutes: ['^/API/v1/(cats|toys|db)'],
  privateRoutes: { '/api/v1/*': '/$1' },
}

test('a public route opens its own collection, and those that are public too', async () => {
  const { api } = await serve({ data, ...config })
  expect((await api.get('/api/v1/cats?_embed=toys')).body[0].toys).toHaveLength(1)
  expect((await api.post('/api/v1/cats/1/toys', {})).status).toBe(201)
  expect(Object.keys((await api.get('/api/v1/db')).body)).toEqual(['cats', 'toys'])
  expect((await api.get('/api/v1/cats/1?_embed=members', basic('user', 'SECRET'))).text).toContain('SECRET')
})

test('nothing private comes out or goes in without a login, however it is asked for', async () => {
  const passOn = (_error, _req, _res, next) => next()
  const { api, server } = await serve({ data, ...config, modules: [passOn] })
  const paths = [
    ...['members', 'cats/1/members', 'cats/1/MEMBERS/1', 'cats/1/%6dembers', 'cats/../members', 'cats/%2e%2e/members'],
    ...[
      'cats/..%2fmembers',
      'cats/..;/members',
      'cats\\..\\members',
      'cats//1//members/',
      'members?x=/api/v1/cats',
      'members#/cats',
    ],
    ...[
      '_embed=members',
      '_embed[]=members',
      '%5Fembed=members',
      '_embed=toys&_embed=members',
      '_expand=member',
      '_embed=member',
    ].map((search) => `cats/1?${search}`),
  ]
  for (const path of [
    ...paths.map((each) => `/api/v1/${each}`),
    '/members',
    '/db',
    '//members',
    `${server.url}/members`,
  ]) {
    const { status, text } = await api.get(path)
    expect([400, 401, 404], path).toContain(status)
    expect(text).not.toContain('SECRET')
  }
  expect((await api.post('/api/v1/cats/1/members', {})).status).toBe(401)
  expect((await api.post('/api/v1/members/1', {}, { 'x-http-method-override': 'DELETE' })).status).toBe(401)
  expect((await api.delete('/api/v1/cats/1')).status).toBe(401)
  expect((await api.call('OPTIONS', '/api/v1/members/1', undefined, { 'x-http-method-override': 'GET' })).status).toBe(
    401,
  )
  expect(server.getData()).toEqual(data)
})

test('JSONP gives public data only, whatever cookie comes along', async () => {
  const { api } = await serve({ data, ...config })
  const cookie = `sessionID=${(await api.post('/api/v1/authenticate', config.users[0])).body.token}`
  expect((await api.get('/api/v1/cats?callback=show', { cookie })).text).toContain('show([')
  for (const path of ['members?', 'cats?_embed=members&', 'db?']) {
    expect((await api.get(`/api/v1/${path}callback=show`, { cookie })).text).not.toContain('SECRET')
  }
})

test('the config, the data, keys and state are never served as files', async () => {
  const folder = project({
    'db.json': data,
    'db.json.bak': data,
    'page.txt': 'fine',
    '.env': 'SECRET',
    [CONFIG]: { ...config, https: true, static: '.', mocksDir: '.', auth: false },
  })
  symlinkSync('db.json', folder.path('link.txt'))
  symlinkSync('.secure-json-server', folder.path('state'))
  const { api } = await serveFolder(folder)
  const names = [
    'db.json',
    'db.json/',
    'db%2ejson',
    'db.json.bak',
    'link.txt',
    CONFIG,
    'certs/ca-key.pem',
    '.env',
    '.secure-json-server/admin-token',
    'state/admin-token',
  ]
  for (const prefix of ['/', '/direct-mock/']) {
    expect((await api.get(`${prefix}page.txt`)).text).toBe('fine')
    for (const name of names) expect((await api.get(prefix + name)).status, prefix + name).toBe(404)
  }
})

test('a nested route that is public by its very name is open, and nothing beside it', async () => {
  const { api } = await serve({ data, ...config, publicRoutes: ['^/cats/\\d+/toys$', '^/toys/.+/'] })
  const statuses = await Promise.all(
    ['/cats/1/toys', '/cats/1/toys?_expand=cat', '/toys/1/members'].map((path) => api.get(path)),
  )
  expect(statuses.map(({ status }) => status)).toEqual([200, 401, 401])
})

test('what a data script imports, and the mocks file, are not served as files', async () => {
  const files = { 'db.js': "module.exports = require('./rows.json')", 'rows.json': data, 'mocks.yaml': '[]' }
  const { api } = await serveFolder(project(files), {
    ...config,
    databaseFile: 'db.js',
    mocks: 'mocks.yaml',
    static: '.',
  })
  for (const name of Object.keys(files)) expect((await api.get(`/${name}`)).status).toBe(401)
})

test("a listener's key is not served by the proxy command, which does not run that listener", async () => {
  const rprox = { 1: { cert: 'site/a.crt', key: 'site/a.txt', output: '2' } }
  const folder = project({
    'site/a.txt': 'SECRET',
    'site/privkey.pem': 'SECRET',
    'site/b.txt': 'fine',
    [CONFIG]: { static: 'site', rprox },
  })
  const port = await freePort()
  launch(folder, ['proxy', '--port', String(port), '--mock', 'api.shop.test'])
  const get = (name) => send(`http://127.0.0.1:${port}`, 'GET', `http://api.shop.test/${name}`)
  await expect.poll(async () => (await get('b.txt')).text).toBe('fine')
  for (const name of ['a.txt', 'privkey.pem']) expect((await get(name)).status).toBe(404)
})
