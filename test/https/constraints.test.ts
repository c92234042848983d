import { once } from 'node:events'
import { rmSync } from 'node:fs'
import { createServer } from 'node:https'
import { expect, onTestFinished, test } from 'vitest'
import { project } from '../support/project.js'
import { serveFolder } from '../support/serve.js'
import { certificateIn, curl, DATA, portOf, signedBy, startOnce, verdict } from './support.js'

async function portShowing(pair) {
  const server = createServer(pair, (_req, res) => res.end('reached'))
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close())
  return server.address().port
}

test.each([
  ['shop.test', /reached/],
  ['printer.local', /reached/],
  ['db.internal', /reached/],
  ['10.1.2.3', /reached/],
  ['eu.api.example.com', /reached/],
  ['app', /reached/],
  ['example.com', /permitted subtree violation/],
  ['notlocalhost', /permitted subtree violation/],
  ['localhost.example.org', /permitted subtree violation/],
  ['203.0.113.7', /permitted subtree violation/],
  ['bank.app', /excluded subtree violation/],
])('a certificate for %s that our authority signed gets %s from curl', async (name, expected) => {
  const folder = project(DATA)
  await startOnce(folder, { hostnames: ['api.example.com', 'app'] })
  const port = await portShowing(await signedBy(folder, [name]))

  expect(await curl(port, folder.path('certs/ca.pem'), name)).toMatch(expected)
})

test('Node.js refuses a public name, even beside a local one', async () => {
  const folder = project(DATA)
  await startOnce(folder)
  const verdictFor = async (names) =>
    verdict(await portShowing(await signedBy(folder, names)), folder.read('certs/ca.pem'), names[0])

  expect(await verdictFor(['shop.test'])).toBe('accepted')
  expect(await verdictFor(['example.com', 'shop.test'])).toMatch(/permitted subtree violation/)
})

test('the authority is for TLS servers only', async () => {
  const folder = project(DATA)
  await startOnce(folder)

  expect(certificateIn(folder, 'certs/ca.pem').keyUsage).toEqual(['1.3.6.1.5.5.7.3.1'])
})

test.each([
  ['the default files', {}],
  ['configured files', { certificateFile: 'ssl/a.pem', certificateKeyFile: 'ssl/a.key' }],
])('with %s, a later name outside the constraints gets a remedy that works', async (_title, files) => {
  const folder = project(DATA)
  const options = { ...files, hostnames: ['api.example.com', 'shop.test'] }
  await startOnce(folder, files)
  const before = await serveFolder(folder, options)

  expect(await verdict(portOf(before.server), before.server.ca, 'shop.test')).toBe('accepted')
  const [, doomed] = /constraints exclude api\.example\.com\..*delete (.*), and run/.exec(before.log())
  await before.server.close()
  for (const file of doomed.split(', ')) rmSync(file)
  const { server } = await serveFolder(folder, options)
  expect(await verdict(portOf(server), folder.read('certs/ca.pem'), 'api.example.com')).toBe('accepted')
})
