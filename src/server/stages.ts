import type { Request, Response } from 'express'
import { ADMIN_PATH } from '../admin/admin-stage.js'
import type { Stage } from '../http/chain.js'
import { exchangeOf, trace } from '../http/exchange.js'
import { moveTo, pathOf } from '../http/location.js'
import { below } from '../routing/path.js'
import type { Rewrites } from '../routing/rewrites.js'
import { type StaticFiles, staticFiles } from '../static/static-files.js'
import { capture } from '../traffic/capture.js'
import type { Parts } from './parts.js'
import type { Services } from './services.js'

export function sandboxStage({ workspaces }: Services): Stage {
  return function sandbox(req, res, next) {
    // The admin API enters the sandbox itself, once it has seen the token.
    if (below(ADMIN_PATH, pathOf(req)) === undefined) workspaces.enter(req, res)
    next()
  }
}

export function recordTraffic(req: Request, res: Response, { workspaces }: Services): void {
  capture(req, res, (captured) => {
    if (below(ADMIN_PATH, captured.path) === undefined) workspaces.of(req).traffic.add(captured)
  })
}

export function staticFor({ mounts, isProtected, isClaimed, rewrites, upstreams }: Parts): StaticFiles | undefined {
  if (mounts.length === 0) return undefined
  const isApi = (req: Request): boolean => {
    const location = { path: exchangeOf(req).callerPath, query: req.query }
    return isClaimed(req) || rewrites.apply(location) !== location || (upstreams?.prefixFor(req) ?? '/') !== '/'
  }
  return staticFiles({ mounts, isProtected, isClaimed: isApi })
}

export function rewriteStage(rewrites: Rewrites): Stage {
  return function rewrite(req, res, next) {
    const from = { path: pathOf(req), query: req.query }
    if (from.path === '/__rules' && req.method === 'GET') return res.json(rewrites)
    const to = rewrites.apply(from)
    if (to !== from) {
      moveTo(req, to)
      trace(req, 'rewrite', `${from.path} → ${to.path}`)
    }
    next()
  }
}
