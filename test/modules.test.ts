import { once } from 'node:events'
import express from 'express'
import { expect, test } from 'vitest'
import { WebSocket, WebSocketServer } from 'ws'
import { basic } from './support/client.js'
import { CONFIG } from './support/project.js'
import { refusalOf, serve, serveProject } from './support/serve.js'

const data = {
  posts: [
    { id: 1, kind: 'a' },
    { id: 2, kind: 'b' },
  ],
}
const users = [{ username: 'user', password: 'x' }]
const mark = (name) => `(req, res, next) => { res.append('X-Seen', '${name}'); next() }`
const inline = (modules, options = {}) => serve({ data, https: false, modules, ...options })

test.each(['module', 'commonjs'])(
  'TypeScript, ESM and CommonJS load in order in a package of type %s',
  async (type) => {
    const files = {
      'package.json': { type },
      'm/a.ts':
        "import type { Request } from 'express'\nimport { name } from './lib/name.js'\nenum Unused { A }\nexport default (_req: Request, res: any, next: () => void) => { res.append('X-Seen', name); next() }",
      'm/lib/name.ts': "export const name: string = await Promise.resolve('a')",
      'm/b.js': `const path = require('node:path'); require('./b.json'); module.exports = ${mark('b')}`,
      'm/b.json': {},
      'm/c.js': `import { fileURLToPath } from 'node:url'\nimport fs from 'fs'\nimport only from 'esm-only'\nfs.statSync(fileURLToPath(import.meta.url))\nexport default only(${mark('c')})`,
      'node_modules/esm-only/package.json': { type: 'module', exports: { import: './index.js' } },
      'node_modules/esm-only/index.js': 'export default (value) => value',
      'm/d/index.cjs': `module.exports = require('express').Router().use(${mark('d')})`,
      'm/e.mjs':
        "export default (options) => (req, res, next) => { res.append('X-Seen', options.name + req.moduleOptions.name); next() }",
      'middlewares/2.js': `module.exports = ${mark('2')}`,
      'middlewares/1.ts': `export default ${mark('1')}`,
      'middlewares/off.js': `module.exports = ${mark('off')}`,
      'middlewares/helper.js': 'exports.help = () => {}',
      ...Object.fromEntries(
        ['_x.js', 'x.test.js', 'sub/x.js'].map((name) => [`middlewares/${name}`, 'throw new Error("left alone")']),
      ),
    }
    const modules = [
      'm/a',
      'm/b',
      'm/c',
      'm/d',
      { path: 'm/e', options: { name: 'e' } },
      { path: 'middlewares/off', enabled: false },
    ]
    const { api, log } = await serveProject({ ...files, [CONFIG]: { https: false, modules } })
    expect((await api.get('/x')).headers['x-seen']).toBe('a, b, c, d, ee, 1, 2')
    expect(log()).toMatch(/Skipped .*helper\.js/)
    expect(log()).not.toContain('left alone')
    const off = await serveProject(files, { https: false, autoload: false })
    expect((await off.api.get('/x')).headers['x-seen']).toBeUndefined()
  },
)

test.each([
  ['m.ts', 'const a = 1\nconst b: = 2', /m\.ts:2: syntax error/],
  ['m.js', '\nmodule.exports = (\n', /m\.js:3: syntax error/],
  ['m.ts', 'interface A {\n  a: 1\n}\nconst a: A = null\na.b()', /m\.ts:5: Cannot read/],
  ['m.ts', "\nimport x from './gone'\nexport default x", /m\.ts:2: the import "\.\/gone"/],
  ['m.js', "\n\nrequire('not-installed')", /m\.js:3: the package "not-installed"/],
  ['m.js', "exports.onInit = async () => {\n  throw new Error('no')\n}", /m\.js:2: the module cannot start: no/],
  ['m.js', 'exports.a = 1', /m\.js:1: exports no function/],
  ['other.js', '', /config\.json:\d+: modules\[0\]\.path: there is no module/],
])('%s with %j stops the start', async (name, source, message) => {
  expect(await refusalOf({ [name]: source, [CONFIG]: { https: false, modules: [{ path: 'm' }] } })).toMatch(message)
})

test('a pass-through runs once, and an action only for its method and path', async () => {
  let calls = 0
  const count = (_req, _res, next) => {
    calls++
    next()
  }
  const actions = { get: (req, res) => res.json(req.params), named: (_req, res) => res.json('named') }
  const { api } = await inline([
    { module: count, handlers: [{ route: '/a' }, { route: '/b' }] },
    {
      module: actions,
      handlers: [
        { routeType: 'get', route: '/files/:kind/*' },
        { method: 'named', routeType: 'Post', route: 'a label', routeTest: '^/x\\d$' },
      ],
    },
  ])
  expect((await api.get('/files/a%20b/c/d')).body).toEqual({ kind: 'a b', 0: 'c/d' })
  expect((await api.post('/x1?q=1')).body).toBe('named')
  expect([(await api.get('/x1')).status, (await api.post('/files/a/b')).status]).toEqual([404, 404])
  expect(calls).toBe(4)
})

