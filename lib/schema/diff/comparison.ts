import { canonicalJson, type JsonObject } from '../json'
import type { Flow } from './pair'
import type { SchemaDiff } from './schemas'

/** What the rules for one operation work with. */
export interface Comparison {
  documents: [JsonObject, JsonObject]
  schemas: SchemaDiff
  note: (breaking: boolean, place: string, message: string, unjudged?: true) => void
  /** The callbacks that lead here, as one may lead to itself. */
  above: unknown[]
  /** In a webhook or a callback the API sends the request. */
  inward: Flow
  outward: Flow
}

/** What an API promises of its future. */
export const PROMISES = ['x-sunset', 'x-stability-level']

/** Lists each of some fields that differs. With no verdict, it is one that cannot be judged. */
export function compareFields(
  before: JsonObject,
  after: JsonObject,
  fields: string[],
  place: string,
  { note }: Comparison,
  breaking?: boolean,
): void {
  for (const field of fields) {
    const [was, is] = [before[field], after[field]].map((each) =>
      each === undefined ? 'none' : canonicalJson(each),
    )
    if (was !== is)
      note(
        breaking ?? true,
        place,
        `${field} changed from ${was ?? ''} to ${is ?? ''}`,
        breaking === undefined || undefined,
      )
  }
}

export function zip<T>(
  before: Map<string, T>,
  after: Map<string, T>,
): [T | undefined, T | undefined, string][] {
  return [...new Set([...before.keys(), ...after.keys()])].map((key) => [
    before.get(key),
    after.get(key),
    key,
  ])
}
