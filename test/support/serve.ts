import { existsSync } from 'node:fs'
import { onTestFinished } from 'vitest'
import { createServer } from '../../src/index.js'
import { clientFor } from './client.js'
import { CONFIG, project } from './project.js'

/** Starts the library's server on a free port, and closes it after the test. `log()` is all that it has printed. */
export async function serve(options = {}) {
  const lines = []
  const server = await createServer({ port: 0, log: (line) => lines.push(line), ...options })
  onTestFinished(() => server.close())
  await server.listen()
  const api = clientFor(server.url, server.ca)
  const admin = api.with({ 'x-admin-token': server.adminToken ?? '' })
  return { server, api, admin, log: () => lines.join('\n') }
}

/** Serves a folder that exists already, with its config file if it has one. */
export function serveFolder(folder, options = {}) {
  return serve({ root: folder.root, ...(existsSync(folder.path(CONFIG)) && { config: CONFIG }), ...options })
}

/** Serves a new folder with these files. */
export async function serveProject(files, options = {}) {
  const folder = project(files)
  return { folder, ...(await serveFolder(folder, options)) }
}

/** The message with which a project refuses to start. */
export function refusalOf(files, options = {}) {
  return serveProject(files, options).then(
    () => 'It started.',
    (error) => error.message,
  )
}
