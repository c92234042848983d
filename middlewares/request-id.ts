import { randomUUID } from 'node:crypto'
import type { Middleware } from 'secure-json-server'

// A pass-through: it sees every request, and calls next() to let it go on.
const requestId: Middleware = (_req, res, next) => {
  res.setHeader('X-Request-Id', randomUUID())
  next()
}

export default requestId
