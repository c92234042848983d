import type { Request } from 'express'
import type { Config } from '../config/config.js'
import { exchangeOf } from '../http/exchange.js'
import { HttpError } from '../http/http-error.js'
import type { Permit, Scope } from '../http/permit.js'
import { own } from '../json/values.js'
import { escapeSegment } from '../routing/path.js'
import { literalPattern, Pattern } from '../routing/pattern.js'
import type { Rewrites } from '../routing/rewrites.js'
import { isRead, type Route, takes } from '../routing/route.js'
import { hasRole } from './caller.js'
import { unauthorized } from './unauthorized.js'

interface RoleRule extends Route {
  roles: string[]
}

/** Who may call a route: anyone, any user, or users with one of some roles. */
export interface Access {
  isPublic: boolean
  /** One list for each rule that applies. The caller needs a role from each. */
  roles: string[][]
}

export interface PolicyOptions extends Pick<Config, 'access' | 'collections'> {
  /** Whether routes are private unless they are listed as public. */
  isClosed: boolean
  publicRoutes: readonly Route[]
  rewrites: Rewrites
  /** Tells a refused caller how to log in. */
  loginHint: string
}

/** The one place that decides who may reach a route or a record. */
export class Policy {
  readonly #rules: RoleRule[]

  constructor(private readonly options: PolicyOptions) {
    this.#rules = options.access.flatMap(({ path, methods, roles }) => {
      const pattern = new Pattern(path, 'subtree')
      // A rewrite that adds a query is no alias of its collection, yet the rule must hold there too.
      const target = pattern.names.length === 0 && options.rewrites.apply({ path: pattern.fill(String), query: {} })
      const isFiltered = target && Object.keys(target.query).length > 0
      const patterns = isFiltered ? [pattern, new Pattern(literalPattern(target.path), 'subtree')] : [pattern]
      return patterns.map((each) => ({ pattern: each, methods, roles }))
    })
  }

  get isClosed(): boolean {
    return this.options.isClosed
  }

  isPublic(method: string, path: string): boolean {
    return !this.options.isClosed || this.options.publicRoutes.some((route) => takes(route, method, path))
  }

  accessAt(method: string, path: string, query: Request['query'] = {}): Access {
    const roles = this.#rules.length === 0 ? [] : this.#rolesAt(method, [path, ...this.#spellingsAfter(path, query)])
    return { isPublic: roles.length === 0 && this.isPublic(method, path), roles }
  }

  /** The guard's question. @throws HttpError 401 or 403. */
  admit(req: Request, path: string): void {
    const { isPublic, roles } = this.accessAt(req.method, path, req.query)
    exchangeOf(req).isPublic = isPublic
    if (!isPublic) this.#demand(req, roles, 'This route')
  }

  /** The data's question, asked for every collection that a request touches. */
  readonly permit: Permit = (req, { name, id, method, isAddressed }) => {
    const owner = own(this.options.collections, name)?.owner
    const isStranger = !req.user && !isAddressed && exchangeOf(req).isPublic && this.options.isClosed
    if (this.#rules.length > 0 || isStranger) {
      const list = `/${escapeSegment(name)}`
      const target = id === undefined ? list : `${list}/${escapeSegment(id)}`
      const { rewrites } = this.options
      const paths = [target, ...rewrites.aliasesOf(target)]
      const roles = this.#rolesAt(method, paths)
      const ways = () => [...rewrites.aliasesOf(target), ...(isRead(method) ? rewrites.aliasesOf(list) : [])]
      const isShut = isStranger && !ways().some((path) => this.isPublic(method, path))
      if (roles.length > 0 || isShut) this.#demand(req, roles, `"${name}"`)
    }
    return owner === undefined ? undefined : this.#ownScope(req, name, owner)
  }

  #ownScope(req: Request, name: string, field: string): Scope {
    const caller = this.#demand(req, [], `"${name}"`)
    const id = caller.id ?? caller.username
    if (id === undefined) throw new HttpError(403, `"${name}" has owners, and req.user has no "id" to match them with.`)
    return { field, id, seesAll: hasRole(caller, 'admin') }
  }

  #demand(req: Request, roles: string[][], what: string): NonNullable<Request['user']> {
    const { user } = req
    if (!user)
      throw unauthorized(req, `${exchangeOf(req).loginFlaw ?? `${what} needs a login.`} ${this.options.loginHint}`)
    const lacking = roles.find((list) => list.length > 0 && !list.some((role) => hasRole(user, role)))
    if (lacking) throw new HttpError(403, `${what} needs the role ${lacking.join(' or ')}, which this user lacks.`)
    return user
  }

  #rolesAt(method: string, paths: string[]): string[][] {
    return this.#rules.filter((rule) => paths.some((path) => takes(rule, method, path))).map(({ roles }) => roles)
  }

  /** Where the rewrites take a path, and every other path that leads there. */
  #spellingsAfter(path: string, query: Request['query']): string[] {
    const target = this.options.rewrites.apply({ path, query }).path
    return [target, ...this.options.rewrites.aliasesOf(target)]
  }
}
