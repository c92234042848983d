import type { Request, Response } from 'express'
import { adminApi } from '../admin/admin-api.js'
import { type AdminRoute, adminStage } from '../admin/admin-stage.js'
import type { Health } from '../admin/controls.js'
import { callerOf } from '../auth/caller.js'
import { dataStage } from '../data/routes/data-stage.js'
import { STATE_FOLDER } from '../files/state-folder.js'
import type { Stage } from '../http/chain.js'
import { HttpError } from '../http/http-error.js'
import { moveTo } from '../http/location.js'
import { controlsFor } from './controls.js'
import type { Parts } from './parts.js'
import type { Services } from './services.js'

export const TOKEN_FILE = 'admin-token'

export function healthOf({ stopping, problems }: Services): Health {
  if (stopping.signal.aborted) return { ready: false, status: 'stopping' }
  return { ready: true, status: problems().length > 0 ? 'degraded' : 'ok' }
}

/** Joins the admin API to the rest of the server. */
export function adminFor({ settings: { config }, access: { logins } }: Parts, services: Services): Stage {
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
    const dropSandbox = (req: Request, res: Response): void => {
      if (!workspaces.drop(workspaces.of(req)))
        throw new HttpError(400, 'Name the sandbox in the header X-Mock-Sandbox.')
      res.json({ ok: true })
    }
    return [...api, { methods: ['DELETE'], path: '/sandbox', handle: dropSandbox }].map((route) => ({
      ...route,
      handle(req, res, path) {
        workspaces.enter(req, res)
        return route.handle(req, res, path)
      },
    }))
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
