import { STATUS_CODES } from 'node:http'
import { groupBy } from '../../group'
import {
  asObject,
  canonicalJson,
  getOwn,
  isObject,
  objectAt,
  type JsonObject,
} from '../../schema/json'
import { keysOfRef, toRef } from '../../schema/pointer'
import { capitalised, isResource, segmentsOf, singular, wordsOf } from './words'

/** A response that was inferred, and is therefore routebook's to arrange. */
export interface Inferred {
  path: string
  operation: JsonObject
  status: string
}

/** One place where an object's schema is written out. */
interface Use extends Inferred {
  schema: JsonObject
  replace(schema: JsonObject): void
}

/** Makes one component of each body that several operations send. */
export function shareBodies(responses: Inferred[], components: JsonObject): void {
  const shared = [...groupBy(responses.flatMap(usesIn), ({ schema }) => canonicalJson(schema))]
    .map(([, uses]) => uses)
    .filter(isWorthSharing)
    .sort((a, b) => b.length - a.length)
  for (const uses of shared) {
    const schemas = objectAt(components, 'schemas')
    const { schema } = uses[0] as Use
    // Generators write a file for each, and many disks take `Pet` and `pet` for one name.
    const isFree = (name: string): boolean =>
      Object.hasOwn(schemas, name)
        ? canonicalJson(schemas[name]) === canonicalJson(schema)
        : Object.keys(schemas).every((each) => each.toLowerCase() !== name.toLowerCase())
    const names = namesFor(uses, schema, schemas).map((words) => words.map(capitalised).join(''))
    const legal = names.filter((name) => /^[A-Za-z]\w*$/.test(name))
    const own = uses.every(isError)
      ? Object.keys(schemas).filter((each) => /error|problem/i.test(each))
      : []
    let name = [...own, ...legal].find(isFree)
    for (let count = 2; name === undefined || !isFree(name); count++)
      name = `${legal[0] ?? 'Body'}_${count}`
    schemas[name] = schema
    for (const use of uses) use.replace({ $ref: toRef('components', 'schemas', name) })
  }
}

/** Finds the objects that a response's body is, is one of, or is a list of. */
function usesIn(response: Inferred): Use[] {
  const within = (holder: object, key: string | number): Use[] => {
    const schema: unknown = Reflect.get(holder, key)
    if (!isObject(schema)) return []
    const { properties, anyOf } = schema
    if (properties) return [{ ...response, schema, replace: (to) => Reflect.set(holder, key, to) }]
    return Array.isArray(anyOf)
      ? anyOf.flatMap((_, index) => within(anyOf, index))
      : within(schema, 'items')
  }
  const { content } = asObject(asObject(response.operation.responses)[response.status])
  return Object.values(asObject(content)).flatMap((media) => within(asObject(media), 'schema'))
}

function isError({ status }: Use): boolean {
  return /^[45d]/.test(status)
}

/** Two operations that both send `{ id }` have little in common, unless it is their error. */
function isWorthSharing(uses: Use[]): boolean {
  const operations = new Set(uses.map(({ operation }) => operation)).size
  const fields = Object.keys(asObject(uses[0]?.schema.properties)).length
  return operations >= (uses.some(isError) || fields > 2 ? 2 : 3)
}

/** Gives the names that would suit a body, best first, as words. */
function namesFor(uses: Use[], schema: JsonObject, known: JsonObject): string[][] {
  const fields = Object.keys(asObject(schema.properties))
  const telling = fields.filter((field) => !/^(?:success|ok|status|statusCode|code)$/.test(field))
  const few = (telling.length > 0 ? telling : fields).slice(0, 2).flatMap(wordsOf)
  const errors = uses.filter(({ status }) => /^[45]/.test(status))
  if (errors.length > 0 && uses.every(isError)) {
    const [status, other] = new Set(errors.map((use) => use.status))
    const text = wordsOf(STATUS_CODES[status ?? ''] ?? '').filter((word) => word !== 'error')
    const lists = Object.values(asObject(schema.properties)).some(
      (field) => asObject(field).type === 'array',
    )
    const isValidation =
      errors.every((use) => /^4(?:00|22)$/.test(use.status)) && (lists || fields.includes('errors'))
    return [
      ...(isValidation ? [['validation', 'error']] : other ? [] : [[...text, 'error']]),
      // A type named `Error` would hide JavaScript's own in generated code.
      ['error', 'response'],
      [...few.filter((word) => word !== 'error'), 'error'],
    ]
  }
  const subjects = uses.map(({ path }) => segmentsOf(path).filter(isResource))
  const common = subjects[0]?.findLast(({ text }) =>
    subjects.every((each) => each.some((segment) => segment.text === text)),
  )
  const subject = wordsOf(singular(common?.words.join(' ') ?? ''))
  const byFields = [...few, 'response']
  const isOfSubject = subject.length > 0 && fields.length > 2 && errors.length === 0
  const isRecord = fields.some((field) => /^_?id$/.test(field))
  // A model that is sent with more, as with a relation, is named for that.
  const model = asObject(getOwn(known, subject.map(capitalised).join(''))).properties
  const [extra, other] = model ? fields.filter((field) => !getOwn(model, field)) : []
  return [
    ...(isOfSubject && isRecord ? [subject] : []),
    ...(isRecord || errors.length > 0 ? [] : namesByPayload(schema)),
    ...(isOfSubject && extra && !other ? [[...subject, 'with', ...wordsOf(extra)]] : []),
    ...(isOfSubject ? [[...subject, 'response']] : []),
    byFields,
    [...subject, ...byFields],
  ]
}

/** An envelope around one component, or around a list of them, is named for it. */
function namesByPayload({ properties }: JsonObject): string[][] {
  const names = Object.values(asObject(properties)).flatMap((field) => {
    const { items, $ref = asObject(items).$ref } = asObject(field)
    const name = typeof $ref === 'string' ? keysOfRef($ref)?.at(-1) : undefined
    return name ? [[name, ...(items ? ['list'] : []), 'response']] : []
  })
  return names.length === 1 ? names : []
}
