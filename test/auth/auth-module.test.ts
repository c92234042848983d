import { expect, test } from 'vitest'
import { basic, bearer } from '../support/client.js'
import { CONFIG } from '../support/project.js'
import { serveProject } from '../support/serve.js'

const users = [{ username: 'user', password: 'x' }]
const stamp = (name) => `module.exports = (req, res, next) => { res.append('X-Seen', '${name}'); next() }`
const open = (config, files = {}) =>
  serveProject({
    'db.json': { cats: [{ id: 1 }], members: [{ id: 1, catId: 1 }] },
    'a.js': stamp('a'),
    'b.js': stamp('b'),
    [CONFIG]: { https: false, users, ...config },
    ...files,
  })

test.each([
  [['a', 'b'], undefined],
  [['a', './middlewares/auth', 'b'], 'a'],
  [['a', { path: 'middlewares/auth', enabled: false }, 'b'], undefined],
])('with the modules %j, a refused caller has passed %s', async (modules, seen) => {
  const { api } = await open({ modules })
  const refused = await api.get('/cats')
  expect([refused.status, refused.headers['x-seen']]).toEqual([401, seen])
  expect((await api.get('/cats', basic('user', 'x'))).headers['x-seen']).toBe('a, b')
})

test.each([
  [[{ method: 'authenticate', isPublic: true, routeTest: '^/signin$', routeType: 'POST' }, { method: 'isAuthorized' }]],
  [[{ method: 'isAuthorized' }, { method: 'authenticate', isPublic: true, route: '/signin', routeType: 'post' }]],
  [[{ method: 'authenticate', route: '/signin', routeType: 'POST' }]],
])('the supplied module logs in and guards with the handlers %j', async (handlers) => {
  const { api } = await open(
    { modules: [{ path: 'middlewares/auth', handlers }] },
    { 'middlewares/auth.ts': "export { authenticate, isAuthorized } from 'secure-json-server'" },
  )
  const { token } = (await api.post('/signin', users[0])).body
  expect([(await api.get('/cats')).status, (await api.get('/cats', bearer(token))).status]).toEqual([401, 200])
})

test("the user's own auth module does the job, and roles and public routes still hold behind it", async () => {
  const guard = `export default (req, res, next) => {
    if (req.headers['x-key'] === 'k') req.user = { username: 'key', roles: [] }
    return req.user || req.path.startsWith('/cats') ? next() : res.status(401).end()
  }`
  const config = {
    users: [],
    publicRoutes: ['^/cats'],
    modules: [{ name: 'auth', path: 'guard' }],
    access: [{ path: '/members', methods: ['POST'], roles: ['admin'] }],
  }
  const { api } = await open(config, { 'guard.js': guard })
  expect((await api.get('/members', { 'x-key': 'k' })).status).toBe(200)
  expect((await api.post('/members', {}, { 'x-key': 'k' })).status).toBe(403)
  expect((await api.get('/cats?_embed=members')).status).toBe(401)
})

test('a file named auth that is not listed does not replace the guard', async () => {
  const { api } = await open({}, { 'middlewares/auth.js': stamp('auth') })
  expect((await api.get('/cats')).status).toBe(401)
})

test("what the user's own auth module lets in with no user reaches no second collection", async () => {
  const guard = "export default (req, res, next) => (req.path.startsWith('/cats') ? next() : res.status(401).end())"
  const { api, log } = await open({ modules: ['routes/auth'] }, { 'routes/auth.js': guard })
  expect([(await api.get('/cats')).status, (await api.get('/cats/1/members')).status]).toEqual([200, 401])
  expect(log()).toContain('replaces the guard')
})

test('an action ahead of the auth module is listed as public', async () => {
  const { server } = await open({
    modules: [{ path: 'a', handlers: [{ routeType: 'GET', route: '/early' }] }, 'middlewares/auth'],
  })
  expect(server.routes().find(({ path }) => path === '/early').public).toBe(true)
})
