import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { onTestFinished } from 'vitest'

export const CONFIG = 'secure-json-server.config.json'

/** A folder of real files that is deleted after the test. An object is written as JSON. */
export function project(files = {}) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'secure-json-server-')))
  onTestFinished(() => rmSync(root, { recursive: true, force: true }))
  const path = (name) => join(root, name)
  const write = (name, content) => {
    mkdirSync(dirname(path(name)), { recursive: true })
    const isRaw = typeof content === 'string' || Buffer.isBuffer(content)
    writeFileSync(path(name), isRaw ? content : `${JSON.stringify(content, null, 2)}\n`)
  }
  const read = (name) => readFileSync(path(name), 'utf8')
  for (const [name, content] of Object.entries(files)) write(name, content)
  return { root, path, write, read, json: (name) => JSON.parse(read(name)) }
}
