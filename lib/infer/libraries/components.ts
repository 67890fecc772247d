import { canonicalJson, type JsonObject } from '../../schema/json'
import { legalName } from '../../schema/pointer'
import type { App } from '../run/machine'
import type { Named } from './library'

const shared = new WeakMap<App, Map<string, JsonObject>>()

/** Makes a schema one component under the app's name for it, and gives the reference. With no name it stays in place. */
export function share(schema: JsonObject, named: Named | undefined, app: App): JsonObject {
  if (!named) return schema
  const known = shared.get(app) ?? new Map<string, JsonObject>()
  shared.set(app, known)
  const key = canonicalJson([named, schema])
  const ref =
    known.get(key) ??
    app.converter.components.add({ wanted: legalName(named.name), file: named.file, schema })
  known.set(key, ref)
  return ref
}
