// What routes put into the lists and maps of the running app, for the routes that send it.
import { canonicalJson, type JsonObject } from '../../schema/json'
import type { LiveObject } from '../live/protocol'
import type { Call, Machine, Store } from './machine'
import type { Value } from './values'

export function noteStored(list: Value, item: Value, { machine, path }: Call): void {
  for (const atom of list) {
    if (atom.kind !== 'foreign' || !atom.live) continue
    const shape = machine.schemaOf(item, path) ?? {}
    storeOf(atom.live, machine).records.set(canonicalJson(shape), shape)
  }
}

export function noteChanged(
  list: LiveObject,
  name: string,
  value: Value,
  { machine, path }: Pick<Call, 'machine' | 'path'>,
): void {
  const change: [string, JsonObject] = [name, machine.schemaOf(value, path) ?? {}]
  storeOf(list, machine).changes.set(canonicalJson(change), change)
}

function storeOf({ id }: LiveObject, { app }: Machine): Store {
  const store = app.stores.get(id) ?? { records: new Map(), changes: new Map() }
  app.stores.set(id, store)
  return store
}
