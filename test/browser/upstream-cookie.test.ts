import { expect, test } from 'vitest'
import { backend } from '../support/backend.js'
import { project } from '../support/project.js'
import { serveProject } from '../support/serve.js'
import { homeTrusting, openBrowser } from './support/chromium.js'

const ATTRIBUTES = 'Domain=shop.example; Path=/; Secure; HttpOnly; SameSite=Strict'

/** An API as it is in production: it serves its own origin only, and its cookie is for its own domain. */
function productionApi(req, res) {
  const own = `https://${req.headers.host}`
  res.setHeader('Access-Control-Allow-Origin', 'https://shop.example')
  res.setHeader('Strict-Transport-Security', 'max-age=31536000')
  if (req.method === 'POST' && req.headers.origin !== own) return res.writeHead(403).end('foreign origin')
  if (req.url === '/session') {
    const cookies = [`sid=s3; ${ATTRIBUTES}`, '__Host-csrf=c4; Path=/; Secure']
    return res.writeHead(303, { 'Set-Cookie': cookies, Location: `${own}/account` }).end()
  }
  if (req.url === '/leave') return res.writeHead(200, { 'Set-Cookie': `sid=; Max-Age=0; ${ATTRIBUTES}` }).end('bye')
  const cookies = req.headers.cookie?.split('; ').sort() ?? []
  res.writeHead(cookies.includes('sid=s3') ? 200 : 401).end(cookies.join(' '))
}

test.each([
  ['HTTPS', true],
  ['plain HTTP', false],
])("a page at http://localhost keeps an upstream's cookie login, through our server on %s", async (_title, https) => {
  const upstream = await backend(productionApi, { secure: true })
  const app = await backend((_req, res) => res.setHeader('Content-Type', 'text/html').end('<title>App</title>'))
  const { server } = await serveProject(
    { 'upstream.pem': upstream.ca },
    { https, upstream: { url: upstream.url, ca: 'upstream.pem' } },
  )
  const page = await (await openBrowser(https ? homeTrusting(server.ca) : project())).newPage()
  const call = (method, path) =>
    page.evaluate(
      async ([url, method]) => {
        const json = method === 'POST' && { headers: { 'Content-Type': 'application/json' }, body: '{}' }
        const response = await fetch(url, { method, credentials: 'include', ...json })
        return [response.status, await response.text(), response.url]
      },
      [server.url + path, method],
    )
  const loggedIn = [200, '__Host-csrf=c4 sid=s3', `${server.url}/account`]
  await page.goto(`http://localhost:${app.port}`)

  expect((await call('GET', '/account'))[0]).toBe(401)
  expect(await call('POST', '/session')).toEqual(loggedIn)
  await page.reload()
  expect(await call('GET', '/account')).toEqual(loggedIn)
  expect(await page.evaluate(() => document.cookie)).not.toContain('sid=')
  await call('POST', '/leave')
  expect((await call('GET', '/account'))[0]).toBe(401)
})
