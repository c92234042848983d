import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { expect, onTestFinished } from 'vitest'
import { clientFor } from './client.js'

export const REPOSITORY = fileURLToPath(new URL('../..', import.meta.url))
export const BIN = fileURLToPath(new URL('../../dist/bin.js', import.meta.url))

/** Starts the built command in a folder. It is killed after the test, if it still runs. */
export function launch(folder, args = [], { env = {}, command = [process.execPath, BIN] } = {}) {
  const child = spawn(command[0], [...command.slice(1), ...args], { cwd: folder.root, env: { ...process.env, ...env } })
  const text = { stdout: '', stderr: '' }
  for (const name of ['stdout', 'stderr']) child[name].on('data', (chunk) => (text[name] += chunk))
  const exited = once(child, 'close').then(([code]) => code)
  const stop = (signal = 'SIGTERM') => {
    child.kill(signal)
    return exited
  }
  onTestFinished(() => stop('SIGKILL'))
  return { child, exited, stop, stdout: () => text.stdout, output: () => text.stdout + text.stderr }
}

/** Runs the command to its end. */
export async function run(folder, args, options) {
  const process = launch(folder, args, options)
  return { code: await process.exited, stdout: process.stdout(), output: process.output() }
}

/** Starts the command as a server on a free port, and waits until it listens. */
export async function start(folder, args = [], options = undefined) {
  const process = launch(folder, [...args, '--port', '0'], options)
  await expect.poll(process.output).toMatch(/listening at \S+\n/)
  const url = /listening at (\S+)/.exec(process.output())[1]
  const ca = existsSync(folder.path('certs/ca.pem')) ? folder.read('certs/ca.pem') : undefined
  return { ...process, url, ca, api: clientFor(url, ca) }
}
