import { lazy } from '../lazy'
import { checkDocument } from '../schema/check-document'
import type { JsonObject } from '../schema/json'
import { toYaml } from '../schema/serialise'
import type { BuiltDocument } from './host'
import { JSON_TYPE, toResource } from './resource'

/** Gives a document with each form that it is served in, made when first asked for. */
export function toBuiltDocument(document: JsonObject): BuiltDocument {
  const json = lazy(() => toResource(JSON.stringify(document), JSON_TYPE))
  return {
    document,
    json,
    copy: lazy(() => JSON.parse(json().body.toString()) as JsonObject),
    yaml: lazy(() => toResource(toYaml(document), 'application/yaml; charset=utf-8')),
    report: lazy(async () => {
      const details = await checkDocument(document)
      const verdict = details.length === 0 ? { valid: true } : { valid: false, details }
      return toResource(JSON.stringify({ ...verdict, document }), JSON_TYPE)
    }),
  }
}
