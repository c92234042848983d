import { readdirSync, statSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { backend } from '../support/backend.js'
import { start } from '../support/command.js'
import { project } from '../support/project.js'
import { serveProject } from '../support/serve.js'

const image = Buffer.from([0x89, 0x50, 0, 0xff])

test('recordings hold no credential, keep requests apart, and replay with the upstream gone', async () => {
  const real = await backend(async (req, res) => {
    const size = Buffer.concat(await req.toArray()).length
    if (req.url === '/logo.png') return res.writeHead(200, { 'content-type': 'image/png' }).end(image)
    res.writeHead(201, { 'content-type': 'application/json', 'content-encoding': 'gzip', 'set-cookie': 'id=SECRET' })
    res.end(
      gzipSync(JSON.stringify({ url: req.url.replace('SECRET', ''), size, note: '{{now}}', access_token: 'SECRET' })),
    )
  })
  const folder = project()
  const requests = [
    ['GET', '/items'],
    ['GET', '/items?page=1'],
    ['GET', '/items?page=2&api_key=SECRET'],
    ['GET', '/items?page='],
    ['GET', '/odd/:name/*/(x)'],
    ['POST', '/items', { a: 1 }],
    ['POST', '/items', { a: 1, password: 'SECRET' }],
  ]
  const recorder = await start(folder, ['--http', '--to', real.url, '--record', 'tapes'])
  for (const request of [...requests, ['GET', '/logo.png']])
    await recorder.api.with({ authorization: 'Bearer SECRET', cookie: 'id=SECRET' }).call(...request)
  await recorder.stop()
  real.close()
  const files = readdirSync(folder.path('tapes'), { recursive: true }).filter((name) =>
    statSync(folder.path(`tapes/${name}`)).isFile(),
  )
  expect(files.map((name) => folder.read(`tapes/${name}`)).join()).not.toContain('SECRET')

  const { api } = await start(folder, ['--http', '--to', real.url, '--replay', 'tapes'])
  for (const [method, url, body] of requests) {
    const expected = {
      url: url.replace('SECRET', ''),
      size: JSON.stringify(body)?.length ?? 0,
      note: '{{now}}',
      access_token: '***',
    }
    expect(await api.call(method, url, body)).toMatchObject({ status: 201, body: expected })
  }
  expect(await api.get('/logo.png')).toMatchObject({ bytes: image, headers: { 'content-type': 'image/png' } })
  expect((await api.get('/items?page=3')).body.detail).toContain('The closest mock')
})

test('a recording in its first format opens as an ordinary mock', async () => {
  const response = { code: 200, headers: { 'content-type': 'text/plain' }, literal: true, file: 'bodies/a' }
  const files = {
    'tapes/GET-a.json': [{ path: '/a', method: 'GET', queries: { x: ['1', '2'] }, exact: true, response }],
    'tapes/bodies/a': 'kept',
  }
  for (const options of [{ replay: 'tapes' }, { mocks: 'tapes/GET-a.json' }]) {
    expect((await (await serveProject(files, { https: false, ...options })).api.get('/a?x=1&x=2')).text).toBe('kept')
  }
})
