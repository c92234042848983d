import { basename } from 'node:path'
import { codeOf, messageOf, shortPath } from '../../files/setup-error.js'
import type { StateFolder } from '../../files/state-folder.js'
import { HttpError } from '../../http/http-error.js'
import { stringify } from '../../json/exact-number.js'
import { equal } from '../../json/values.js'
import type { Logger } from '../../log/logger.js'
import { type Change, changedId, type Data, diffData } from '../store/change.js'
import { rebase, squash } from '../store/rebase.js'
import type { Store } from '../store/store.js'
import { assertWritable } from './data-file.js'
import { Journal } from './journal.js'
import { RecentWrites } from './recent-writes.js'
import type { Source } from './source.js'

const QUIET_MS = 250
const LONGEST_WAIT_MS = 5000
const RETRY_MS = 1000

export interface WriteBackOptions {
  source: Source
  store: Store
  state: StateFolder
  log: Logger
  /** Told of each version of the data that the user saves. */
  onLoad(data: Data): void
}

/** Keeps a store and its files in step: writes go to the journal at once and to the file soon; the user's edits come in. */
export class WriteBack {
  /** Why the file cannot be read now, if it cannot. It is not overwritten until it can. */
  broken: string | undefined
  /** Why the last attempt to write the file failed, if it did. */
  failure: string | undefined
  readonly #journal: Journal
  readonly #recent = new RecentWrites()
  /** What the journal holds. The store is the file's data with these changes made. */
  #pending: Change[] = []
  #times = { first: 0, last: 0, retry: 0 }
  #busy: Promise<void> = Promise.resolve()
  #timer: NodeJS.Timeout | undefined
  #isClosed = false

  constructor(private readonly options: WriteBackOptions) {
    this.#journal = new Journal(options.state, options.source.path)
  }

  /** Reads the file, and makes the writes that a crash left in the journal. @throws SetupError */
  open(): void {
    const { source, store, log } = this.options
    this.#pending = this.#journal.read()
    const data = source.read(true)
    if (source.isBlank && this.#pending.some((change) => change.idField !== undefined)) {
      this.broken = `${shortPath(source.path)} is missing or empty, and writes wait for it in ${shortPath(this.#journal.path)}.`
      log.warn(`${this.broken} Put the file back, or delete the journal to drop them.`)
    } else {
      if (this.#pending.length > 0) log.info(`Recovered the writes that ${shortPath(source.path)} did not hold yet.`)
      this.#merge(data, [])
    }
    store.keep = (changes) => this.#keep(changes)
  }

  /** Takes in what the user has saved, if anything. */
  check(): Promise<void> {
    return this.#inTurn(async () => {
      if (this.#journal.isLost) this.#journal.rewrite(this.#pending)
      await this.#takeEdits()
      if (this.#pending.length === 0) this.failure = undefined
    })
  }

  /** Puts every write so far into the file, if the file allows it. */
  flush(): Promise<void> {
    return this.#inTurn(async () => {
      for (let attempt = 0; attempt < 3; attempt++) {
        await this.#takeEdits()
        if (this.#pending.length === 0 || this.broken || (await this.#write())) return
      }
    })
  }

