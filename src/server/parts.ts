import { join } from 'node:path'
import type { Request } from 'express'
import type { Settings } from '../config/load.js'
import type { StaticMount } from '../config/schema/mocks.js'
import { targetOf } from '../data/routes/target.js'
import { eventsClaim } from '../events/event-stage.js'
import { resolveFrom, statOf } from '../files/paths.js'
import { describeMistake, shortPath } from '../files/setup-error.js'
import type { Watched } from '../files/watch.js'
import { pathOf } from '../http/location.js'
import type { IsProtected } from '../http/send-file.js'
import { compileFault, type Fault } from '../mocks/faults.js'
import { loadMocks, type MockSet } from '../mocks/load-mocks.js'
import { mocksClaim } from '../mocks/mock-stage.js'
import { discoverModules } from '../modules/discover.js'
import { type Modules, mountModules } from '../modules/mount.js'
import { ScriptLoader } from '../modules/script-loader.js'
import { Rewrites } from '../routing/rewrites.js'
import { takes } from '../routing/route.js'
import { readCertificates } from '../tls/own-certificate.js'
import type { Upstreams } from '../upstream/upstreams.js'
import { type Access, adaptAction, buildAccess, OWN_AUTH } from './access.js'
import { allOrMistakes } from './all-or-mistakes.js'
import { protectedFiles } from './protected-files.js'
import type { Services } from './services.js'
import { hasSides } from './sides/side-config.js'
import type { Sides } from './sides/side-parts.js'

/** All that is made from one version of the config and the modules. A reload makes it anew. */
export interface Parts {
  settings: Settings
  warnings: string[]
  /** Why files in `middlewares/` could not load, and were skipped. */
  unloadable: string[]
  loader: ScriptLoader
  modules: Modules
  rewrites: Rewrites
  access: Access
  mocks: MockSet
  faults: Fault[]
  mounts: StaticMount[]
  upstreams: Upstreams | undefined
  /** The forward proxy and the listeners, if the config has any. */
  sides: Sides | undefined
  isProtected: IsProtected
  /** Whether the request leads to a collection. */
  isForData(req: Request): boolean
  /** Whether a route of this server, other than the upstream, has the request's method and path. */
  isClaimed(req: Request): boolean
  close(): Promise<void>
}

/** @throws SetupError, having closed whatever it had started. */
export async function buildParts(
  settings: Settings,
  services: Services,
  watched: Watched,
  previous?: Parts,
): Promise<Parts> {
  const { config } = settings
  const { state, log, workspaces, ownPackage, sessions, loops } = services
  const warnings = [...settings.warnings]
  const loader = new ScriptLoader({ watched, state, ownPackage })
  const mounted = new Set(previous?.modules.list.flatMap(({ file }) => file ?? []))
  const mayAutoload = !services.source.isDetached
  const unloadable: string[] = []
  const moduleFiles: string[] = []
  const isProtected = protectedFiles(settings, services, moduleFiles)
  const readAuthorities = (file: string): string[] => {
    watched.add(file)
    return readCertificates(file).map(String)
  }
  const [found, mocks, upstreams, sides] = await allOrMistakes(
    () => discoverModules({ settings, loader, watched, ownAuth: OWN_AUTH, warnings, unloadable, mayAutoload, mounted }),
    async () => loadMocks({ settings, watched, warnings, isProtected }),
    async () => {
      if (config.upstream.length === 0 || config.replay) return undefined
      const isOwnCredential = (name: string, value: string): boolean => access.logins.owns(name, value)
      return (await import('../upstream/upstreams.js')).upstreams({
        settings,
        loops,
        log,
        readAuthorities,
        isOwnCredential,
      })
    },
    async () => {
      if (!hasSides(config)) return undefined
      const { buildSides } = await import('./sides/side-parts.js')
      return buildSides({ settings, services, loader, warnings, isProtected, readAuthorities })
    },
  )
  moduleFiles.push(...found.flatMap(({ file }) => file ?? []), ...(sides?.secretFiles ?? []))
  const modules = await mountModules(found, {
    settings,
    app: services.app,
    server: services.server,
    loader,
    log,
    adaptAction,
  })
  const rewrites = config.useJsonServerRewriter
    ? new Rewrites(config.privateRoutes, modules.rewrites)
    : new Rewrites({})

  const isForData = (req: Request): boolean => {
    const { path } = rewrites.apply({ path: pathOf(req), query: req.query })
    return config.useJsonServerRouter && targetOf(workspaces.of(req).store, req.method, path) !== undefined
  }
  const isUsersRoute = (req: Request): boolean =>
    modules.list.some(({ actions }) => actions.some((action) => takes(action, req.method, pathOf(req)))) ||
    mocksClaim(mocks, workspaces.of(req), req) ||
    isForData(req)
  const access = buildAccess({ config, modules, rewrites, sessions, isUsersRoute })
  const mounts = mountsOf(settings, watched, mayAutoload, warnings)
  return {
    settings,
    warnings,
    unloadable,
    loader,
    modules,
    rewrites,
    access,
    mocks,
    faults: [...(config.delay ? [{ path: '/*', delay: config.delay }] : []), ...config.faults].map(compileFault),
    mounts,
    upstreams,
    sides,
    isProtected,
    isForData,
    isClaimed: (req) =>
      isUsersRoute(req) ||
      access.sessionRoutes.some((route) => takes(route, req.method, pathOf(req))) ||
      (config.broadcast && eventsClaim(req.method, pathOf(req))),
    async close() {
      upstreams?.close()
      sides?.close()
      await modules.close()
    },
  }
}

function mountsOf(
  { config, root, locate }: Settings,
  watched: Watched,
  hasProject: boolean,
  warnings: string[],
): StaticMount[] {
  if (!config.includeJsonServerMiddlewares) return []
  const mounts = (config.static ?? []).map((mount) => ({ ...mount, dir: resolveFrom(root, mount.dir) }))
  for (const { dir } of mounts.filter((mount) => !statOf(mount.dir)?.isDirectory())) {
    warnings.push(
      describeMistake({
        ...locate(['static']),
        message: `${shortPath(dir)} is not a folder. It is served once it is.`,
      }),
    )
  }
  const dir = join(root, 'public')
  if (!hasProject || mounts.some((mount) => mount.dir === dir)) return mounts
  if (statOf(dir)?.isDirectory()) return [...mounts, { path: '/', dir }]
  watched.add(dir)
  return mounts
}
