import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { backend, freePort } from '../support/backend.js'
import { launch } from '../support/command.js'
import { project } from '../support/project.js'
import { serveProxy, through } from './support/through.js'

const fileOf = (path) => fileURLToPath(new URL(path, import.meta.url))
const RULE = fileOf('rules/every-hook.cjs')

async function answer(req, res) {
  const body = Buffer.concat(await req.toArray()).toString()
  const { host, 'user-agent': agent, 'content-length': length } = req.headers
  const text = JSON.stringify([req.method, req.url, host, agent, length, body, 'encrypted' in req.socket])
  res.setHeader('X-Real', 'yes').setHeader('Set-Cookie', ['a=1', 'b=2'])
  if (req.url === '/packed') res.setHeader('Content-Encoding', 'gzip')
  res.end(req.url === '/packed' ? gzipSync(text) : text)
}

async function startAnyProxy() {
  const home = project()
  const command = [process.execPath, fileOf('support/run-anyproxy.cjs')]
  const { output } = launch(home, [RULE], { command, env: { HOME: home.root, TMPDIR: home.root } })
  await expect.poll(output, { timeout: 50_000 }).toMatch(/^port \d+$/m)
  const [, authority] = /^authority (.*)$/m.exec(output())
  return { get: through(Number(/^port (\d+)$/m.exec(output())[1])), ca: readFileSync(authority, 'utf8') }
}

test('one rule file gives the same answers here as in AnyProxy', { timeout: 120_000 }, async () => {
  const [plain, secure] = [await backend(answer), await backend(answer, { secure: true })]
  const theirs = await startAnyProxy()
  const { get, server } = await serveProxy({ rule: RULE, insecure: true })
  const ours = { get, ca: await server.interceptCa() }
  const post = { method: 'POST', body: 'sent', headers: { 'User-Agent': 'test', 'X-Port': secure.port } }
  const paths = '/ /describe?a=%20 /local /yields /caught /in-place /top-level /whole /empty /method /elsewhere'
  const cases = [
    ...`${paths} /throws /packed /status /throws-late`.split(' ').map((path) => [plain.url + path, post]),
    ['http://api.shop.test/describe', {}],
    [`http://127.0.0.1:${await freePort()}/`, {}],
    ...['/describe', '/packed', '/in-place'].map((path) => [`https://localhost:${secure.port}${path}`, post]),
    [`${secure.url}/local`, { ca: secure.ca }],
  ]

  const statuses = new Set()
  for (const [url, options] of cases) {
    const [expected, actual] = await Promise.all(
      [theirs, ours].map(async (proxy) => {
        const { status, text, headers } = await proxy.get(url, { ca: proxy.ca, ...options })
        const names = ['content-type', 'content-length', 'content-encoding', 'set-cookie', 'x-real', 'x-rule']
        return { status, text, headers: names.map((name) => headers[name]) }
      }),
    )
    expect.soft(actual, url).toEqual(expected)
    statuses.add(actual.status)
  }
  expect([...statuses].sort()).toEqual([200, 201, 404, 503])
})
