import type { Request } from 'express'
import { eventsFor as visibleEvents } from '../data/routes/change-events.js'
import { View } from '../data/routes/view.js'
import { eventStage } from '../events/event-stage.js'
import type { Stage } from '../http/chain.js'
import { takeSocket } from '../http/endless.js'
import { exchangeOf, trace } from '../http/exchange.js'
import { HttpError } from '../http/http-error.js'
import { below } from '../routing/path.js'
import type { Parts } from './parts.js'
import type { Services } from './services.js'

/** Joins the event routes to the data and the guard. */
export function eventsFor({ mocks }: Parts, { workspaces, current }: Services): Stage {
  const isStillAllowed = (req: Request): boolean => {
    current().access.logins.renew(req)
    return current().access.wouldPass(req)
  }
  return eventStage({
    hubOf: (req) => workspaces.of(req).hub,
    isShadowed(req) {
      const workspace = workspaces.of(req)
      const isNamed = [...workspace.mocks, ...mocks.mocks].some(
        ({ config }) => below('/broadcast', config.path) !== undefined,
      )
      return isNamed || workspace.store.nameFor('broadcast') !== undefined
    },
    isStillAllowed,
    changesFor(req, collections) {
      const { store } = workspaces.of(req)
      const unknown = collections.find((name) => !store.has(name))
      if (unknown) throw new HttpError(400, `There is no collection "${unknown}". Correct "collections".`)
      return (report) =>
        store.subscribe((changes) => {
          const wanted = changes.filter(({ name }) => collections.includes(name))
          if (wanted.length === 0) return
          const { access, settings } = current()
          access.logins.renew(req)
          const view = new View(req, store, settings.config, access.policy.permit)
          for (const change of wanted) visibleEvents(view, change).forEach(report)
        })
    },
  })
}

/** Hands a WebSocket handshake that has passed the guard to the listeners that modules put on the Node.js server. */
export function moduleSockets({ server }: Services): Stage {
  return function sockets(req, res, next) {
    const listeners = exchangeOf(req).upgrade ? server.listeners('upgrade').slice(1) : []
    if (listeners.length === 0) return next()
    trace(req, 'module', 'WebSocket')
    const { socket, head } = takeSocket(req, res)
    for (const listener of listeners) listener.call(server, req, socket, head)
  }
}
