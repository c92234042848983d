import { expect, test } from 'vitest'
import { CONFIG, project } from '../support/project.js'
import { serveFolder } from '../support/serve.js'
import { countOf, inspect, openTab, textOf } from './support/inspector.js'

const data = { posts: [{ id: 1 }] }

test('/ leads to a page that asks for the token, says where it is, and takes only the right one', async () => {
  const { server } = await serveFolder(project({ 'db.json': data }))
  const page = await openTab(server)
  await page.goto(server.url)
  const enter = async (token) => {
    await page.getByLabel('Admin token').fill(token)
    await page.keyboard.press('Enter')
  }

  await textOf(page.locator('main')).toContain('.secure-json-server/admin-token')
  await enter('wrong ☃')
  await textOf(page.getByRole('alert')).toContain('not the token')
  await enter(` ${server.adminToken} `)
  await textOf(page.getByRole('listbox')).toMatch(/^302\sGET\s\//)
})

test("the link's token leaves the address bar, lasts through a reload, and goes to no other origin or URL", async () => {
  const token = 'a+b&c=d%e#f'
  const folder = project({ 'db.json': data, [CONFIG]: { admin: { token } } })
  const { page, server } = await inspect(folder, 'Data')
  const urls = []
  page.on('request', (request) => urls.push(request.url()))
  await page.goBack()

  expect(page.url()).toBe(`${server.url}/__admin/`)
  await page.reload()
  await textOf(page.locator('main')).toContain('Waiting for requests')
  expect(urls.filter((url) => !url.startsWith(`${server.url}/__admin/`) || url.includes('token'))).toEqual([])

  folder.write(CONFIG, { admin: { token: 'another-token' } })
  await textOf(page.locator('main')).toContain('admin.token')
  await page.goto(`${server.url}/__admin/#token=another-token`)
  await textOf(page.locator('main')).toContain('Waiting for requests')
  expect(page.url()).not.toContain('token')
})

test('a banner stands while a config, module or data file is broken, and while the server is away', async () => {
  const good = { [CONFIG]: {}, 'db.json': data, 'middlewares/pass.js': 'export default (_req, _res, next) => next()' }
  const { page, folder, server } = await inspect(project(good))
  const banner = page.locator('.banner')

  for (const [name, content] of Object.entries(good)) {
    folder.write(name, '{ "broken')
    await textOf(banner).toContain(name)
    folder.write(name, content)
    await countOf(banner).toBe(0)
  }
  await server.close()
  await textOf(banner).toContain('does not answer')
})

test('the page follows the system into the dark, until the user chooses', async () => {
  const { page, press } = await inspect(project({ 'db.json': data }), 'Traffic', { colorScheme: 'dark' })
  const red = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)))

  expect(await red()).toBeLessThan(50)
  await press('Light or dark')
  await page.reload()
  await expect.poll(red).toBeGreaterThan(200)
})
