import { asObject, type JsonObject } from '../json'
import { essenceOf, forMediaType, parametersOf } from '../media-type'
import { dereference } from '../pointer'
import { compareFields, type Comparison } from './comparison'
import type { Flow } from './pair'

/** Compares the media types of a request's or a response's body. */
export function compareContent(
  before: JsonObject | undefined,
  after: JsonObject | undefined,
  place: string,
  flow: Flow,
  comparison: Comparison,
): void {
  const contentOf = (
    holder: JsonObject | undefined,
    document: JsonObject,
  ): Map<string, JsonObject> =>
    new Map(
      Object.entries(asObject(holder?.content)).map(([type, media]) => [
        [
          essenceOf(type),
          ...parametersOf(type)
            .filter(([name]) => name !== 'charset')
            .map((each) => each.join('='))
            .sort(),
        ].join('; '),
        dereference(document, media) ?? {},
      ]),
    )
  const [old, now] = [
    contentOf(before, comparison.documents[0]),
    contentOf(after, comparison.documents[1]),
  ]
  for (const type of now.keys())
    if (!old.has(type)) comparison.note(false, place, `${type} was added`)
  const find = (all: Map<string, JsonObject>, type: string): JsonObject | undefined =>
    all.get(type) ?? forMediaType(all, essenceOf(type))
  const compare = (was: JsonObject, is: JsonObject): void => {
    compareSchemas(was.schema, is.schema, place, flow, comparison)
    compareSchemas(was.itemSchema, is.itemSchema, `${place}[]`, flow, comparison)
    compareFields(was, is, ['encoding', 'itemEncoding', 'prefixEncoding'], place, comparison)
  }
  for (const [type, media] of old) {
    // A request may be taken under a wider range, and a response be promised as a narrower type.
    const successors =
      flow === 'request' || now.has(type)
        ? [find(now, type) ?? []].flat()
        : [...now].filter(([each]) => find(old, each) === media).map(([, each]) => each)
    for (const successor of successors) compare(media, successor)
    if (successors.length === 0) comparison.note(true, place, `${type} was removed`)
  }
  for (const [type, media] of now) {
    const range = old.has(type) ? undefined : find(old, type)
    if (range) compare(range, media)
  }
}

function compareSchemas(
  before: unknown,
  after: unknown,
  place: string,
  flow: Flow,
  { schemas, note }: Comparison,
): void {
  for (const { at, breaking, message, unjudged } of schemas.compare(before, after, flow))
    note(breaking, place + at, message, unjudged)
}
