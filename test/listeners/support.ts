import { clientFor } from '../support/client.js'
import { serve } from '../support/serve.js'

/** A server with one listener on a free port. `client` calls that port. */
export async function serveListener(listener, options = {}) {
  const served = await serve({ data: {}, https: false, listeners: [{ port: 0, ...listener }], ...options })
  const [port] = served.server.listenerPorts
  const url = `${listener.https ? 'https' : 'http'}://127.0.0.1:${port}`
  return { ...served, port, url, client: clientFor(url, served.server.ca) }
}
