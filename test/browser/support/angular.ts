import { execSync } from 'node:child_process'
import { cpSync, existsSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'vitest'
import { freePort } from '../../support/backend.js'
import { launch, REPOSITORY, run } from '../../support/command.js'
import { CONFIG, project } from '../../support/project.js'

const EXAMPLE = join(REPOSITORY, 'examples/angular')
const NG = join(EXAMPLE, 'node_modules/@angular/cli/bin/ng.js')

export function installExample() {
  // npm writes this file last, so an install that was cut off is done again.
  if (existsSync(join(EXAMPLE, 'node_modules/.package-lock.json'))) return
  execSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund', { cwd: EXAMPLE, stdio: 'inherit' })
}

/** A copy of the example with the starter shop beside it, on a free port. Its proxy config is the one that init writes. */
export async function exampleWorkspace() {
  const folder = project()
  const port = await freePort()
  await run(folder, ['init'])
  folder.write(CONFIG, { ...folder.json(CONFIG), port })
  for (const name of ['src', 'angular.json', 'package.json', 'tsconfig.json']) {
    cpSync(join(EXAMPLE, name), folder.path(name), { recursive: true })
  }
  folder.write('angular.json', folder.read('angular.json').replace(':40000', `:${port}`))
  symlinkSync(join(EXAMPLE, 'node_modules'), folder.path('node_modules'), 'junction')
  await run(folder, ['init'])
  const server = launch(folder)
  await expect.poll(server.output).toContain('listening at')
  return { folder, server, apiUrl: `https://localhost:${port}` }
}

/** Runs `ng serve` on a free port until the test ends. Returns the app's URL. */
export async function ngServe(folder, args = [], env = {}) {
  const port = await freePort()
  const options = { command: [process.execPath, NG], env: { NG_CLI_ANALYTICS: 'false', NO_COLOR: '1', ...env } }
  const ng = launch(folder, ['serve', '--port', String(port), ...args], options)
  await expect.poll(ng.output, { timeout: 150_000 }).toMatch(/Local:|ERROR|Error/)
  expect(ng.output()).not.toMatch(/ERROR|Error|WARNING/)
  return `http://localhost:${port}`
}
