import { expect, test, vi } from 'vitest'
import { basic } from './support/client.js'
import { CONFIG } from './support/project.js'
import { refusalOf, serveProject } from './support/serve.js'

test('all mistakes come together, each with file, line and key, and none quotes a value', async () => {
  const config = `{
    "https": "yes",
    "user": [],
    "publicroutes": [],
    "users": [{ "username": "a", "password": 12345678 }, { "username": "b" }],
    "publicRoutes": ["("],
    "logging": "loud",
    "auth": { "secret": "\${NOT_SET_ANYWHERE}", "expiresIn": "soon" },
    "modules": [{ "path": "a", "handlers": [{ "routeType": "FETCH", "route": "/a" }] }],
    "privateRoutes": { "/a/:id": "/b/:name" },
    "access": [{ "path": "/a", "role": ["admin"] }],
    "cors": "all"
  }`
  const lines = (await refusalOf({ [CONFIG]: config }))
    .split('\n')
    .map((line) => line.slice(line.indexOf(CONFIG) + CONFIG.length))
  expect(lines).toEqual([
    ':2: https: must be true or false.',
    ':3: user: is not a known key. Did you mean "users"?',
    ':4: publicroutes: is not a known key. Did you mean "publicRoutes"?',
    ':5: users[0].password: must be text in quotes.',
    ':5: users[1].password: is missing. It must be text in quotes.',
    ':6: publicRoutes[0]: is not a valid regular expression (Unterminated group).',
    ':7: logging: must be "none" or "normal" or "verbose".',
    ':8: auth.secret: reads the environment variable NOT_SET_ANYWHERE, which is not set. Set it.',
    ':8: auth.expiresIn: must be seconds, or a time such as "15m" or "8h".',
    ':9: modules[0].handlers[0].routeType: must be an HTTP method, such as GET or POST.',
    ':10: privateRoutes["/a/:id"]: is not a valid rewrite (the rewrite uses :name, which the pattern lacks).',
    ':11: access[0].role: is not a known key. Did you mean "roles"?',
    ':11: access[0].roles: is missing. It must be a list in [ ].',
    ':12: cors: must be an object in { } or true or false.',
  ])
})

test('mistakes in the data and in a module come together too', async () => {
  const message = await refusalOf({
    'db.json': '{\n!',
    'a.js': '\n\nthrow new Error("no")',
    [CONFIG]: { modules: ['a'] },
  })
  expect(message).toMatch(/db\.json:2: .*\n.*a\.js:3: no/)
})

test('comments, a byte-order mark, the environment and paths relative to the config all work', async () => {
  vi.stubEnv('SHOP_PASSWORD', 'from-the-environment')
  const config = `\uFEFF{ // a comment
    "databaseFile": "../data/db.json", "https": false, "currency": "EUR",
    "users": [{ "username": "a", "password": "\${SHOP_PASSWORD}" },],
    "modules": [{ "path": "m", "handlers": [{ "colour": "red" }] }],
  }`
  const module =
    "exports.onInit = (app, server, config) => app.get('/currency', (req, res) => res.json(config.currency))"
  const files = { 'conf/c.json': config, 'conf/m.js': module, 'data/db.json': { posts: [] } }
  const { api, log } = await serveProject(files, { config: 'conf/c.json' })
  const user = api.with(basic('a', 'from-the-environment'))
  expect([(await user.get('/posts')).body, (await user.get('/currency')).body]).toEqual([[], 'EUR'])
  expect(log()).toMatch(/Warning: .*c\.json:4: modules\[0\]\.handlers\[0\]\.colour: is not a known key/)
})

test.each([
  ['', /:1: is empty/],
  ['[]', /:1: does not hold an object/],
  ['{ "users": [],\n"users": [] }', /:2: users: stands twice/],
  ['{\n"users": [{ "password": hunter2 }] }', /:2: not valid JSON: (?!.*hunter2)/],
])('the config %j is refused', async (text, message) => {
  expect(await refusalOf({ [CONFIG]: text })).toMatch(message)
})
