import { symlinkSync } from 'node:fs'
import { expect, test } from 'vitest'
import { basic } from '../support/client.js'
import { CONFIG, project } from '../support/project.js'
import { refusalOf, serve, serveFolder, serveProject } from '../support/serve.js'

const mocked = (mocks, options = {}) => serve({ data: {}, https: false, mocks, ...options })

const ORDERS = `
- path: /orders/{id}
  response: { raw-content: any order }
- path: /orders/{id:[0-9]+}
  method: POST
  queries: { expand: lines, page: }
  headers: { X-Plan: pro }
  body: { status: paid, tags: [b] }
  response:
    code: 201
    headers: { X-Mock: "yes" }
    delay: 1ms
    json: { id: "{{params.id}}" }
`

test('a YAML list loads with no data file, a mock with conditions wins, and a save takes effect', async () => {
  const { api, folder } = await serveProject({ 'mocks.yaml': ORDERS }, { https: false, mocks: 'mocks.yaml' })
  const [path, body, headers] = [
    '/orders/7?expand=lines&page=2',
    { status: 'paid', tags: ['a', 'b'], more: 1 },
    { 'x-plan': 'pro' },
  ]
  expect(await api.post(path, body, headers)).toMatchObject({
    status: 201,
    body: { id: '7' },
    headers: { 'x-mock': 'yes' },
  })
  const misses = [
    api.put(path, body, headers),
    api.post(path, body),
    api.post(path, {}, headers),
    api.post('/orders/7?expand=lines', body, headers),
  ]
  for (const miss of await Promise.all(misses)) expect(miss.text).toBe('any order')
  folder.write('mocks.yaml', 'mocks:\n  - path: /new\n    response: { code: 202 }')
  await expect.poll(async () => (await api.get('/new')).status).toBe(202)
})

test('a request that no mock takes goes on to the data, and a 404 names the closest mock', async () => {
  const mocks = [
    { path: '/posts', queries: { draft: 'true' }, response: { json: [] } },
    { path: '/pay', method: 'POST', body: { card: { ok: true } }, response: {} },
  ]
  const { api } = await mocked(mocks, { data: { posts: [{ id: 1 }] } })
  expect([(await api.get('/posts')).body, (await api.get('/posts?draft=true')).body]).toEqual([[{ id: 1 }], []])
  expect((await api.post('/pay', { card: { ok: false } })).body.detail).toContain(
    'The closest mock is POST /pay, but body.card.ok must',
  )
})

test("a caller's text is filled in as a value, once, and breaks neither JSON nor a header", async () => {
  const json = {
    count: '{{body.n}}',
    text: 'Hi {{body.text}} {{query.q}}',
    by: '{{user.username}}',
    id: '{{uuid}}',
    at: '{{now}}',
    none: '{{body.constructor}}',
  }
  const mocks = [{ path: '/echo', response: { json, headers: { 'X-Text': '{{body.text}}' } } }]
  const { api } = await mocked(mocks, { users: [{ username: 'user', password: 'x' }] })
  const text = '"}\r\nX-Evil: 1 {{user.username}} $& ü'
  expect((await api.post('/echo')).status).toBe(401)
  const { body, headers } = await api.post('/echo?q=1', { n: 2, text }, basic('user', 'x'))
  expect(body).toMatchObject({
    count: 2,
    text: `Hi ${text} 1`,
    by: 'user',
    id: expect.stringMatching(/^[\da-f-]{36}$/),
    none: null,
  })
  expect(new Date(body.at).toISOString()).toBe(body.at)
  expect([decodeURIComponent(headers['x-text']), headers['x-evil']]).toEqual([text, undefined])
})

test('responses come in sequence and stay on the last, or loop', async () => {
  const responses = [{ code: 202 }, { code: 200 }]
  const { api } = await mocked([
    { path: '/poll', responses },
    { path: '/loop', responses, loop: true },
  ])
  const statuses = []
  for (const path of ['/poll', '/poll', '/poll', '/loop', '/loop', '/loop']) statuses.push((await api.get(path)).status)
  expect(statuses).toEqual([202, 200, 200, 202, 200, 202])
})

