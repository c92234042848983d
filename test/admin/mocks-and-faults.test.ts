import { symlinkSync } from 'node:fs'
import { expect, test } from 'vitest'
import { CONFIG } from '../support/project.js'
import { serve, serveProject } from '../support/serve.js'

const data = { posts: [{ id: 1 }] }
const says = (path, json) => ({ path, response: { json } })

test('a run-time mock beats the config and the data until it is deleted', async () => {
  const { api, admin } = await serve({ data, mocks: [says('/a', 'config')] })

  expect((await admin.post('/__admin/mocks', [says('/a', 'added'), says('/posts', 'added')])).status).toBe(201)
  expect((await admin.get('/__admin/mocks')).body).toMatchObject([{ path: '/a' }, { path: '/posts' }])
  expect((await api.get('/a')).body).toBe('added')
  await admin.delete('/__admin/mocks/0')
  expect([(await api.get('/a')).body, (await api.get('/posts')).body]).toEqual(['config', 'added'])
  await admin.delete('/__admin/mocks')
  expect((await api.get('/posts')).body).toEqual(data.posts)
})

test('a run-time fault strikes its route until it is deleted, and never the admin API', async () => {
  const { api, admin } = await serve({ data })
  const faults = [
    { path: '/posts', method: 'POST', status: 409 },
    { path: '/*', status: 503 },
  ]
  await admin.post('/__admin/faults', faults)

  expect((await admin.get('/__admin/faults')).body).toEqual(faults)
  expect((await api.get('/posts')).status).toBe(503)
  await admin.delete('/__admin/faults/1')
  expect([(await api.get('/posts')).status, (await api.post('/posts', {})).status]).toEqual([200, 409])
  await admin.delete('/__admin/faults')
  expect((await api.post('/posts', {})).body).toEqual({ id: 2 })
})

test('a list with a mistake adds nothing, and the answer names the key', async () => {
  const { admin, server } = await serve({ data })
  const mocks = await admin.post('/__admin/mocks', [says('/a', 1), { path: '/b', response: { code: 42 } }])
  const faults = await admin.post('/__admin/faults', { path: '/a', staus: 500 })

  expect(mocks.body).toMatchObject({ status: 400, detail: expect.stringContaining('[1].response.code') })
  expect(faults.body).toMatchObject({ status: 400, detail: expect.stringContaining('staus') })
  expect((await admin.post('/__admin/mocks')).status).toBe(400)
  expect([server.getMocks(), server.getFaults()]).toEqual([[], []])
})

test('a place that the list does not have deletes nothing', async () => {
  const { admin, server } = await serve({ data })
  server.addMocks(says('/a', 1))

  for (const index of ['1', '-1', 'length', '0.5'])
    expect((await admin.delete(`/__admin/mocks/${index}`)).status).toBe(404)
  expect(server.getMocks()).toHaveLength(1)
})

test('more than 1000 are refused', async () => {
  const { admin } = await serve({ data })
  const many = Array.from({ length: 1001 }, (_, index) => says(`/${index}`, index))

  expect((await admin.post('/__admin/mocks', many)).body).toMatchObject({
    status: 400,
    detail: expect.stringContaining('1000'),
  })
})

test('a run-time mock can name a file in mocksDir, and no other', async () => {
  const files = {
    'db.json': data,
    'canned/a.txt': 'inside',
    'outside.txt': 'outside',
    [CONFIG]: { mocksDir: 'canned' },
  }
  const { api, admin, folder } = await serveProject(files)
  const add = async (file) => (await admin.post('/__admin/mocks', { path: '/file', responses: [{ file }] })).status
  symlinkSync(folder.path('outside.txt'), folder.path('canned/link.txt'))

  for (const file of ['../outside.txt', folder.path('outside.txt'), 'link.txt', '../db.json'])
    expect(await add(file)).toBe(400)
  expect(await add('a.txt')).toBe(201)
  expect((await api.get('/file')).text).toBe('inside')
})
