import type { Request, Response } from 'express'
import { adminApi } from '../admin/admin-api.js'
import { type AdminRoute, adminStage } from '../admin/admin-stage.js'
import type { Health } from '../admin/controls.js'
import { callerOf } from '../auth/caller.js'
import { dataStage } from '../data/routes/data-stage.js'
import { resolveFrom } from '../files/paths.js'
import { STATE_FOLDER } from '../files/state-folder.js'
import type { Stage } from '../http/chain.js'
import { HttpError } from '../http/http-error.js'
import { moveTo } from '../http/location.js'
import { controlsFor } from './controls.js'
import type { Parts } from './parts.js'
import type { Services } from './services.js'
import { sandboxNameOf } from './workspaces.js'

export const TOKEN_FILE = 'admin-token'

export function healthOf({ stopping, problems }: Services): Health {
  if (stopping.signal.aborted) return { ready: false, status: 'stopping' }
  return { ready: true, status: problems().length > 0 ? 'degraded' : 'ok' }
}

/** Joins the admin API to the rest of the server. */
export function adminFor({ settings, access: { logins }, isProtected }: Parts, services: Services): Stage {
  const { config, root } = settings
  const { workspaces, router, log, sessions } = services
  const isConfigured = config.admin && config.admin.token !== undefined
  const data = dataStage({ config, storeOf: (req) => workspaces.of(req).store, permit: () => undefined, router, log })
  const noSuchData = (): never => {
    throw new HttpError(404, 'The data has no such route.')
  }

  async function routes(): Promise<AdminRoute[]> {
    const api = adminApi({
      controlsOf: (req) => controlsFor(() => workspaces.of(req), services),
      async tokenFor(username) {
        const user = logins.named(username)
        return user && (await sessions.issue(callerOf(user), logins.config)).token
      },
      browse(req, res, path) {
        moveTo(req, { path, query: req.query })
        return data(req, res, noSuchData)
      },
    })
    const inSandbox = api.map(
      (route): AdminRoute => ({
        ...route,
        handle(req, res, path) {
          workspaces.enter(req, res)
          return route.handle(req, res, path)
        },
      }),
    )
    return [...inSandbox, { methods: ['DELETE'], path: '/sandbox', handle: dropSandbox }, ...(await shelf())]
  }

  // Entering a sandbox would make it, and at the limit be refused: no way to free one that is not there.
  function dropSandbox(req: Request, res: Response): void {
    const name = sandboxNameOf(req)
    if (name === undefined) throw new HttpError(400, 'Name the sandbox in the header X-Mock-Sandbox.')
    if (workspaces.names.includes(name)) workspaces.drop(workspaces.sandbox(name))
    res.json({ ok: true })
  }

  async function shelf(): Promise<AdminRoute[]> {
    if (config.files === undefined) return [{ path: '/files/*', handle: noShelf }]
    const { shelfRoutes } = await import('../shelf/shelf-routes.js')
    return shelfRoutes(resolveFrom(root, config.files), isProtected)
  }

  return adminStage({
    token: services.adminToken,
    tokenHint: isConfigured
      ? 'It is "admin.token" in the config.'
      : `It is in the file ${STATE_FOLDER}/${TOKEN_FILE}, beside the config.`,
    health: () => healthOf(services),
    routes,
  })
}

function noShelf(): never {
  throw new HttpError(404, 'There is no file shelf. Name its folder as "files" in the config.')
}
