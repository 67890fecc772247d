import type { CallMode, CommonMcpOptions } from '../../types/mcp'
import { PathMatcher } from '../schema/match-path'
import { keyOf, nameOf, type Api } from './api'
import { readingsOf } from './endpoint'

export function isMutative(method: string): boolean {
  return !['GET', 'HEAD', 'OPTIONS', 'QUERY'].includes(method)
}

/** Decides which calls are sent. A promotion beats the options' exceptions, which beat the default. */
export class SafeMode {
  readonly fallback: CallMode
  private readonly exceptions: Map<string, CallMode>
  private readonly matcher: PathMatcher

  /** `promotions` is undefined if they could not be read. Since one may be a demotion, no write is then sent. */
  constructor(
    options: CommonMcpOptions['safeMode'] = {},
    private readonly promotions: ReadonlyMap<string, CallMode> | undefined,
  ) {
    this.fallback = options.mutativeEndpoints ?? 'simulate'
    const given = Object.entries(options.endpoints ?? {}).map(
      ([name, mode]) => [keyOf(name), mode] as const,
    )
    this.exceptions = new Map([...given, ...(promotions ?? [])])
    this.matcher = new PathMatcher(
      [...this.exceptions.keys()].map((key) => key.slice(key.indexOf(' ') + 1)),
    )
  }

  ofOperation(operation: { method: string; path: string }): CallMode {
    const writes = isMutative(operation.method)
    if (writes && !this.promotions) return 'simulate'
    return this.exceptions.get(keyOf(nameOf(operation))) ?? (writes ? this.fallback : 'live')
  }

  /** A call is sent only if it would be under each reading of its path, in each of the documents. */
  ofCall(method: string, path: string, apis: Api[]): CallMode {
    const templates = readingsOf(path).flatMap((reading, index) => {
      const documented = apis.flatMap((api) => api.find(method, reading)?.operation.path ?? [])
      const excepted = this.matcher
        .match(reading)
        .find(({ template }) => this.exceptions.has(`${method} ${template}`))
      // An exception such as `DELETE /users/1` holds back that one path. It frees only what is undocumented.
      const held =
        excepted &&
        !excepted.template.includes('{') &&
        this.ofOperation({ method, path: excepted.template }) === 'simulate'
      if (documented.length > 0 && !held) return documented
      return excepted?.template ?? (index === 0 ? reading : [])
    })
    return templates.some((each) => this.ofOperation({ method, path: each }) === 'simulate')
      ? 'simulate'
      : 'live'
  }
}
