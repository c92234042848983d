import type { Server } from 'node:http'
import { keyText } from '../../config/validate.js'
import type { KeyPath } from '../../files/document.js'
import type { Handler } from '../../forwarding/handler.js'
import { type Listening, listen } from '../../http/listen.js'
import { interceptAuthority } from '../../proxy/intercept-authority.js'
import { intercepts } from '../../proxy/setup.js'
import { certificateFolder } from '../../tls/identity.js'
import type { Runtime } from '../runtime.js'
import { homeOf, sideServer } from './side-home.js'
import type { Sides } from './side-parts.js'
import type { BuiltProxy } from './side-proxy.js'

export interface OpenSides {
  proxyPort: number | undefined
  listenerPorts: number[]
  /** What to print at start-up. */
  lines: string[]
}

export interface SidePorts {
  /** @param ports Gets each port as it opens, so that a later failure can close it. */
  open(ports: Listening[]): Promise<OpenSides>
  interceptCa(): Promise<string>
}

/** The sockets of the forward proxy and the listeners. Each request goes to the parts that serve at that moment. */
export function sidePorts({ services, identity }: Runtime): SidePorts {
  const { log, state, job, current } = services
  const sides = (): Sides => current().sides as Sides
  const folder = state.kept ? certificateFolder(current().settings.root) : undefined
  const authority = interceptAuthority({ folder, log })

  async function open(ports: Listening[]): Promise<OpenSides> {
    const { proxy, listeners } = sides()
    const opened: OpenSides = { proxyPort: undefined, listenerPorts: [], lines: [] }
    const take = async (
      server: Server,
      side: BuiltProxy | Sides['listeners'][number],
      path: KeyPath,
    ): Promise<number> => {
      const { port, host } = side.config
      const listening = await listen(server, { port, host, setting: job?.portSetting ?? `"${keyText(path)}"` })
      ports.push(listening)
      opened.lines.push(...side.describe(listening.port, 'is listening'))
      return listening.port
    }
    if (proxy) {
      // A client has to trust the authority before its first request.
      if (intercepts(proxy.config)) await authority()
      const server = (await import('../../proxy/proxy-server.js')).proxyServer({
        log,
        authority,
        home: homeOf(services),
        current: () => sides().proxy as BuiltProxy,
        createServer: (handle) => sideServer(services, handle),
      })
      opened.proxyPort = await take(server, proxy, ['forwardProxy', 'port'])
    }
    for (const [index, listener] of listeners.entries()) {
      const { https, path } = listener.config
      const handle: Handler = (req, res) => sides().listeners[index]?.handle(req, res)
      const { server } = sideServer(services, handle, listener.tls ?? (https ? identity?.options : undefined))
      opened.listenerPorts.push(await take(server, listener, path[0] === 'rprox' ? ['rprox'] : [...path, 'port']))
    }
    return opened
  }

  return { open, interceptCa: async () => (await authority()).pair.cert }
}
