import type { Server } from 'node:http'
import type { Sessions } from '../auth/sessions.js'
import type { ConfigSource } from '../config/load.js'
import type { Database } from '../data/database.js'
import type { CrudRouter } from '../data/json-server/crud-router.js'
import type { StateFolder } from '../files/state-folder.js'
import type { LoopGuard } from '../forwarding/loop.js'
import type { Logger } from '../log/logger.js'
import type { App } from './app.js'
import type { Parts } from './parts.js'
import type { SideJob } from './sides/side-job.js'
import type { Workspaces } from './workspaces.js'

/** What outlives a reload. */
export interface Services extends App {
  source: ConfigSource
  /** Set when the process runs one port beside the API, and not the API. */
  job: SideJob | undefined
  log: Logger
  state: StateFolder
  database: Database
  workspaces: Workspaces
  sessions: Sessions
  router: CrudRouter
  loops: LoopGuard
  server: Server
  /** What users' scripts get when they import this package. */
  ownPackage: object
  /** The parts that serve now. An open event stream asks these, and not the ones that let it in. */
  current(): Parts
  /** What is broken now: a saved config, module or data file. */
  problems(): string[]
  url(): string
  adminToken(): string
}
