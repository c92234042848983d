import type { Flags, Invocation } from '../flags.js'
import { runListener } from './listener-command.js'
import { SIDE_FLAGS, TRUST_FLAGS, trustOptions } from './side-flags.js'

export const flags: Flags = { ...SIDE_FLAGS, ...TRUST_FLAGS, https: {} }

export function run(invocation: Invocation): Promise<undefined> {
  const options = trustOptions(invocation.flags)
  return runListener(invocation, { name: 'rprox', job: 'to', operands: ['IN', 'OUT'], options })
}
