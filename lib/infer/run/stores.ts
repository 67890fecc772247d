import { canonicalJson, type JsonObject } from '../../schema/json'
import type { Call } from './machine'
import type { Value } from './values'

/** Notes the shape of a record that is put into a list of the running app, for the routes that send that list. */
export function noteStored(list: Value, item: Value, { machine, path }: Call): void {
  const { stores } = machine.app
  for (const atom of list) {
    if (atom.kind !== 'foreign' || !atom.live) continue
    const shapes = stores.get(atom.live.id) ?? new Map<string, JsonObject>()
    const shape = machine.schemaOf(item, path) ?? {}
    stores.set(atom.live.id, shapes.set(canonicalJson(shape), shape))
  }
}
