import { rmSync } from 'node:fs'
import { expect, test } from 'vitest'
import { CONFIG } from './support/project.js'
import { serveProject } from './support/serve.js'

const module = `import { appendFileSync } from 'node:fs'
import { word } from './word'
export const onClose = () => appendFileSync(import.meta.dirname + '/closed.txt', word)
export default (req, res, next) => { res.set('X-Word', word); next() }`
const config = { https: false, modules: ['m'] }
const files = { 'db.json': { posts: [] }, 'm.ts': module, 'word.ts': "export const word = 'one'", [CONFIG]: config }

test('a saved import, module, config or collection takes effect with no dropped request', async () => {
  const { api, folder } = await serveProject(files)
  const statuses = new Set()
  const header = (name) => async () => {
    const { status, headers } = await api.get('/posts')
    statuses.add(status)
    return headers[name]
  }
  folder.write('word.ts', "export const word = 'two'")
  await expect.poll(header('x-word')).toBe('two')
  await expect.poll(() => folder.read('closed.txt')).toBe('one')
  folder.write('middlewares/new.js', "module.exports = (req, res, next) => { res.set('X-New', 'yes'); next() }")
  await expect.poll(header('x-new')).toBe('yes')
  rmSync(folder.path('middlewares/new.js'))
  await expect.poll(header('x-new')).toBeUndefined()
  expect([...statuses]).toEqual([200])

  folder.write('db.json', { tags: [] })
  await expect.poll(async () => [(await api.get('/tags')).status, (await api.get('/posts')).status]).toEqual([200, 404])
  folder.write(CONFIG, { ...config, users: [{ username: 'a', password: 'b' }] })
  await expect.poll(async () => (await api.get('/tags')).status).toBe(401)
})

test.each([
  ['word.ts', '\nexport const = 1', /word\.ts:2: syntax error/],
  [CONFIG, '{\n"modules": [', /config\.json:2: not valid JSON/],
  [CONFIG, '', /config\.json:1: is empty/],
])('a broken %s is reported while the last good version serves, until it is mended', async (name, broken, message) => {
  const { api, folder, server, log } = await serveProject(files)
  folder.write(name, broken)
  await expect.poll(log).toMatch(message)
  expect((await api.get('/posts')).headers['x-word']).toBe('one')
  expect(server.health().status).toBe('degraded')
  folder.write(name, files[name])
  await expect.poll(() => server.health().status).toBe('ok')
})

test('a deleted config does not open the API, and a key that needs a restart says so', async () => {
  const users = [{ username: 'a', password: 'b' }]
  const { api, folder, log } = await serveProject({ ...files, [CONFIG]: { https: false, users } })
  folder.write(CONFIG, { https: true, users })
  await expect.poll(log).toMatch(/:2: https: has changed, which needs a restart/)
  rmSync(folder.path(CONFIG))
  await expect.poll(log).toContain('does not exist')
  expect((await api.get('/posts')).status).toBe(401)
})

test('removing the last user says that the guard is off', async () => {
  const { folder, log } = await serveProject({ [CONFIG]: { https: false, users: [{ username: 'a', password: 'b' }] } })
  folder.write(CONFIG, { https: false, users: [] })
  await expect.poll(log).toContain('The guard is now off')
})
