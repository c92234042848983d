import { CONFIG_FLAGS, configSourceOf } from '../config-source.js'
import type { Flags, Invocation } from '../flags.js'
import { runServer } from '../run-server.js'

export const flags: Flags = CONFIG_FLAGS

export function run(invocation: Invocation): Promise<undefined> {
  return runServer({ source: configSourceOf(invocation) })
}
