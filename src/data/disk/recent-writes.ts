import { equal } from '../../json/values.js'
import type { Change, Data, IdFieldOf } from '../store/change.js'
import { squash } from '../store/rebase.js'
import { Store } from '../store/store.js'

const WINDOW_MS = 60_000
const MAX_WRITE_BACKS = 30
const MAX_CHANGES = 20_000

/**
 * The last write-backs to the data file. An editor that opened the file before them saves a text without them, which
 * is not the user's wish to undo them.
 */
export class RecentWrites {
  #batches: { at: number; changes: readonly Change[] }[] = []

  add(changes: readonly Change[]): void {
    const batches = [...this.#batches, { at: Date.now(), changes }].slice(-MAX_WRITE_BACKS)
    while (batches.length > 1 && batches.reduce((sum, batch) => sum + batch.changes.length, 0) > MAX_CHANGES)
      batches.shift()
    this.#batches = batches
  }

  /** The longest run of the latest writes of which `saved` shows no trace. It starts the history afresh. */
  takeMissingFrom(saved: Data, idFieldOf: IdFieldOf): Change[] {
    const batches = this.#batches.splice(0).filter(({ at }) => at > Date.now() - WINDOW_MS)
    const store = new Store(saved, idFieldOf)
    for (; batches.length > 0; batches.shift()) {
      const changes = batches.flatMap((batch) => batch.changes)
      const effects = squash(changes).filter(({ states, after }) => !equal(states[0], after))
      if (!effects.some((effect) => equal(store.current(effect), effect.after))) return changes
    }
    return []
  }
}
