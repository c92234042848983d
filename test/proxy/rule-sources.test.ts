import { hash } from 'node:crypto'
import { expect, test } from 'vitest'
import { backend, freePort } from '../support/backend.js'
import { CONFIG, project } from '../support/project.js'
import { refusalOf, serveFolder, serveProject } from '../support/serve.js'
import { through } from './support/through.js'

const answering = (text) => `beforeSendRequest() { return { response: { statusCode: 200, body: ${text} } } }`
const common = (text) => `module.exports = { ${answering(text)} }`
const configWith = (proxy) => ({ https: false, forwardProxy: { port: 0, ...proxy } })
const textOf = async ({ proxyPort }) => (await through(proxyPort)('http://localhost:1/')).text

test.each([
  ['rule.js', { 'rule.js': common("'ok'") }],
  ['./rule', { 'rule.mjs': `export default { ${answering("'ok'")} }` }],
  ['rule.ts', { 'rule.ts': `export function ${answering("'ok' as string")}` }],
  ['shop-rule', { 'node_modules/shop-rule/index.js': common("'ok'") }],
])('the rule %s loads', async (rule, files) => {
  expect(await textOf((await serveProject({ ...files, [CONFIG]: configWith({ rule }) })).server)).toBe('ok')
})

test.each(["'Shop'", "() => 'Shop'", "async () => 'Shop'", "function* () { return yield Promise.resolve('Shop') }"])(
  'the summary %s is printed at start',
  async (summary) => {
    const files = { 'rule.js': `module.exports = { summary: ${summary}, onError() {} }` }
    expect((await serveProject({ ...files, [CONFIG]: configWith({ rule: 'rule.js' }) })).log()).toContain('Rule: Shop')
  },
)

test('a saved rule, or a file that it imports, applies live; a broken save keeps the last good one', async () => {
  const files = { 'rule.js': common("require('./text.js')"), 'text.js': "module.exports = 'one'" }
  const { folder, server, log } = await serveProject({ ...files, [CONFIG]: configWith({ rule: 'rule.js' }) })
  folder.write('text.js', "module.exports = 'two'")
  await expect.poll(() => textOf(server)).toBe('two')

  folder.write('rule.js', '\nmodule.exports = {{')
  await expect.poll(() => server.health().status).toBe('degraded')
  expect(log()).toContain('rule.js:2')
  expect(await textOf(server)).toBe('two')

  folder.write('rule.js', common("'three'"))
  await expect.poll(() => textOf(server)).toBe('three')
  expect(server.health().status).toBe('ok')
})

test('a new port, or the end of the proxy, says that it needs a restart', async () => {
  const { folder, server, log } = await serveProject({
    'rule.js': common("'ok'"),
    [CONFIG]: configWith({ rule: 'rule.js' }),
  })
  folder.write(CONFIG, configWith({ rule: 'rule.js', port: await freePort() }))
  await expect.poll(log).toMatch(/:3: forwardProxy: has changed, which needs a restart/)
  folder.write(CONFIG, { https: false })
  await expect.poll(log).toMatch(/Warning: forwardProxy: has changed, which needs a restart/)
  expect(await textOf(server)).toBe('ok')
})

test("a hook's error is logged with its file and line", async () => {
  const files = { 'rule.js': "exports.beforeSendRequest = () => {\n  throw new Error('boom')\n}" }
  const { server, log } = await serveProject({ ...files, [CONFIG]: configWith({ rule: 'rule.js' }) })
  await textOf(server)
  expect(log()).toContain('rule.js:2: boom')
})

test('a misspelled hook gets a warning', async () => {
  const files = { 'rule.js': 'exports.beforeSendReqest = () => null' }
  const { log } = await serveProject({ ...files, [CONFIG]: configWith({ rule: 'rule.js' }) })
  expect(log()).toContain('Did you mean "beforeSendRequest"?')
})

test.each([
  [{ rule: 'gone.js' }, /:5: forwardProxy\.rule: there is no file .*gone\.js/],
  [{ rule: 'bad.js' }, /bad\.js: onError must be a function/],
  [{ rule: 5 }, /forwardProxy\.rule: must be a file/],
  [{ rule: 'http://localhost/rule.js', sha256: 'a'.repeat(64) }, /forwardProxy\.rule: .*https:\/\//],
  [{ rule: 'https://localhost/rule.js' }, /forwardProxy\.sha256: must be the SHA-256/],
  [{ intercept: ['shop.test:443'] }, /forwardProxy\.intercept\[0\]: must be a host name/],
  [{ throttle: 0 }, /forwardProxy\.throttle: must be kB\/s/],
  [{ intercpet: true }, /Did you mean "intercept"/],
])('%j is refused', async (proxy, message) => {
  expect(await refusalOf({ 'bad.js': 'exports.onError = 1', [CONFIG]: configWith(proxy) })).toMatch(message)
})

test('a rule at a URL runs if it has its hash, and then needs no network', async () => {
  const source = common("'pinned'")
  const host = await backend(
    (req, res) => (req.url === '/old' ? res.writeHead(302, { location: '/rule.js' }).end() : res.end(source)),
    { secure: true },
  )
  const pin = { url: `${host.url}/old`, sha256: hash('sha256', source) }
  const folder = project({
    'host.pem': host.ca,
    [CONFIG]: configWith({ rule: pin.url, sha256: pin.sha256, ca: 'host.pem' }),
  })
  expect(await textOf((await serveFolder(folder, { persist: 'memory' })).server)).toBe('pinned')

  host.close()
  folder.write(CONFIG, configWith({ rule: pin }))
  expect(await textOf((await serveFolder(folder, { persist: 'memory' })).server)).toBe('pinned')
})

test('a rule at a URL does not run with another hash, or from a server that is not trusted', async () => {
  const source = "throw new Error('it ran')"
  const host = await backend((_req, res) => res.end(source), { secure: true })
  const pin = { rule: `${host.url}/rule.js`, sha256: '0'.repeat(64) }

  expect(await refusalOf({ 'host.pem': host.ca, [CONFIG]: configWith({ ...pin, ca: 'host.pem' }) })).toContain(
    `has the SHA-256 ${hash('sha256', source)}, so it was not run`,
  )
  expect(await refusalOf({ [CONFIG]: configWith(pin) })).toContain('not trusted')
})
