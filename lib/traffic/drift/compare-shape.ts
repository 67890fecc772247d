import type { DriftFinding } from '../../../types/traffic'
import { partsOf, typesOf } from '../../schema/compose'
import { asArray, asObject, getOwn, isObject, type JsonObject } from '../../schema/json'
import { dereference } from '../../schema/pointer'
import { kindOfKey } from '../learn/classify-text'
import { tagOf } from '../capture/observe'
import { enumOf, fieldOf, totalOf, typeOfKind, type Shape } from '../learn/shape'
import { partsOfObject } from '../describe/to-schema'

export interface Comparison {
  document: JsonObject
  /** Fields with this mark do not travel in this direction. */
  absent: 'readOnly' | 'writeOnly'
  /** Whether the values were text on the wire, so that a number may well be a string. */
  isText: boolean
  note: (kind: DriftFinding['kind'], place: string, message: string) => void
}

/** Holds what has been seen in one place against the schema that is declared for it. */
export function compareShape(
  shape: Shape,
  schema: unknown,
  place: string,
  comparison: Comparison,
): void {
  const { document, isText, note } = comparison
  const { always, maybe } = partsOf(document, [schema])
  /** All of what always holds, and one of what may. */
  const inner = (pick: (part: JsonObject) => unknown): unknown => {
    const [all, any] = [always, maybe].map((parts) => parts.map(pick).filter(isObject))
    if (!all?.length && !any?.length) return undefined
    return { allOf: all, ...(!all?.length && { anyOf: any }) }
  }
  const items = inner((part) => (part.prefixItems ? undefined : part.items))
  const allowed = typesOf(document, schema)
  const seen = [...new Set(Object.keys(shape.counts).map(typeOfKind))].sort()
  const isLoose = (type: string): boolean =>
    isText &&
    (type === 'null' ||
      (type !== 'array' && ['string', 'array', 'object'].some((each) => allowed?.has(each))))
  const wrong = seen.filter((type) => allowed && !allowed.has(type) && !isLoose(type))
  if (wrong.length > 0) {
    const declared = [...(allowed ?? [])].filter(
      (type) => type !== 'integer' || !allowed?.has('number'),
    )
    note(
      'wrong-type',
      place,
      `is declared as ${declared.join(' or ')}, but was ${wrong.join(' or ')}`,
    )
  }

  for (const part of always) {
    const listed = 'const' in part ? [part.const] : part.enum
    if (!Array.isArray(listed) || wrong.includes('string')) continue
    const tags = listed.map((each) => tagOf(String(each)))
    const seenTags = [...Object.keys(shape.values || {}), ...(shape.tags ?? [])]
    if (seenTags.every((tag) => tags.includes(tag))) continue
    const strays = enumOf(shape)?.filter((word) => !listed.includes(word))
    note(
      'wrong-value',
      place,
      strays?.length
        ? `was ${strays.join(' or ')}, which is not among its values`
        : 'had a value that is not among its values',
    )
  }
  if (shape.items && items) compareShape(shape.items, items, `${place}[]`, comparison)
  if (!shape.counts.object || wrong.includes('object')) return

  const branches = always.flatMap((part) => [...asArray(part.anyOf), ...asArray(part.oneOf)])
  const takesAnything = (branch: unknown): boolean =>
    (typesOf(document, branch)?.has('object') ?? true) &&
    Object.values(partsOf(document, [branch]))
      .flat()
      .every((part: JsonObject) => !part.properties && !part.additionalProperties && !part.required)
  if (branches.some(takesAnything)) return

  const parts = [...always, ...maybe]
  const rest = inner((part) => part.additionalProperties)
  const isOpen =
    !parts.some((part) => !!part.properties || part.additionalProperties === false) ||
    parts.some((part) => !!part.additionalProperties || !!part.patternProperties)
  const { fields, others } = partsOfObject(shape)
  for (const [name, field] of fields) {
    const own = inner((part) => getOwn(part.properties, name)) ?? rest
    const isDeclared = parts.some((part) => getOwn(part.properties, name) !== undefined)
    if (own) compareShape(field, own, `${place}.${name}`, comparison)
    else if (!isOpen && !isDeclared) note('undeclared-field', `${place}.${name}`, 'is not declared')
  }
  const declaresData = parts.some((part) =>
    Object.keys(asObject(part.properties)).some(
      (name) => kindOfKey(name) === 'data' && !fieldOf(shape, name),
    ),
  )
  if (others && rest && !declaresData) compareShape(others, rest, `${place}.*`, comparison)

  for (const name of new Set(always.flatMap((part) => asArray(part.required).map(String)))) {
    const field = fieldOf(shape, name)
    const isExempt = always.some(
      (part) => asObject(dereference(document, getOwn(part.properties, name)))[comparison.absent],
    )
    const missing = shape.counts.object - (field ? totalOf(field) : 0)
    // Where keys were taken for data, this one may be among them. It takes three to make a map.
    const mayBeAmong =
      !!shape.others &&
      (!shape.fields || kindOfKey(name) === 'data' || totalOf(shape.others) >= missing * 3)
    if (missing > 0 && !isExempt && !mayBeAmong)
      note(
        'missing-field',
        `${place}.${name}`,
        `is required, but was missing in ${missing} of ${shape.counts.object}`,
      )
  }
}
