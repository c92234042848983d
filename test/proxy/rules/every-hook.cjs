// A rule in AnyProxy's manner, which does something else for each path.
const later = (value) => new Promise((resolve) => setTimeout(resolve, 5, value))
const text = (statusCode, body) => ({ response: { statusCode, header: { 'Content-Type': 'text/plain' }, body } })

module.exports = {
  summary: 'Every hook',

  *beforeSendRequest(detail) {
    const { requestOptions: options, protocol, url } = detail
    switch (options.path.split('?')[0]) {
      case '/describe':
        return text(
          200,
          JSON.stringify({
            protocol,
            url,
            ...options,
            data: [...detail.requestData],
            keys: Object.keys(detail).sort(),
          }),
        )
      case '/local':
        return text(201, yield later('from the rule'))
      case '/yields':
        return text(
          200,
          JSON.stringify([
            yield [later(1), later(2)],
            yield { a: later(3) },
            yield (done) => done(null, 4),
            yield this.inner(),
          ]),
        )
      case '/caught':
        try {
          return yield Promise.reject(new Error('no'))
        } catch (error) {
          return text(200, error.message)
        }
      case '/in-place':
        options.headers['user-agent'] = 'rule'
        options.path = '/moved'
        return null
      case '/top-level':
        detail.requestData = 'ignored'
        return null
      case '/whole':
        detail.requestData = 'counted'
        return detail
      case '/empty':
        return { requestData: '' }
      case '/method':
        return { requestOptions: { ...options, method: 'PUT' }, requestData: Buffer.from('größer') }
      case '/elsewhere':
        return { protocol: 'https', requestOptions: { ...options, port: options.headers['X-Port'] } }
      case '/throws':
        throw new Error('thrown')
      default:
        return null
    }
  },

  *inner() {
    return yield later(5)
  },

  async beforeSendResponse({ requestOptions: { path } }, { response }) {
    if (path === '/local' || path === '/packed') return { response: { ...response, body: `${response.body} and more` } }
    if (path === '/status') {
      response.statusCode = 404
      response.header['X-Rule'] = response.header['X-Real']
      response.header['Set-Cookie'].push('c=3')
    }
    if (path === '/throws-late') throw new Error('thrown late')
    return null
  },

  *beforeDealHttpsRequest({ host }) {
    return yield later(/^localhost:\d+$/.test(host))
  },

  onError: (_detail, error) => Promise.resolve(text(503, error.code ?? error.message)),
}
