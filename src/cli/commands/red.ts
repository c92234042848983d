import type { Flags, Invocation } from '../flags.js'
import { runListener } from './listener-command.js'
import { SIDE_FLAGS } from './side-flags.js'

export const flags: Flags = { ...SIDE_FLAGS, https: {}, status: { takes: 'text' } }

export function run(invocation: Invocation): Promise<undefined> {
  const { status } = invocation.flags
  const options = { status: status && Number(status) }
  return runListener(invocation, { name: 'red', job: 'redirect', operands: ['PORT', 'DEST'], options })
}