test('raw and file go as they are, with a fitting type; a file keeps its code, and takes ranges', async () => {
  const mocks = [
    { path: '/raw', response: { raw: '{"a":"{{now}}"}' } },
    { path: '/file', response: { file: 'a.csv' } },
    { path: '/gone', response: { file: 'a.csv', code: 410, headers: { 'Content-Type': 'text/x-mine' } } },
  ]
  const { api } = await serveProject({ 'a.csv': '{{now}},2' }, { https: false, mocks })
  expect((await api.get('/raw')).body).toEqual({ a: '{{now}}' })
  expect(await api.post('/file')).toMatchObject({
    text: '{{now}},2',
    headers: { 'content-type': 'text/csv; charset=utf-8' },
  })
  expect(await api.get('/file', { range: 'bytes=2-4' })).toMatchObject({ status: 206, text: 'now' })
  expect(await api.get('/gone', { range: 'bytes=2-4' })).toMatchObject({
    status: 410,
    text: '{{now}},2',
    headers: { 'content-type': 'text/x-mine' },
  })
})

test('rules and /direct-mock serve from the mocks folder, and from nowhere outside it', async () => {
  const folder = project({
    'mock/feed.xml': '<feed/>',
    'outside.txt': 'OUTSIDE',
    [CONFIG]: { https: false, mocks: 'mock', rules: { '/feed\\?.*id=8': './feed.xml' } },
  })
  symlinkSync('../outside.txt', folder.path('mock/link.txt'))
  symlinkSync('..', folder.path('mock/up'))
  const { api } = await serveFolder(folder)
  expect([(await api.get('/feed?a=1&id=8')).text, (await api.get('/feed?id=9')).status]).toEqual(['<feed/>', 404])
  expect((await api.get('/direct-mock/feed.xml')).text).toBe('<feed/>')
  for (const path of [
    'link.txt',
    'up/outside.txt',
    '../outside.txt',
    '..%2foutside.txt',
    '%252e%252e/outside.txt',
    encodeURIComponent(folder.path('outside.txt')),
    '',
  ]) {
    expect((await api.get(`/direct-mock/${path}`)).status, path).toBeGreaterThanOrEqual(400)
  }
})

test("a built app's deep links work without a login, and hide no route of the API", async () => {
  const files = { 'dist/index.html': '<app-root>', 'dist/main.js': 'go()', 'db.json': { posts: [] } }
  const config = {
    https: false,
    static: [{ path: '/', dir: 'dist', index: 'index.html' }],
    privateRoutes: { '/api/*': '/$1' },
    users: [{ username: 'a', password: 'b' }],
  }
  const { api } = await serveProject(files, config)
  const browser = api.with({ accept: 'text/html,*/*' })
  for (const path of ['/', '/cart/42', '/people/a.b']) expect((await browser.get(path)).text).toBe('<app-root>')
  expect((await api.get('/main.js')).headers).not.toHaveProperty('content-security-policy')
  const user = browser.with(basic('a', 'b'))
  expect([(await user.get('/posts')).body, (await user.get('/api/nope')).status]).toEqual([[], 404])
  expect((await api.get('/missing.js', basic('a', 'b'))).status).toBe(404)
})

test('mistakes in a mocks file come with their lines', async () => {
  const mocks = '- path: /a\n  response:\n    code: 99\n    delay: soon\n- path: /b/{id\n  respons: {}\n'
  const message = await refusalOf({ 'mocks.yaml': mocks }, { mocks: 'mocks.yaml' })
  for (const part of [
    ':3: [0].response.code',
    ':4: [0].response.delay',
    ':5: [1].path',
    ':6: [1].respons: is not a known key. Did you mean',
  ]) {
    expect(message).toContain(`mocks.yaml${part}`)
  }
})

test.each([
  ['- path: /q?x=1\n  response: {}', ':1: [0].path: is tested without the query'],
  ['- path: /q\n  response:\n    json: { id: {{params.id}} }', ':3: a key must be text'],
  ['mappings:\n  - from: a', ':1: is a whole uncors config'],
])('the mocks %j, which could never work, are refused', async (mocks, message) => {
  expect(await refusalOf({ 'mocks.yaml': mocks }, { mocks: 'mocks.yaml', https: false })).toContain(message)
})
