import { expect, test } from 'vitest'
import { basic } from '../support/client.js'
import { serve } from '../support/serve.js'

const data = {
  products: [{ id: 1 }],
  orders: [
    { id: 1, userId: 1, productId: 1, note: 'mine' },
    { id: 2, userId: '2', productId: 1, note: 'theirs' },
  ],
  lines: [{ id: 1, orderId: 2 }],
  reports: [{ id: 1, productId: 1, note: 'for managers' }],
}
const roles = { one: [], two: ['manager'], boss: ['admin', 'manager'] }

async function shop(options) {
  const users = Object.entries(roles).map(([username, list], i) => ({
    username,
    password: 'x',
    id: i + 1,
    roles: list,
  }))
  const started = await serve({ data, users, https: false, privateRoutes: { '/api/*': '/$1' }, ...options })
  return {
    ...started,
    ...Object.fromEntries(users.map(({ username }) => [username, started.api.with(basic(username, 'x'))])),
  }
}

test.each(['/api/reports', '/reports', '/api/reports/*', '^/api/reports'])(
  'the rule for %s holds at every URL that leads there',
  async (path) => {
    const { api, one, two } = await shop({ access: [{ path, roles: ['manager'] }], publicRoutes: ['^/api/'] })
    for (const url of [
      '/reports',
      '/api/REPORTS/1',
      '/api/products/1/reports',
      '/api/products?_embed=reports',
      '/reports/1/lines',
    ]) {
      expect([(await api.get(url)).status, (await one.get(url)).status, (await two.get(url)).status], url).toEqual([
        401, 403, 200,
      ])
    }
    expect((await one.get('/db')).text).not.toContain('for managers')
    expect((await one.post('/products/1/reports', [{}])).status).toBe(403)
    expect((await one.delete('/products/1')).status).toBe(403)
  },
)

test('a rule may be for some methods, and guards mocks too', async () => {
  const access = [
    { path: '/products', methods: ['delete'], roles: ['admin'] },
    { path: '/stats', roles: ['manager'] },
  ]
  const { one, two } = await shop({ access, mocks: [{ path: '/stats', response: {} }] })
  expect((await one.patch('/api/products/1', {})).status).toBe(200)
  expect((await one.post('/api/products/1', {}, { 'x-http-method-override': 'DELETE' })).status).toBe(403)
  expect([(await one.get('/stats')).status, (await two.get('/stats')).status]).toEqual([403, 200])
})

test('a user sees only their own records, by every way; an admin sees all', async () => {
  const { api, one, boss } = await shop({ collections: { orders: { owner: 'userId' } }, publicRoutes: ['^/api/'] })
  const urls = [
    '/orders',
    '/orders/2',
    '/orders?q=theirs',
    '/orders?userId=2',
    '/orders?_sort=id&_page=1',
    '/products/1/orders',
    '/products/1/orders/2',
    '/products?_embed=orders',
    '/lines?_expand=order',
    '/orders/2/lines?_embed=order',
    '/db',
  ]
  for (const url of urls) {
    expect((await one.get(url)).text, url).not.toContain('theirs')
    expect((await api.get(`/api${url}`)).text, url).not.toMatch(/theirs|mine/)
    expect((await boss.get(url)).text, url).toContain('theirs')
  }
  expect((await one.get('/orders?_limit=5')).headers['x-total-count']).toBe('1')
})

test('a user changes only their own records, and cannot make or give one to another', async () => {
  const { one, boss, server } = await shop({ collections: { orders: { owner: 'userId' } } })
  for (const method of ['PUT', 'PATCH', 'DELETE']) expect((await one.call(method, '/orders/2', {})).status).toBe(404)
  expect((await one.delete('/products/1')).status).toBe(403)
  expect(server.getData()).toEqual(data)
  expect((await one.post('/orders', [{ userId: 2 }, {}])).body.map(({ userId }) => userId)).toEqual([1, 1])
  expect((await one.patch('/orders/1', { userId: 2 })).body.userId).toBe(1)
  expect((await one.put('/orders/1', {})).body.userId).toBe(1)
  expect((await boss.post('/orders', [{ userId: 2 }, {}])).body.map(({ userId }) => userId)).toEqual([2, 3])
  expect((await boss.put('/orders/2', {})).body.userId).toBe('2')
})

test.each([
  ['/api/v1/reports', { '/api/v1/reports': '/$1' }],
  ['/api/v1/reports', { '/api/v1/reports/*': '/reports/$1' }],
  ['/api/v1/reports', { '/api/:version/*': '/$2' }],
  ['/api/v1/reports', { '^/api/v\\d+/(.*)$': '/$1' }],
  ['/api/v2/reports', { '^/api/(v1|v2)/(.*)': '/$2' }],
  ['^/api/v\\d+/(lines|reports)(/|$)', { '/api/:version/*': '/$2' }],
  ['/api/v1/reports', { '/api/v1/reports': '/reports?open=true' }],
  ['/admin', { '/admin/monthly/reports': '/reports' }],
  ['/admin', { '/admin/reports': '/reports?_sort=id' }],
  ['^/[a-z]{2}/api/reports', { '/:lang/api/*': '/$2' }],
])('the rule for %s holds behind the rewrites %j', async (path, privateRoutes) => {
  const { one } = await shop({ access: [{ path, roles: ['manager'] }], privateRoutes })
  for (const url of ['/reports', '/reports/1', '/products?_embed=reports'])
    expect((await one.get(url)).status, url).toBe(403)
  expect((await one.get('/db')).text).not.toContain('for managers')
  expect((await one.get('/products')).status).toBe(200)
})

test('an owner or a rule that has no effect gets a warning', async () => {
  const { log } = await shop({
    collections: { Orders: { owner: 'userId' } },
    access: [
      { path: '/api/raports', roles: [] },
      { path: '/api/lines', roles: [] },
    ],
  })
  expect(log()).toMatch(/collections\.Orders: is not in the data.*"orders"/)
  expect(log().match(/access\[\d\]/g)).toEqual(['access[0]'])
})
