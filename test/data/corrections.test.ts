import { expect, test } from 'vitest'
import { serve, serveProject } from '../support/serve.js'

const blog = () => ({
  posts: [
    { id: 1, title: 'first', views: 50, tags: ['red', 'blue'] },
    { id: 2, title: 'Second', views: 150, tags: [] },
    { id: 3, title: 'third', views: 250 },
  ],
  comments: [
    { id: 1, postId: 1 },
    { id: 2, postId: '1' },
    { id: 3, postId: 99 },
    { id: 4, postId: null },
  ],
  likes: [{ id: 1, commentId: 1 }],
})
const open = (options = {}) => serve({ data: blog(), https: false, ...options })
const ids = (response) => response.body.map(({ id }) => id)
const json = { 'content-type': 'application/json' }

test('a delete removes the target and the records that point at it, and nothing else', async () => {
  const { api } = await open()
  expect(await api.delete('/posts/42')).toMatchObject({ status: 404, body: {} })
  expect((await api.delete('/posts/1')).status).toBe(200)
  expect(ids(await api.get('/comments?_expand=post'))).toEqual([3, 4])
  expect(ids(await api.get('/likes'))).toEqual([1])
})

test.each([
  [{ posts: { onDelete: 'restrict' } }, '', 409, [1, 2, 3, 4], [1]],
  [{ posts: { onDelete: 'keep' } }, '', 200, [1, 2, 3, 4], [1]],
  [{ posts: { onDelete: 'keep' } }, '?_dependent=comments', 200, [3, 4], [1]],
  [{ comments: { onDelete: 'cascade' } }, '', 200, [3, 4], []],
  [{ comments: { onDelete: 'restrict' } }, '', 409, [1, 2, 3, 4], [1]],
])('with %j, DELETE /posts/1%s is %i', async (collections, search, status, comments, likes) => {
  const { api } = await open({ collections })
  expect((await api.delete(`/posts/1${search}`)).status).toBe(status)
  expect([ids(await api.get('/comments')), ids(await api.get('/likes'))]).toEqual([comments, likes])
})

test("a nested route uses the parent id's type, and needs its parent", async () => {
  const { api, server } = await open()
  const created = await api.post('/posts/2/comments', { text: 'x' })
  expect(created.body).toEqual({ text: 'x', postId: 2, id: 5 })
  expect(created.headers.location).toBe(`${server.url}/posts/2/comments/5`)
  expect((await api.get('/posts/1?_embed=comments')).body.comments).toHaveLength(2)
  expect((await api.get('/posts/1/comments/2')).status).toBe(200)
  expect((await api.get('/posts/2/comments/2')).status).toBe(404)
  expect((await api.post('/posts/99/comments', {})).status).toBe(404)
})

test('an array is created whole or not at all, and an id that exists is 409', async () => {
  const { api } = await open()
  expect((await api.post('/posts', { id: '1' })).status).toBe(409)
  expect((await api.post('/posts', [{}, { id: 2 }])).status).toBe(409)
  expect((await api.post('/posts', [{}, 'text'])).status).toBe(400)
  expect(ids(await api.post('/posts', [{}, { id: 4 }, {}]))).toEqual([5, 4, 6])
  expect(ids(await api.get('/posts'))).toEqual([1, 2, 3, 5, 4, 6])
})

const multipart = (part) => [
  `--b\r\nContent-Disposition: form-data; ${part}\r\n--b--\r\n`,
  'multipart/form-data; boundary=b',
]
test.each([
  ['{"title":"x"}', 'application/merge-patch+json', 201],
  ['title=x', 'application/x-www-form-urlencoded', 201],
  [...multipart('name="title"\r\n\r\nx'), 201],
  [...multipart('name="photo"; filename="a.png"\r\n\r\nbytes'), 415],
  ['--b\r\nbroken', 'multipart/form-data; boundary=b', 415],
  ['title', 'text/plain', 415],
  ['"text"', 'application/json', 400],
  ['null', 'application/json', 400],
  ['{"title":', 'application/json', 400],
  [`${'{"a":'.repeat(101)}1${'}'.repeat(101)}`, 'application/json', 400],
])('the body %j as %s gets %i', async (body, type, status) => {
  const { api } = await open()
  expect((await api.post('/posts', body, { 'content-type': type })).status).toBe(status)
  expect((await api.get('/posts?id=4')).body).toEqual(status === 201 ? [{ id: 4, title: 'x' }] : [])
})

test('a body over 10 MB gets 413', async () => {
  const { api } = await open()
  const response = await api.post('/posts', { text: 'x'.repeat(10 * 1024 * 1024) }, { connection: 'keep-alive' })
  expect(response).toMatchObject({
    status: 413,
    headers: { 'content-type': 'application/problem+json; charset=utf-8' },
  })
})

