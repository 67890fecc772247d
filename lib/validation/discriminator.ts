import { partsOf } from '../schema/compose'
import { asArray, asObject, getOwn, isObject, type JsonObject } from '../schema/json'
import { keysOfRef, resolveRef, toRef } from '../schema/pointer'
import { mappingRef } from '../schema/walk'

/** One schema that a discriminator can choose, and the values that choose it. */
export interface Variant {
  schema: unknown
  values: unknown[]
}

export interface Choice {
  property: string
  /** The keyword that lists the variants. Without one, they are the schemas that extend this. */
  union: 'oneOf' | 'anyOf' | undefined
  variants: Variant[]
  /** What is chosen when no value is given or known (OpenAPI 3.2). */
  fallback: JsonObject | undefined
}

/** Reads a discriminator. Gives undefined where it cannot tell every variant apart. */
export function choiceOf(document: JsonObject, schema: JsonObject): Choice | undefined {
  const { propertyName: property, mapping, defaultMapping } = asObject(schema.discriminator)
  if (typeof property !== 'string') return undefined
  const union = (['oneOf', 'anyOf'] as const).find((key) => Array.isArray(schema[key]))
  const mapped = Object.entries(asObject(mapping)).map(([value, target]) => ({
    value,
    ref: mappingRef(String(target)),
  }))
  const fallback =
    typeof defaultMapping === 'string' ? { $ref: mappingRef(defaultMapping) } : undefined

  const listed = union ? asArray(schema[union]) : familyOf(document, schema)
  const refs = new Set(listed.map((member) => asObject(member).$ref))
  const unlisted = new Set(mapped.map(({ ref }) => ref).filter((ref) => !refs.has(ref)))
  const variants = [...listed, ...[...unlisted].map(($ref) => ({ $ref }))].flatMap((member) => {
    const { $ref, type } = asObject(member)
    if (type !== undefined && ![type].flat().includes('object')) return []
    const explicit = mapped.filter(({ ref }) => ref === $ref).map(({ value }) => value)
    const own = constantsOf(document, member, property, !union)
    // The keys of a mapping are text even where the property is a number or a boolean.
    const typed = explicit.map((key) => own.find((value) => String(value) === key) ?? key)
    const name = typeof $ref === 'string' ? keysOfRef($ref)?.slice(-1) : undefined
    const named = name?.some((each) => own.includes(each)) ? name : undefined
    const values = typed.length > 0 ? typed : own.length > 1 && named ? named : own
    const chosen = values.length > 0 ? values : (name ?? [])
    return $ref === fallback?.$ref && $ref && typed.length === 0
      ? []
      : { schema: member, values: chosen }
  })

  const all = variants.flatMap(({ values }) => values)
  const isClear =
    variants.every(({ values }) => values.length > 0) && new Set(all).size === all.length
  const hasChoice = variants.length > (union ? 0 : 1)
  return isClear && hasChoice ? { property, union, variants, fallback } : undefined
}

/** Gives references to a component and to those that extend it through `allOf`. */
function familyOf(document: JsonObject, parent: JsonObject): JsonObject[] {
  const schemas = Object.entries(asObject(resolveRef(document, '#/components/schemas')))
  return schemas
    .filter(([, each]) => each === parent || (isObject(each) && Array.isArray(each.allOf)))
    .filter(([, each]) => partsOf(document, [each]).always.includes(parent))
    .map(([name]) => ({ $ref: toRef('components', 'schemas', name) }))
}

/** Gives the fewest values that a variant allows its property. A parent's list names no child. */
function constantsOf(
  document: JsonObject,
  variant: unknown,
  property: string,
  isChild: boolean,
): unknown[] {
  const holders = partsOf(document, [variant]).always.filter(
    (part) => !(isChild && part.discriminator),
  )
  const schemas = holders.map((part) => getOwn(part.properties, property))
  const lists = partsOf(document, schemas).always.map((part) =>
    'const' in part ? [part.const] : asArray(part.enum),
  )
  return lists.filter((list) => list.length > 0).sort((a, b) => a.length - b.length)[0] ?? []
}

/** Writes a choice as conditions, so that only the chosen variant is checked and reported. */
export function toConditions(choice: Choice, prepare: (schema: unknown) => unknown): JsonObject {
  const { property, variants, fallback } = choice
  const has = (values: unknown[]): JsonObject => ({
    type: 'object',
    required: [property],
    properties: { [property]: { enum: values } },
  })
  const known = has(variants.flatMap(({ values }) => values))
  const branches = variants.map(({ schema, values }) => ({
    if: has(values),
    then: prepare(schema),
  }))
  return { allOf: [fallback ? { if: known, else: prepare(fallback) } : known, ...branches] }
}
