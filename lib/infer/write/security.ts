import { canonicalJson, type JsonObject } from '../../schema/json'
import { legalName } from '../../schema/pointer'
import type { Findings } from '../run/findings'
import type { Path } from '../run/path'

/** The schemes of all operations, by the names that the document gives them. */
export class SecuritySchemes {
  readonly all: Record<string, JsonObject> = {}

  nameOf(scheme: JsonObject): string {
    const { type, in: location, name } = scheme
    const wanted =
      type === 'apiKey'
        ? legalName(`${String(name)}_${String(location)}`)
        : `${String(scheme.scheme ?? type)}Auth`
    let free = wanted
    for (
      let count = 2;
      this.all[free] && canonicalJson(this.all[free]) !== canonicalJson(scheme);
      count++
    )
      free = `${wanted}${count}`
    this.all[free] = scheme
    return free
  }
}

/** Gives an operation's `security` from what its successful paths have shown, and the credentials that are in it. */
export function toSecurity(
  successes: Path[],
  { credentials }: Findings,
  statuses: string[],
  schemes: SecuritySchemes,
): { security: JsonObject[]; keys: string[] } {
  // By its name alone, a header or a cookie is a credential only where something is refused for want of one.
  const refuses = statuses.includes('401') || statuses.includes('403')
  // A page refuses by sending the browser to its login.
  const redirectsWithout = (key: string): boolean =>
    statuses.includes('302') &&
    credentials.get(key)?.scheme.in === 'cookie' &&
    successes.every((path) => path.credentials.every((set) => set.includes(key)))
  const counts = (key: string): boolean =>
    refuses || !!credentials.get(key)?.isCertain || redirectsWithout(key)
  const sets = [
    ...new Map(
      successes
        .flatMap((path) => path.credentials)
        .filter((set) => set.length === 0 || set.some((key) => credentials.has(key)))
        .map((set) => set.filter((key) => credentials.has(key) && counts(key)))
        .map((set) => [set.join(), set]),
    ).values(),
  ]
  const named = sets.filter((set) => set.length > 0)
  const least = named.filter(
    (set) =>
      !named.some((other) => other.length < set.length && other.every((key) => set.includes(key))),
  )
  const requirements = least.map((set) =>
    Object.fromEntries(
      set
        .flatMap((key) => credentials.get(key) ?? [])
        .map(({ scheme, scopes = [] }) => [schemes.nameOf(scheme), scopes]),
    ),
  )
  const distinct = [...new Map(requirements.map((each) => [canonicalJson(each), each])).values()]
  const isOptional = named.length < sets.length && distinct.length > 0
  return { security: isOptional ? [...distinct, {}] : distinct, keys: named.flat() }
}
