import autocannon from 'autocannon'

const CONNECTIONS = 16
/** A slow server gets longer, until it has answered this often. */
const LEAST_ANSWERS = 32
const LONGEST_SECONDS = 30

/**
 * Sends requests for `seconds`, checks every answer, and resolves to the answers a second.
 *
 * @param next Gives a request: `{ method, path, body, status, check }`.
 * @param most Ends the run after this many requests.
 */
export function measure(url, next, { seconds, headers = {}, most }) {
  let [count, last, wrong] = [0, 0, undefined]
  const step = {
    setupRequest(request, context) {
      const { method = 'GET', path, body, ...expected } = next()
      Object.assign(context, { path, status: 200, ...expected })
      return { ...request, method, path, body: body && JSON.stringify(body) }
    },
    onResponse(status, body, { path, status: wanted, check }) {
      count++
      last = performance.now()
      if (status !== wanted || !check(JSON.parse(body))) wrong ??= `${path} answered ${status} ${body.slice(0, 200)}`
    },
  }
  const options = {
    url,
    connections: CONNECTIONS,
    duration: LONGEST_SECONDS,
    timeout: 2 * LONGEST_SECONDS,
    sampleInt: 50,
    requests: [step],
  }
  const started = performance.now()
  const run = autocannon({ ...options, amount: most, headers: { 'content-type': 'application/json', ...headers } })
  const timer = setInterval(() => {
    const elapsed = (performance.now() - started) / 1000
    if ((elapsed >= seconds && count >= LEAST_ANSWERS) || elapsed >= LONGEST_SECONDS) run.stop()
  }, 50)
  return run.then(({ errors }) => {
    clearInterval(timer)
    if (wrong || errors > 0) throw new Error(wrong ?? `${errors} requests failed.`)
    return count === 0 ? 0 : count / ((last - started) / 1000)
  })
}
