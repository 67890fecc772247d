import type { CallMode, CommonMcpOptions } from '../../../types/mcp'
import { warn } from '../../errors'
import { PathMatcher } from '../../schema/match-path'
import { keyOf, looseKeyOf, nameOf, type Api } from '../documents/operation-index'
import { readingsOf } from './parse-endpoint'

export function isMutative(method: string): boolean {
  return !['GET', 'HEAD', 'OPTIONS', 'QUERY'].includes(method)
}

/** Decides which calls are sent. A promotion beats the options' exceptions, which beat the default. */
export class SafeMode {
  readonly fallback: CallMode
  private readonly byOperation = new Map<string, CallMode>()
  /** The exceptions that name no operation: a concrete path, or one that a proxy forwards. */
  private readonly byPath = new Map<string, CallMode>()
  private readonly matcher: PathMatcher

  /** `promotions` is undefined if they could not be read. Since one may be a demotion, no call is then sent. */
  constructor(
    { mutativeEndpoints = 'simulate', endpoints = {} }: CommonMcpOptions['safeMode'] = {},
    private readonly promotions: [name: string, mode: CallMode][] | undefined,
    apis: Api[],
    forwardsAll: boolean,
  ) {
    this.fallback = promotions ? mutativeEndpoints : 'simulate'
    for (const [name, mode] of [...Object.entries(endpoints), ...(promotions ?? [])]) {
      const operations = apis.flatMap((api) => api.named(name) ?? [])
      for (const operation of operations) this.byOperation.set(keyOf(nameOf(operation)), mode)
      if (operations.length > 0) continue
      const [method = '', path = ''] = looseKeyOf(name).split(' ')
      this.byPath.set(`${method} ${path}`, mode)
      const isConcrete =
        mode === 'simulate' && !path.includes('{') && apis.some((api) => api.find(method, path))
      if (forwardsAll || isConcrete || !Object.hasOwn(endpoints, name)) continue
      // A mistyped exception must not let through the write that it was meant to hold back.
      if (mode === 'simulate') this.fallback = 'simulate'
      const outcome =
        mode === 'simulate' ? ' Until that is mended, writes are simulated by default.' : ''
      warn(
        'BMCP010',
        `safeMode.endpoints names ${name}, which is no operation. Give its whole path.${outcome}`,
      )
    }
    this.matcher = new PathMatcher(
      [...this.byPath.keys()].map((key) => key.slice(key.indexOf(' ') + 1)),
    )
  }

  /** Whether all is simulated, since the demotions cannot be read. */
  get isBlind(): boolean {
    return !this.promotions
  }

  ofOperation(operation: { method: string; path: string }): CallMode {
    return this.settle(operation.method, this.byOperation.get(keyOf(nameOf(operation))))
  }

  /** A call is sent only if it would be under each reading of its path, in each of the documents. */
  ofCall(method: string, path: string, apis: Api[]): CallMode {
    const modes = readingsOf(path).flatMap((reading, index) => {
      const documented = apis
        .flatMap((api) => api.find(method, reading)?.operation ?? [])
        .map((each) => this.ofOperation(each))
      const excepted = this.matcher
        .match(reading)
        .map(({ template }) => this.byPath.get(`${method} ${template}`))
        .find(Boolean)
      // An exception by path may hold back any call, and frees only what is undocumented.
      if (documented.length > 0) return [...documented, excepted]
      return index === 0 || excepted ? this.settle(method, excepted) : []
    })
    // Servers answer a HEAD by running the GET.
    if (method === 'HEAD') modes.push(this.ofCall('GET', path, apis))
    return modes.includes('simulate') ? 'simulate' : 'live'
  }

  private settle(method: string, exception: CallMode | undefined): CallMode {
    if (this.isBlind) return 'simulate'
    return exception ?? (isMutative(method) ? this.fallback : 'live')
  }
}
