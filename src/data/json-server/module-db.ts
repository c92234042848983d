import type { LoDashStatic, ObjectChain } from 'lodash'
import { toJson } from '../../json/parse.js'
import { clone, equal, isObject, type Json, type JsonObject, own, setOwn } from '../../json/values.js'
import { type Change, changedId, diffValue } from '../store/change.js'
import { idOf } from '../store/fields.js'
import type { Store } from '../store/store.js'
import { jsonServerRouter } from './crud-router.js'

/** The collections as modules see them. */
export type Collections = Record<string, Record<string, unknown>[]>

/**
 * lowdb 1's chain, as json-server gives it. Changes are stored, and seen by the API, when `write()` is called.
 *
 * @example
 * const product = req.app.db.get('products').find({ id: 1 }).value()
 * req.app.db.get('products').find({ id: 1 }).assign({ stock: 0 }).write()
 */
export interface Db extends ObjectChain<Collections> {
  _: LoDashStatic
  getState(): Collections
  setState(state: object): Db
  read(): Db
}

/** Past this many changes behind, a copy is dropped and made anew when it is next used. */
const MAX_BEHIND = 2000

interface Copy {
  value: unknown
  /** What the store has done since the module last looked. */
  behind: Change[]
}

/**
 * Makes `req.app.db` for a store. Modules change data in place and the store's records are shared, so each collection
 * is copied at its first use, follows the store from then on, and is compared with it at `write()`.
 */
export function moduleDb(store: Store): Db {
  const copies = new Map<string, Copy>()
  const exposed = new Set<string>()
  const state: Record<string, unknown> = {}
  let isOwnWrite = false

  function read(name: string): unknown {
    const copy = copies.get(name) ?? { value: clone(store.value(name) as Json), behind: [] }
    copies.set(name, copy)
    for (const change of copy.behind.splice(0)) copy.value = catchUp(copy.value, change)
    return copy.value
  }

  function expose(): void {
    for (const name of [...exposed].filter((each) => !store.has(each))) {
      exposed.delete(name)
      copies.delete(name)
      delete state[name]
    }
    for (const name of store.names) {
      exposed.add(name)
      const set = (value: unknown): void => void copies.set(name, { value, behind: [] })
      Object.defineProperty(state, name, { get: () => read(name), set, enumerable: true, configurable: true })
    }
  }

  function write<T>(result?: T): T | undefined {
    const current: Record<string, unknown> = db.getState()
    const isPlain = (name: string): boolean => !Object.getOwnPropertyDescriptor(current, name)?.get
    const touched = [...new Set([...store.names, ...Object.keys(current)])].filter(
      (name) => isPlain(name) || copies.has(name),
    )
    const values = new Map(touched.map((name) => [name, own(current, name)]))
    const restart = (): void => {
      for (const name of Object.keys(state)) delete state[name]
      db.setState(state)
      expose()
    }
    try {
      isOwnWrite = true
      store.commit([...values].flatMap(([name, value]) => changesOf(store, name, value)))
      for (const [name, value] of values) if (store.has(name)) copies.set(name, { value, behind: [] })
    } catch (error) {
      copies.clear()
      throw error
    } finally {
      isOwnWrite = false
      restart()
    }
    return result
  }

  store.subscribe((changes) => {
    if (isOwnWrite) return
    for (const change of changes) {
      const copy = copies.get(change.name)
      if (copy && copy.behind.push(change) > MAX_BEHIND) copies.delete(change.name)
    }
    if (changes.some(({ idField }) => idField === undefined)) expose()
  })
  expose()
  const db = jsonServerRouter({}).db as unknown as Db
  Object.defineProperty(db._, 'id', { get: () => store.idFieldOf(''), set: () => {} })
  return Object.assign(db.setState(state), { write, read: () => db })
}

function changesOf(store: Store, name: string, value: unknown): Change[] {
  const table = store.table(name)
  // Only what differs is copied; the rest stays the very record that the store has.
  const after =
    table && Array.isArray(value)
      ? Array.from(value, (row: Json, i) => {
          const known = table.rows[i]
          if (equal(known, row)) return known as Json
          const moved = table.get(idOf(row, table.idField) ?? '')
          return moved && equal(moved, row) ? moved : toJson(row)
        })
      : value === undefined
        ? undefined
        : toJson(value)
  return diffValue(name, store.value(name), after, store.idFieldOf(name))
}

/** Makes a store's change in a module's copy, in place, so that a record that the module holds stays live. */
function catchUp(value: unknown, change: Change): unknown {
  const { before, after } = change
  if (change.idField === undefined || !Array.isArray(value)) {
    return isObject(value) && isObject(before) && isObject(after) ? patch(value, before, after) : clone(after as Json)
  }
  const id = changedId(change)
  const at = before ? value.findIndex((row) => idOf(row, change.idField) === id) : -1
  if (!before) value.push(clone(after as Json))
  else if (at !== -1 && after) patch(value[at], before as JsonObject, after as JsonObject)
  else if (at !== -1) value.splice(at, 1)
  return value
}

function patch(target: JsonObject, before: JsonObject, after: JsonObject): JsonObject {
  for (const key of Object.keys(before)) if (!Object.hasOwn(after, key)) delete target[key]
  for (const [key, value] of Object.entries(after))
    if (!equal(own(before, key), value)) setOwn(target, key, clone(value))
  return target
}