  async close(): Promise<void> {
    this.#isClosed = true
    clearTimeout(this.#timer)
    await this.flush()
    this.#journal.close()
    if (this.#pending.length === 0) return
    this.options.log.warn(`Some writes wait in ${shortPath(this.#journal.path)}. The next start saves them.`)
  }

  #keep(changes: readonly Change[]): void {
    const { source } = this.options
    if (this.#isClosed) throw new HttpError(503, 'The server has stopped, so nothing was stored.')
    const unfit = changes.find(({ name }) => !source.accepts(name))
    if (unfit)
      throw new HttpError(400, `"${unfit.name}" cannot be the name of a file in the data folder. Choose another.`)
    if (this.failure && changes.some(({ after }) => after !== undefined))
      throw new HttpError(507, `Nothing was stored. ${this.failure}`)
    try {
      if (this.#pending.length === 0) assertWritable(source.path)
      this.#journal.append(changes)
    } catch (error) {
      throw new HttpError(507, `Nothing was stored. ${explain(error)}`)
    }
    this.#times.last = Date.now()
    if (this.#pending.length === 0) this.#times.first = this.#times.last
    for (const change of changes) this.#pending.push(change)
    this.#schedule()
  }

  #schedule(): void {
    if (this.#timer || this.#isClosed || this.broken || this.#pending.length === 0) return
    const due = (): number =>
      Math.max(Math.min(this.#times.last + QUIET_MS, this.#times.first + LONGEST_WAIT_MS), this.#times.retry)
    const wake = async (): Promise<void> => {
      if (due() <= Date.now()) await this.flush()
      this.#timer = undefined
      this.#schedule()
    }
    this.#timer = setTimeout(wake, Math.max(due() - Date.now(), 10)).unref()
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    this.#busy = this.#busy.then(work).catch((error) => {
      const failure = explain(error)
      if (failure !== this.failure)
        this.options.log.error(`${shortPath(this.options.source.path)} is not up to date.`, failure)
      this.failure = failure
      this.#times.retry = Date.now() + RETRY_MS
      this.#schedule()
    })
    return this.#busy
  }

  async #write(): Promise<boolean> {
    const { source, store, state, log } = this.options
    const count = this.#pending.length
    const isWritten = await source.write(store.snapshot(), (file, content) => {
      log.warn(
        `${shortPath(file)} could not be kept as it was. A copy is in ${shortPath(state.saveAside(basename(file), content))}.`,
      )
    })
    if (!isWritten) return false
    this.#recent.add(this.#pending.splice(0, count))
    this.#journal.rewrite(this.#pending)
    this.#times.first = Date.now()
    this.failure = undefined
    return true
  }

  async #takeEdits(): Promise<void> {
    const { source, store, log } = this.options
    if (source.seen.changed().length === 0) return
    await source.seen.settle()
    const known = source.data
    const wasBlank = source.isBlank
    try {
      source.read(wasBlank)
    } catch (error) {
      if (messageOf(error) !== this.broken)
        log.error('The data cannot be read. The last good data is still served.', messageOf(error))
      this.broken = messageOf(error)
      return
    }
    if (source.isBlank && wasBlank && this.#pending.some((change) => change.idField !== undefined)) return
    const wasBroken = this.broken !== undefined
    this.broken = undefined
    if (!wasBroken && equal(known, source.data)) return
    log.info(`Reloaded ${shortPath(source.path)}.`)
    const missing = this.#recent.takeMissingFrom(source.data, store.idFieldOf)
    const undone = rebase(source.data, missing, store.idFieldOf)
    // An earlier version and nothing else is what `git checkout` or an undo leaves, and is meant.
    const isRevert = missing.length > 0 && equal(undone.data, known) && undone.conflicts.length === 0
    if (isRevert) this.#saveAside(squash(missing).filter(({ after }) => after !== undefined))
    this.#merge(source.data, isRevert ? [] : missing)
  }

  #merge(saved: Data, missing: Change[]): void {
    const { store, onLoad } = this.options
    const { data, conflicts } = rebase(saved, [...missing, ...this.#pending], store.idFieldOf)
    store.adopt(data)
    onLoad(saved)
    this.#pending = diffData(saved, data, store.idFieldOf)
    // If this fails, the old journal stays, and still holds the overruled versions.
    this.#saveAside(conflicts)
    this.#journal.rewrite(this.#pending)
    if (this.#pending.length === 0) this.failure = undefined
    this.#schedule()
  }

  #saveAside(changes: Change[]): void {
    if (changes.length === 0) return
    const { source, state, log } = this.options
    const names = changes.map((change) =>
      change.idField === undefined ? change.name : `${change.name}/${changedId(change)}`,
    )
    const entries = changes.map(({ after }, i) => ({
      path: `/${names[i]}`,
      ...(after === undefined ? { deleted: true } : { value: after }),
    }))
    const file = state.saveAside('overruled.json', `${stringify(entries, 2)}\n`)
    const listed = names.slice(0, 5).join(', ') + (names.length > 5 ? ` and ${names.length - 5} more` : '')
    log.warn(
      `Both ${shortPath(source.path)} and the API changed ${listed}. The file wins; the API's version is in ${shortPath(file)}.`,
    )
  }
}

function explain(error: unknown): string {
  const code = codeOf(error)
  if (code === 'ENOSPC' || code === 'EDQUOT' || code === 'EFBIG') return `The disk is full (${code}). Free some space.`
  if (code === 'EBUSY')
    return 'The data file cannot be replaced (EBUSY). In a container, mount its folder and not the file alone.'
  if (!code) return messageOf(error)
  return `The data or its journal cannot be written (${code}). Make the folder writable, or use --persist memory.`
}
