import { existsSync, readdirSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { run } from '../support/command.js'
import { CONFIG, project } from '../support/project.js'
import { refusalOf, serveFolder, serveProject } from '../support/serve.js'

const layouts = {
  file: { databaseFile: 'db.json', files: (data) => ({ 'db.json': data }) },
  folder: {
    databaseFile: 'data',
    files: (data) => Object.fromEntries(Object.entries(data).map(([name, rows]) => [`data/${name}.json`, rows])),
  },
}
const rows = (...ids) => ids.map((id) => ({ id }))

describe.each(Object.entries(layouts))('with a %s', (_name, { databaseFile, files }) => {
  /** Writes through the API, stops, and gives the folder with a way to read all data after a new start. */
  async function afterWrites(method) {
    const fixtures = files({ posts: rows(1, 2) })
    const folder = project({ ...fixtures, [CONFIG]: { https: false, databaseFile, persist: method } })
    const { api, server } = await serveFolder(folder)
    await api.delete('/posts/1')
    await api.post('/posts', { id: 10 })
    await server.close()
    for (const [name, content] of Object.entries(fixtures)) expect(folder.json(name)).toEqual(content)
    const restarted = async () => {
      const next = await serveFolder(folder)
      return next.server.close().then(() => next.server.getData())
    }
    return { folder, restarted }
  }
  const extend = (folder) => {
    for (const [name, content] of Object.entries(files({ posts: rows(1, 2, 3), tags: rows(1) })))
      folder.write(name, content)
  }

  test.each([
    ['copy', { posts: rows(2, 10) }, { posts: rows(2, 10) }],
    ['update', { posts: rows(2, 10) }, { posts: rows(1, 2, 3), tags: rows(1) }],
    ['merge', { posts: rows(2, 10) }, { posts: rows(2, 10, 3), tags: rows(1) }],
    ['memory', { posts: rows(1, 2) }, { posts: rows(1, 2, 3), tags: rows(1) }],
  ])('%s leaves the fixtures alone, and follows them in its own way', async (method, restartedData, extendedData) => {
    const { folder, restarted } = await afterWrites(method)
    expect(await restarted()).toEqual(restartedData)
    extend(folder)
    expect(await restarted()).toEqual(extendedData)
    const aside = existsSync(folder.path('.secure-json-server/aside'))
      ? readdirSync(folder.path('.secure-json-server/aside'))
      : []
    expect(aside.map((name) => folder.json(`.secure-json-server/aside/${name}`))).toEqual(
      method === 'update' ? [restartedData] : [],
    )
  })

  test('merge takes in fixtures that are saved while it runs', async () => {
    const { folder } = await afterWrites('merge')
    const { server } = await serveFolder(folder)
    extend(folder)
    await expect.poll(() => server.getData()).toEqual({ posts: rows(2, 10, 3), tags: rows(1) })
  })

  test('reset returns the working copy to the fixtures', async () => {
    const { folder, restarted } = await afterWrites('copy')
    expect((await run(folder, ['reset'])).code).toBe(0)
    expect(await restarted()).toEqual({ posts: rows(1, 2) })
  })
})

test('target names the working copy, and content fills a missing data file', async () => {
  const content = { posts: rows(1) }
  const copied = await serveProject({}, { https: false, persist: { method: 'copy', target: 'work/db.json', content } })
  const linked = await serveProject({}, { https: false, persist: { content } })
  expect([copied.folder.json('work/db.json'), linked.folder.json('db.json')]).toEqual([content, content])
})

test('a target that is the fixtures is refused, and reset never touches a linked file', async () => {
  const files = { 'db.json': { posts: rows(1) } }
  expect(await refusalOf(files, { persist: { method: 'copy', target: 'db.json' } })).toContain('overlaps')
  const folder = project(files)
  expect(await run(folder, ['reset'])).toMatchObject({ code: 1, output: expect.stringContaining('no working copy') })
  expect(folder.json('db.json')).toEqual(files['db.json'])
})
