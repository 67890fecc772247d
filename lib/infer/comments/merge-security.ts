import { asArray, asObject, getOwn, setOwn, type JsonObject } from '../../schema/json'
import { parameterKey } from '../../schema/path-item'
import { legalName } from '../../schema/pointer'
import type { Merging } from './merging'

/** The security schemes that the reader has found and those that blocks define, each once. */
export class Schemes {
  /** Those that the operations have named. */
  readonly used: Record<string, JsonObject> = {}

  /** `favourites` has the names that blocks use, as often as they do. */
  constructor(
    private readonly found: JsonObject,
    private readonly written: JsonObject,
    private readonly favourites: string[],
  ) {}

  /** Gives what was found under the user's names. Of two that fit, the one in `wanted` is taken. */
  renamed(security: unknown, wanted: string[] = []): JsonObject[] {
    const uses = (name: string): number =>
      wanted.includes(name) ? Infinity : this.favourites.filter((each) => each === name).length
    return this.named(security, (name) => {
      const scheme = asObject(getOwn(this.found, name))
      const fitting = Object.keys(this.written).filter((each) => this.fits(each, scheme))
      const [own] = fitting.sort((a, b) => Math.sign(uses(b) - uses(a)) || 0)
      if (own !== undefined) return [own, asObject(this.written[own])]
      let free = name
      for (let count = 2; Object.hasOwn(this.written, free); count++) free = `${name}_${count}`
      return [free, scheme]
    })
  }

  /** `usual` is what the definition asks of every operation. */
  merge(
    found: JsonObject,
    said: unknown,
    usual: unknown,
    merging: Merging,
  ): JsonObject[] | undefined {
    const { isFollowed } = merging.certainty
    const tell = (text: string): void => merging.tell(['security'], text)
    const claimed = asArray(said ?? usual).map(asObject)
    const wanted = claimed.flatMap((each) => Object.keys(each))
    const missing = wanted.filter((name) => !Object.hasOwn(this.written, name))
    if (found.security) {
      const security = this.renamed(found.security, wanted)
      const names = [...new Set(security.flatMap((each) => Object.keys(each)))]
      const isNeeded = security.every((each) => Object.keys(each).length > 0)
      const isOther =
        wanted.length > 0 && missing.length === 0 && !wanted.some((name) => names.includes(name))
      if (said && wanted.length === 0 && isNeeded)
        tell(`the block asks for no credential, but the code asks for ${names.join(' or ')}`)
      else if (said && isOther && isFollowed)
        tell(
          `the block asks for ${wanted.join(' or ')}, but the code asks for ${names.join(' or ')}`,
        )
      return security.map((each) => withScopes(each, claimed))
    }
    if (wanted.length === 0) return said ? [] : undefined
    // A refusal shows a check, though the reader has not made out of what.
    const refuses = ['401', '403', '302'].some((status) => status in asObject(found.responses))
    if (isFollowed && !refuses) {
      if (said && claimed.every((each) => Object.keys(each).length > 0))
        tell(`the block asks for ${wanted.join(' or ')}, but the code checks no credential`)
      return undefined
    }
    if (said && missing.length > 0)
      tell(`the security scheme ${missing.join(' and ')} is left out, since no block defines it`)
    const whole = claimed.filter(
      (each) => !Object.keys(each).some((name) => missing.includes(name)),
    )
    const security = this.named(whole, (name) => [name, asObject(this.written[name])])
    return security.length > 0 ? security : undefined
  }

  /** Lists the parameters that some requirements stand for, by place and name. */
  parametersOf(security: JsonObject[] = []): string[] {
    return security
      .flatMap((each) => Object.keys(each))
      .map((name) => carrierOf(asObject(getOwn(this.used, name))))
  }

  private fits(name: string, found: JsonObject): boolean {
    const written = asObject(this.written[name])
    if (carrierOf(written) !== carrierOf(found)) return false
    // Swagger 2.0 has only a key in the header Authorization to stand for a bearer token.
    if (written.type === 'apiKey' || found.type === 'apiKey') return true
    return (written.scheme ?? 'bearer') === (found.scheme ?? 'bearer')
  }

  private named(security: unknown, choose: (name: string) => [string, JsonObject]): JsonObject[] {
    return asArray(security).map((requirement) =>
      Object.fromEntries(
        Object.entries(asObject(requirement)).map(([given, scopes]) => {
          const [name, scheme] = choose(given)
          setOwn(this.used, legalName(name), scheme)
          return [legalName(name), scopes]
        }),
      ),
    )
  }
}

function carrierOf(scheme: JsonObject): string {
  return scheme.type === 'apiKey' ? parameterKey(scheme) : 'header authorization'
}

function withScopes(requirement: JsonObject, claimed: JsonObject[]): JsonObject {
  return Object.fromEntries(
    Object.entries(requirement).map(([name, scopes]) => {
      const said = claimed.map((each) => getOwn(each, name)).find(Boolean)
      return [name, asArray(scopes).length > 0 ? scopes : (said ?? scopes)]
    }),
  )
}