test('long numbers are kept digit for digit, as ids too', async () => {
  const { api, server, folder } = await serveProject(
    { 'db.json': '{"a":[{"id":12345678901234567890},{"id":12345678901234567891}]}' },
    { https: false },
  )
  expect((await api.get('/a/12345678901234567891')).text).toContain('12345678901234567891')
  expect((await api.get('/a?id_gte=12345678901234567891')).body).toHaveLength(1)
  expect((await api.post('/a', '{"n":0.12345678901234567890123}', json)).text).toContain('"id": 12345678901234567892')
  server.db.get('a').push({ id: 1 }).write()
  await server.close()
  expect(folder.read('db.json')).toBe(
    '{"a":[{"id":12345678901234567890},{"id":12345678901234567891},{"n":0.12345678901234567890123,"id":12345678901234567892},{"id":1}]}',
  )
})

test('a broken regular expression is 400, and one that would backtrack is answered', async () => {
  const { api } = await serve({ data: { posts: [{ id: 1, title: `${'a'.repeat(5000)}!` }] }, https: false })
  expect((await api.get('/posts?title_like=(')).body.detail).toContain('title_like')
  expect((await api.get('/posts?title_like=(a%2B)%2B$')).body).toEqual([])
  expect((await api.get('/posts?title_like=(a{999}){999}')).status).toBe(400)
})

test('__proto__ and constructor are plain data', async () => {
  const { api } = await open()
  const body = '{"__proto__":{"polluted":true},"constructor":{"prototype":{"polluted":true}},"toString":1}'
  for (const [method, path] of [
    ['POST', '/posts'],
    ['PATCH', '/posts/1'],
  ]) {
    expect((await api.call(method, path, body, json)).text).toContain('"__proto__"')
  }
  expect(ids(await api.get('/posts?__proto__.polluted=true&_sort=constructor&q=true'))).toEqual([1, 4])
  expect((await api.get('/posts/1?_embed=__proto__&_expand=constructor&a[__proto__][polluted]=1')).status).toBe(200)
  for (const path of ['/__proto__', '/constructor', '/posts/__proto__', '/posts/1/constructor']) {
    expect((await api.get(path)).status).toBe(404)
  }
  expect({}.polluted).toBeUndefined()
})

test.each([
  ['tags=red', [1]],
  ['views:gt=150', [3]],
  ['views:gte=150&views:lt=250', [2]],
  ['views:lte=50', [1]],
  ['views_gt=100&_sort=-views', [3, 2]],
  ['title:eq=first', [1]],
  ['title:ne=first', [2, 3]],
  ['id:in=1,3', [1, 3]],
  ['title:contains=IR', [1, 3]],
  ['title:startsWith=sec', [2]],
  ['title:endsWith=d', [2, 3]],
  [`_where=${encodeURIComponent('{"or":[{"views":{"gt":200}},{"title":{"eq":"first"}}]}')}`, [1, 3]],
])('?%s finds %j', async (search, expected) => {
  expect(ids(await (await open()).api.get(`/posts?${search}`))).toEqual(expected)
})

test("json-server 1's envelope and parent embed work, and an unknown filter is logged", async () => {
  const { api, log } = await open()
  const { body } = await api.get('/posts?_page=2&_per_page=2')
  expect(body).toEqual({ first: 1, prev: 1, next: null, last: 2, pages: 2, items: 3, data: [blog().posts[2]] })
  expect((await api.get('/comments/1?_embed=post')).body.post.title).toBe('first')
  expect((await api.get('/posts?_where=nope')).status).toBe(400)
  expect((await api.get('/posts?titel=x')).body).toHaveLength(3)
  expect(log()).toContain('"titel", so that filter is ignored')
})

test('a collection may name its id field', async () => {
  const data = { posts: [{ post_id: 7 }], comments: [{ id: 1, postId: 7 }] }
  const { api } = await serve({ data, https: false, collections: { posts: { id: 'post_id' } } })
  expect((await api.get('/posts/7?_embed=comments')).body.comments).toHaveLength(1)
  expect((await api.post('/posts', {})).headers.location).toMatch(/\/posts\/8$/)
})

test('a stale If-Match gets 412, and a fresh If-None-Match 304', async () => {
  const { api } = await open()
  const { etag } = (await api.get('/posts/1')).headers
  const withComments = (await api.get('/posts/1?_embed=comments')).headers.etag
  expect((await api.get('/posts/1', { 'if-none-match': etag })).status).toBe(304)
  const changed = await api.patch('/posts/1', { views: 1 }, { 'if-match': withComments })
  expect(changed.status).toBe(200)
  for (const method of ['PUT', 'PATCH', 'DELETE'])
    expect((await api.call(method, '/posts/1', {}, { 'if-match': etag })).status).toBe(412)
  expect((await api.delete('/posts/1', { 'if-match': changed.headers.etag })).status).toBe(200)
})

test('indexes stay right through thousands of deletes', async () => {
  const posts = Array.from({ length: 3000 }, (_, i) => ({ id: i + 1, views: i % 7 }))
  const { api, server } = await serve({ data: { posts }, https: false })
  const paths = ['/posts?views=3&_limit=2', '/posts?views_gte=6&_sort=views&_limit=2']
  for (const path of paths) await api.get(path)
  server.setData({ posts: posts.slice(2100) })
  expect([ids(await api.get(paths[0])), ids(await api.get(paths[1]))]).toEqual([
    [2104, 2111],
    [2107, 2114],
  ])
})
