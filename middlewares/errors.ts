import { type ErrorHandler, HttpError } from 'secure-json-server'

// An error handler: it has four parameters. This one adds the request's id to the problem document, and passes it on.
const errors: ErrorHandler = (error, _req, res, next) => {
  if (error instanceof HttpError) error.extra.requestId = res.getHeader('X-Request-Id')
  next(error)
}

export default errors
