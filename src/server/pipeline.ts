import type { Request, Response } from 'express'
import { dataStage } from '../data/routes/data-stage.js'
import { body } from '../http/body.js'
import { chain } from '../http/chain.js'
import { edge } from '../http/edge.js'
import { logRequest } from '../http/request-log.js'
import { faultStage } from '../mocks/faults.js'
import { mockStage } from '../mocks/mock-stage.js'
import { adminFor } from './admin.js'
import { errorHandling, notFound } from './endings.js'
import { eventsFor, moduleSockets } from './events.js'
import type { Parts } from './parts.js'
import type { Services } from './services.js'
import { recordTraffic, rewriteStage, sandboxStage, staticFor } from './stages.js'

export type Pipeline = (req: Request, res: Response) => void

/** The path of a request. A stage that is switched off is not on it. */
export function buildPipeline(parts: Parts, services: Services): Pipeline {
  const { config } = parts.settings
  const { access, upstreams, isForData } = parts
  const { log, workspaces, router } = services
  const statics = staticFor(parts)
  const mayBeForwarded = (req: Request): boolean => upstreams?.prefixFor(req) !== undefined && !parts.isClaimed(req)
  const storeOf = (req: Request) => workspaces.of(req).store

  const stages = chain([
    edge(config, log),
    sandboxStage(services),
    config.admin && adminFor(parts, services),
    statics?.files,
    access.identify,
    config.useJsonServerBodyParser && body({ isForData, mayBeForwarded }),
    faultStage({ faults: parts.faults, seed: config.faultSeed, stateOf: workspaces.of, wouldPass: access.wouldPass }),
    config.readOnly && access.readOnly,
    access.guarded,
    mockStage(parts.mocks, workspaces.of),
    config.broadcast && eventsFor(parts, services),
    moduleSockets(services),
    config.useJsonServerRewriter && rewriteStage(parts.rewrites),
    config.useJsonServerRouter && dataStage({ config, storeOf, permit: access.policy.permit, router, log }),
    upstreams?.stage,
    statics?.fallback,
    notFound(parts, services),
  ])
  const fail = errorHandling(parts, services)

  return function serve(req, res) {
    logRequest(req, res, log)
    if (config.admin) recordTraffic(req, res, services)
    stages(req, res, fail(req, res))
  }
}
