import { expect, test } from 'vitest'
import { basic, bearer } from '../support/client.js'
import { CONFIG } from '../support/project.js'
import { serve, serveFolder, serveProject } from '../support/serve.js'

const LOGIN = '/api/v1/authenticate'
const login = { username: 'editor', password: 'pässword:1' }
const users = [{ ...login, id: 7, roles: ['staff'], claims: { plan: 'pro' } }]
const data = { notes: [{ id: 1 }] }
const claimsOf = (token) => JSON.parse(Buffer.from(token.split('.')[1], 'base64url').toString())

test('a login works as JSON, as Basic and as two headers, and its token in three places', async () => {
  const { api, log } = await serve({
    data,
    users: [...users, { username: 'plain', password: 'ascii-word' }],
    logging: 'verbose',
  })
  const answers = [
    await api.post(LOGIN, login),
    await api.post(LOGIN, undefined, basic(login.username, login.password)),
    await api.post(LOGIN, undefined, { username: 'plain', password: 'ascii-word' }),
  ]
  expect(answers.map(({ status }) => status)).toEqual([200, 200, 200])
  const [{ body, headers }] = answers
  const user = { username: 'editor', id: 7, roles: ['staff'], plan: 'pro' }
  expect(body).toMatchObject({ user, expiresIn: 28_800, token: headers.sessionid })
  expect(claimsOf(body.token)).toMatchObject(user)
  expect(headers['set-cookie'][0]).toMatch(/^sessionID=.*HttpOnly; Secure; SameSite=None/)
  for (const way of [
    bearer(body.token),
    { sessionID: body.token },
    { cookie: `a=b; sessionID=${body.token}` },
    basic(login.username, login.password),
  ]) {
    expect((await api.get('/api/v1/me', way)).body).toEqual(user)
  }
  await api.get(`/notes?token=${body.token}&password=ascii-word`)
  await expect.poll(log).toContain('refused: This route needs a login')
  for (const secret of [body.token, login.password, 'ascii-word']) expect(log()).not.toContain(secret)
})

test('wrong credentials get a 401 that raises no dialog for a script', async () => {
  const { api } = await serve({ data, users })
  const { token, refreshToken } = (await api.post(LOGIN, login)).body
  const [head, claims, signature] = token.split('.')
  const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url')
  const wrong = [
    {},
    basic('editor', ''),
    basic('nobody', ''),
    basic('constructor', 'x'),
    bearer(`${encode({ alg: 'none' })}.${claims}.`),
    bearer(`${head}.${encode({ ...claimsOf(token), roles: ['admin'] })}.${signature}`),
    bearer(refreshToken),
  ]
  for (const headers of wrong) {
    expect(await api.get('/notes', headers)).toMatchObject({
      status: 401,
      headers: { 'www-authenticate': expect.stringMatching(/^Bearer/) },
    })
  }
  expect((await api.get('/notes', { 'sec-fetch-mode': 'navigate' })).headers['www-authenticate']).toMatch(/^Basic/)
  expect((await api.post(LOGIN, { username: 'editor', password: { $ne: '' } })).status).toBe(400)
})

test('over 100 failed logins a minute for one name get 429, by either way', async () => {
  const { api } = await serve({ data, users: [...users, { username: 'other', password: 'x' }], https: false })
  for (let i = 0; i < 50; i++) {
    expect((await api.post(LOGIN, { ...login, password: 'no' })).status).toBe(401)
    expect((await api.get('/notes', basic('editor', 'no'))).status).toBe(401)
  }
  expect(await api.post(LOGIN, login)).toMatchObject({ status: 429, headers: { 'retry-after': expect.any(String) } })
  expect((await api.get('/notes', basic('other', 'x'))).status).toBe(200)
})

test('a token expires, and the cookie beside it does not hide that', async () => {
  const { api } = await serve({ data, users, auth: { expiresIn: '1s', loginRoute: '/auth/login' } })
  const { token, refreshToken } = (await api.post('/auth/login', login)).body
  await expect.poll(async () => (await api.get('/notes', bearer(token))).body.detail).toContain('expired')
  const fresh = (await api.post('/auth/refresh', { refreshToken })).body.token
  expect((await api.get('/notes', { ...bearer(token), cookie: `sessionID=${fresh}` })).status).toBe(401)
})

test('a refresh token works once, a logout ends both, and all of that survives a restart', async () => {
  const { api, server, folder } = await serveProject({ 'db.json': data, [CONFIG]: { users } })
  const [kept, ended] = [(await api.post(LOGIN, login)).body, (await api.post(LOGIN, login)).body]
  const twice = await Promise.all([1, 2].map(() => api.post('/api/v1/refresh', { refreshToken: kept.refreshToken })))
  expect(twice.map(({ status }) => status).sort()).toEqual([200, 401])
  expect((await api.post('/api/v1/logout', undefined, bearer(ended.token))).status).toBe(204)
  await server.close()

  const next = (await serveFolder(folder)).api
  expect((await next.get('/notes', bearer(kept.token))).status).toBe(200)
  expect((await next.get('/notes', bearer(ended.token))).status).toBe(401)
  for (const { refreshToken } of [kept, ended])
    expect((await next.post('/api/v1/refresh', { refreshToken })).status).toBe(401)

  folder.write(CONFIG, { users: [{ username: 'other', password: 'x' }] })
  await expect.poll(async () => (await next.get('/notes', bearer(kept.token))).status).toBe(401)
})

test("another project's token does not count, and auth: false turns the guard off", async () => {
  const [one, other, open] = await Promise.all([
    serve({ data, users }),
    serve({ data, users }),
    serve({ data, users, auth: false }),
  ])
  const { token } = (await one.api.post(LOGIN, login)).body
  expect((await other.api.get('/notes', bearer(token))).status).toBe(401)
  expect((await open.api.get('/notes')).status).toBe(200)
})