test("next() goes on to CRUD with the module's body, query and URL", async () => {
  const change = (req, _res, next) => {
    req.body.by = req.user.username
    if (req.path === '/posts') req.query.kind = 'b'
    if (req.path === '/first') req.url = '/posts?id=1'
    next()
  }
  const user = (await inline([change], { users })).api.with(basic('user', 'x'))
  expect((await user.post('/posts', {})).body).toEqual({ by: 'user', id: 3 })
  expect((await user.get('/posts')).body).toEqual([data.posts[1]])
  expect((await user.get('/first')).body).toEqual([data.posts[0]])
})

test('each error handler sees an error once, in order, from any stage; no stack is sent', async () => {
  const seen = []
  const note = (name) => (error, _req, _res, next) => {
    seen.push(`${name} ${error.status ?? error.message}`)
    next(name === 'first' ? error : undefined)
  }
  const fail = async (req, _res, next) => (req.path === '/reject' ? Promise.reject(new Error('rejected')) : next())
  const { api } = await inline([note('first'), fail, note('second')])
  const rejected = await api.get('/reject')
  expect(rejected.body).toEqual({
    type: 'about:blank',
    title: 'Internal Server Error',
    status: 500,
    detail: 'rejected',
  })
  await api.post('/posts', { id: 1 })
  await api.post('/posts', '{', { 'content-type': 'application/json' })
  expect(seen).toEqual(['first rejected', 'second rejected', 'first 409', 'second 409', 'first 400', 'second 400'])
})

test('handlers add public routes for their method only, and rewrites with no duplicates', async () => {
  const pass = (_req, _res, next) => next()
  const rewrite = { routeTest: '^/api/v1/posts', routeRewriter: '/$1' }
  const handlers = [
    { ...rewrite, routeType: 'GET', isPublic: true },
    { ...rewrite, routeType: 'POST' },
    { route: '/posts/2', isPublic: true },
  ]
  const { api } = await inline([{ module: pass, handlers }], { users })
  expect((await api.get('/api/v1/posts/1')).status).toBe(200)
  expect((await api.post('/api/v1/posts', {})).status).toBe(401)
  expect([(await api.patch('/posts/2', {})).status, (await api.get('/posts/22')).status]).toEqual([200, 401])
  expect((await api.get('/__rules', basic('user', 'x'))).body).toEqual({ '^/api/v1/posts': '/$1' })
})

test("onInit's routes sit at the module's place, and what it adds to the config counts", async () => {
  const events = []
  const module = {
    async onInit(app, _server, config) {
      await Promise.resolve()
      app.get('/count/:name', (req, res) => res.json(app.db.get(req.params.name).size().value()))
      config.publicRoutes.push('^/count', '^/short$')
      config.privateRoutes['/short'] = '/posts/1'
    },
    onClose: () => events.push('closed'),
  }
  const stamp = (name) => (_req, res, next) => next(void res.append('X-Seen', name))
  const { api, server } = await inline([stamp('before'), module, stamp('after')], { users })
  expect(await api.get('/count/posts')).toMatchObject({ body: 2, headers: { 'x-seen': 'before' } })
  expect((await api.get('/short')).body.id).toBe(1)
  await Promise.all([server.close(), server.close()])
  expect(events).toEqual(['closed'])
})

test("a module's own WebSocket server sits behind the guard", async () => {
  const onInit = (_app, server) => new WebSocketServer({ server }).on('connection', (client) => client.send('hello'))
  const { server } = await inline([{ onInit }], { users })
  const [error] = await once(new WebSocket(`${server.url}/live`), 'error')
  expect(error.message).toContain('401')
  const [message] = await once(new WebSocket(`${server.url}/live`, { headers: basic('user', 'x') }), 'message')
  expect(String(message)).toBe('hello')
})

test.each(['send', 'json', 'jsonp'])(
  'a module that wraps res.%s reshapes what CRUD answers, and not the data',
  async (method) => {
    const hide = (_req, res, next) => {
      const original = res[method].bind(res)
      res[method] = (body) =>
        original(method === 'send' ? body.replace('"kind"', '"hidden"') : Object.assign(body, { kind: undefined }))
      next()
    }
    const { api, server } = await inline([hide])
    expect((await api.get('/posts/1')).text).toMatch(/^(?!.*kind).*"id": 1/s)
    expect(server.getData()).toEqual(data)
  },
)

test("a whole Express app is a module, and onInit's error handler sees CRUD's errors", async () => {
  const app = express().get('/count', (req, res) => res.json(req.app.db.get('posts').size().value()))
  const onInit = (own) => own.use((error, _req, res, _next) => res.json({ caught: error.status }))
  const { api } = await inline([app, { onInit }])
  expect([(await api.get('/count')).body, (await api.post('/posts', { id: 1 })).body]).toEqual([2, { caught: 409 }])
})

test('a factory with no options, and a route in the words of Express 4, say what to do', async () => {
  const { api } = await inline([() => (_req, _res, next) => next()])
  expect((await api.get('/posts')).body.detail).toContain('needs "options"')
  await expect(inline([{ onInit: (app) => app.get('/x/*', () => {}) }])).rejects.toThrow('/files/*rest')
})
