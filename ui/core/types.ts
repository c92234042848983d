import type { Api } from './api.js'
import type { Json } from './json.js'

export interface Collection {
  name: string
  idField: string
  /** Absent for a single value. */
  count?: number
}

export interface Status {
  version: string
  problems: string[]
  users: { username: string; roles: string[] }[]
  collections: Collection[]
  sandboxes: string[]
  requests: { log: string; first: number; last: number }
  mocks: number
  faults: number
  hasFiles: boolean
}

export interface Step {
  stage: string
  note: string
}

export interface Summary {
  id: number
  time: string
  duration: number
  method: string
  url: string
  status: number
  user?: string
  steps: Step[]
}

export interface Message {
  headers: Record<string, string | string[]>
  body?: Json
  size: number
  truncated?: boolean
}

export interface Exchange extends Summary, Message {
  response: Message
}

export interface Route {
  methods: string[]
  path: string
  kind: string
  target: string
  public: boolean
  roles: string[]
}

export interface Context {
  api: Api
  /** Asks the server for news now. */
  refresh(): void
}

export interface View {
  element: HTMLElement
  /** Called about twice a second while the view is open, one call at a time. */
  update(status: Status): Promise<void>
}
