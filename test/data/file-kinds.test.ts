import { readFileSync, rmSync, statSync } from 'node:fs'
import { expect, test } from 'vitest'
import { refusalOf, serveProject } from '../support/serve.js'

const text = (title) =>
  `{\r\n\t"$schema": "x", // for editors\r\n\t"posts": [\r\n\t\t{ "id": 1, "title": "${title}" },\r\n\t],\r\n}\r\n`
const plain = { https: false }

test.each([
  ['UTF-8', 'db.json', (title) => Buffer.from(text(title))],
  ['UTF-8 with a mark', 'db.json', (title) => Buffer.from(`\uFEFF${text(title)}`)],
  ['UTF-16', 'db.json', (title) => Buffer.from(`\uFEFF${text(title)}`, 'utf16le')],
  ['big-endian UTF-16', 'db.json', (title) => Buffer.from(`\uFEFF${text(title)}`, 'utf16le').swap16()],
  ['JSON5', 'db.json5', (title) => Buffer.from(`{posts: [{id: +1, title: "${title}"}]} // end`)],
  ['YAML', 'db.yaml', (title) => Buffer.from(`# shop\nposts:\n  - id: 1\n    title: ${title} # name\n`)],
  ['a top-level array', 'posts.json', (title) => Buffer.from(`[{"id": 1, "title": "${title}"}]`)],
])('%s is served, and written back with only the change', async (_kind, databaseFile, bytes) => {
  const { api, server, folder } = await serveProject({ [databaseFile]: bytes('Crème') }, { ...plain, databaseFile })
  expect((await api.get('/posts/1')).body.title).toBe('Crème')
  await api.patch('/posts/1', { title: 'Brûlée' })
  await server.close()
  expect(readFileSync(folder.path(databaseFile))).toEqual(bytes('Brûlée'))
})

test.each([
  [Buffer.from('{\n"a": "caf\xe9"}', 'latin1'), /db\.json:2: not valid UTF-8/],
  ['{\n"a": [],\n"a": []}', /db\.json:3: a: stands twice/],
  ['{\n"a": []\n"b": []}', /db\.json:3: not valid JSON: a comma/],
  ['{\n"a": NaN}', /db\.json:2: .*Write null/],
  ['```json\n{}\n```', /db\.json:1: .*Markdown fence/],
  ['42', /db\.json:1: must hold an object/],
])('the file %j is refused with its line', async (content, message) => {
  expect(await refusalOf({ 'db.json': content }, plain)).toMatch(message)
})

test('odd records and values are served, named in a message, and kept', async () => {
  const data = { posts: [{ id: 1, n: 1 }, { id: 1, n: 2 }, { n: 3 }, 'loose'], version: 0 }
  const { api, server, folder, log } = await serveProject({ 'db.json': data }, plain)
  expect((await api.get('/db')).body).toEqual(data)
  expect((await api.get('/version')).body).toBe(0)
  expect(log()).toMatch(/db\.json:\d+: posts\[2\]: has no "id"/)
  expect(log()).toMatch(/posts\[1\]: repeats the id 1/)
  await api.delete('/posts/1')
  expect((await api.get('/posts/1')).body.n).toBe(2)
  await server.close()
  expect(folder.json('db.json')).toEqual({ ...data, posts: data.posts.slice(1) })
})

test('an empty file at start is an empty database, which a later save fills', async () => {
  const { api, folder, log } = await serveProject({ 'db.json': '' }, plain)
  expect(log()).toContain('is empty')
  folder.write('db.json', { posts: [] })
  await expect.poll(async () => (await api.get('/posts')).status).toBe(200)
})

test.each([
  ['db.js', 'module.exports = () => ({ posts: [{ id: 1 }] })'],
  ['db.ts', 'const id: number = 1\nexport default async () => ({ posts: [{ id }] })'],
  ['db.mjs', 'export const posts = [{ id: 1 }]'],
])('%s gives data that is held in memory', async (databaseFile, source) => {
  const { api, server, folder } = await serveProject({ [databaseFile]: source }, { ...plain, databaseFile })
  expect((await api.post('/posts', {})).body).toEqual({ id: 2 })
  await server.close()
  expect(folder.read(databaseFile)).toBe(source)
})

test('in a folder each collection has its file, and a write touches only its own', async () => {
  const files = { 'data/posts.json': [{ id: 1 }], 'data/tags.yaml': '- id: 1\n', 'data/notes.txt': 'not data' }
  const { api, folder } = await serveProject(files, { ...plain, databaseFile: 'data' })
  const before = statSync(folder.path('data/tags.yaml')).ino
  await api.post('/posts', {})
  await expect.poll(() => folder.json('data/posts.json')).toHaveLength(2)
  expect(statSync(folder.path('data/tags.yaml')).ino).toBe(before)
  folder.write('data/shop.json', { open: true })
  rmSync(folder.path('data/tags.yaml'))
  await expect
    .poll(async () => (await api.get('/db')).body)
    .toEqual({ posts: [{ id: 1 }, { id: 2 }], shop: { open: true } })
})

test('a file of several megabytes is written back whole, with no emoji cut in two', async () => {
  const posts = Array.from({ length: 3000 }, (_, i) => ({ id: i + 1, text: '🙂'.repeat(300 + (i % 7)) }))
  const { api, server, folder } = await serveProject({ 'db.json': { posts } }, plain)
  await api.delete('/posts/1')
  await api.patch('/posts/1500', { text: 'x' })
  await api.post('/posts', {})
  await server.close()
  const expected = [...posts.slice(1).map((post) => (post.id === 1500 ? { id: 1500, text: 'x' } : post)), { id: 3001 }]
  expect(folder.read('db.json') === `${JSON.stringify({ posts: expected }, null, 2)}\n`).toBe(true)
})

test('a config is never served as a collection of a data folder', async () => {
  expect(await refusalOf({ 'secure-json-server.config.json': { databaseFile: '.' } })).toContain('folder of the config')
  const { server } = await serveProject({ 'posts.json': [], 'package.json': {} }, { ...plain, databaseFile: '.' })
  expect(server.getData()).toEqual({ posts: [] })
  expect(() => server.setData({ 'secure-json-server.config': {} })).toThrow('cannot be the name')
})
