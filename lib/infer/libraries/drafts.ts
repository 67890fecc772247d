// A draft is a JSON Schema as far as the app's thread can write it. The compiler's thread finishes it:
// it reads the functions under `$rules`, makes a component of what is `$named`, and takes out secrets.
import { asArray, asObject, canonicalJson, isObject, mapValues, without } from '../../schema/json'
import type { JsonObject } from '../../schema/json'
import type { Machine } from '../run/machine'
import type { Path } from '../run/path'
import type { Value } from '../run/values'
import { share } from './components'
import type { Named, Probing } from './library'
import { isPlain, NOT_KNOWN, type Rule } from './rebuilding'
import { applySchema, opened, parsedValue, type Applying } from './validating'

/** What a probe tells of a whole schema. */
export interface Drafted {
  schema: JsonObject
  isRequired: boolean
}

/** Runs a custom rule as its library would, and gives the paths on which it accepts. */
export type RunRule = (rule: Value, subject: Value, path: Path, machine: Machine) => Path[]

const SECRET = /pass(?:word|code|phrase)?$|secret|token$|api.?key$|^key$|^pin$|^authorization$/i
const CONSTANT = /^[A-Z]{1,14}(?:_[A-Z]{1,14})?$/
/** Such a name tells a reader of the document nothing. */
const PLAIN_NAME = /^(?:schemas?|body|query|params|headers|rules|validat\w+)$/i
/** A number past this is the time at which the app was started. */
const TIMESTAMP = 1e11

/** A date may be sent with a time or without one. */
export const DATE = {
  anyOf: [
    { type: 'string', format: 'date-time' },
    { type: 'string', format: 'date' },
  ],
}

/** Drops the keywords that have no value. */
export function keywords(all: JsonObject): JsonObject {
  return mapValues(all, (value) => value)
}

export function isScalar(value: unknown): boolean {
  if (typeof value === 'string') return value !== NOT_KNOWN
  return value === null || typeof value === 'boolean' || Number.isFinite(value)
}

/** Gives a default or an example if it is plain data. A function is never called. */
export function constantIn(value: unknown): unknown {
  if (Array.isArray(value)) return value.every(isScalar) ? [...(value as unknown[])] : undefined
  if (isPlain(value)) return Object.keys(value).length === 0 ? {} : undefined
  return isScalar(value) && !(typeof value === 'number' && value > TIMESTAMP) ? value : undefined
}

export function textIn(value: unknown): string | undefined {
  return typeof value === 'string' && value !== NOT_KNOWN ? value : undefined
}

/** Gives the schema of a list of values, with their type if they share one. */
export function enumOf(values: unknown[], type?: unknown): JsonObject {
  const kinds = values.map((each) => (each === null ? 'null' : typeof each))
  const isWhole =
    type === 'integer' && values.every((each) => !Number(each) || Number.isInteger(each))
  const all = [...new Set(kinds)].map((kind) => (kind === 'number' && isWhole ? 'integer' : kind))
  return { type: all.length === 1 ? all[0] : all, enum: values }
}

/** JSON Schema has no flags, and reads a pattern as Unicode. */
export function patternOf(regexp: unknown): string | undefined {
  if (!(regexp instanceof RegExp) || /[imsv]/.test(regexp.flags)) return undefined
  try {
    return new RegExp(regexp.source, 'u').source
  } catch {
    return undefined
  }
}

/** Adds keywords to a schema. Of two bounds the tighter stays, and of two patterns both do. */
export function tighten(schema: JsonObject, added: JsonObject): JsonObject {
  const result = { ...schema }
  for (const [name, value] of Object.entries(keywords(added))) {
    const known = result[name]
    if (known === undefined || (name === 'type' && value === 'integer')) result[name] = value
    else if (/^(?:min|exclusiveMin)/.test(name))
      result[name] = Math.max(Number(known), Number(value))
    else if (/^(?:max|exclusiveMax)/.test(name))
      result[name] = Math.min(Number(known), Number(value))
    else if (name === 'allOf' || name === '$rules')
      result[name] = [...asArray(known), ...asArray(value)]
    else if (name === 'pattern' && known !== value)
      result.allOf = [...asArray(result.allOf), { pattern: value }]
  }
  return result
}

/** Gives one plain schema that takes in two, as for the branches of a condition. */
export function loosest(a: JsonObject, b: JsonObject): JsonObject {
  return mapValues(a, (ours, name) => {
    const theirs = b[name]
    if (theirs === undefined || canonicalJson(ours) === canonicalJson(theirs)) return theirs
    if (name === 'type' || name === 'enum') return [...new Set([ours, theirs].flat())]
    if (name === 'required')
      return orNone(asArray(ours).filter((each) => asArray(theirs).includes(each)))
    if (name === 'items') return loosest(asObject(ours), asObject(theirs))
    if (/^(?:min|exclusiveMin)/.test(name)) return Math.min(Number(ours), Number(theirs))
    if (/^(?:max|exclusiveMax)/.test(name)) return Math.max(Number(ours), Number(theirs))
    if (name !== 'properties') return undefined
    const [x, y] = [asObject(ours), asObject(theirs)]
    return mapValues({ ...x, ...y }, (each, key) =>
      isObject(x[key]) && isObject(y[key]) ? loosest(x[key], y[key]) : each,
    )
  })
}

export function orNone<T>(list: T[]): T[] | undefined {
  return list.length > 0 ? list : undefined
}

/** Marks an object's schema with the app's name for it. */
export function named(schema: JsonObject, source: unknown, probing: Probing): JsonObject {
  const found = schema.properties ? probing.nameOf(source as object) : undefined
  return found && !PLAIN_NAME.test(found.name) ? { ...schema, $named: found } : schema
}

const finished = new WeakMap<JsonObject, JsonObject>()

export function finish(draft: JsonObject, runRule: RunRule, machine: Machine): JsonObject {
  const visit = (given: JsonObject, field: string): JsonObject => {
    const inner = mapValues(
      without(given, '$rules', '$named', '$filled', '$stripped'),
      (value, name) => {
        if (name === 'properties' || name === 'patternProperties')
          return mapValues(asObject(value), (each, key) => visit(asObject(each), key))
        if (name === 'anyOf' || name === 'prefixItems')
          return asArray(value).map((each) => visit(asObject(each), field))
        const holdsSchema = name === 'items' || name === 'additionalProperties'
        return holdsSchema && isObject(value) ? visit(value, field) : value
      },
    )
    const ruled = (asArray(given.$rules) as Rule[]).reduce(
      (schema, rule) => withRule(schema, readRule(rule, runRule, machine)),
      inner,
    )
    return share(
      withoutSecrets(ruled, field, machine),
      given.$named as Named | undefined,
      machine.app,
    )
  }
  const schema = finished.get(draft) ?? visit(draft, '')
  finished.set(draft, schema)
  return schema
}

function readRule(rule: Rule, runRule: RunRule, machine: Machine): JsonObject {
  const fn =
    '$function' in rule
      ? machine.app.functions.slice(rule.$function, rule.$function + 1)
      : machine.fromLive(rule)
  return machine.schemaOfRule((subject, path) => runRule(fn, subject, path, machine))
}

function withRule(schema: JsonObject, rule: JsonObject): JsonObject {
  const { type, minLength, maxLength } = rule
  const own = [schema.type ?? type].flat()
  if (schema.anyOf ?? schema.enum ?? schema.properties) return schema
  if (own.includes('array')) return tighten(schema, { minItems: minLength, maxItems: maxLength })
  const isNumeric = (each: unknown): boolean => each === 'number' || each === 'integer'
  const fits = type === undefined || own.includes(type) || (isNumeric(type) && own.some(isNumeric))
  if (!fits) return schema
  return tighten(schema, own.includes('null') ? without(rule, 'type') : rule)
}

/** A schema may compare with a key, or default to a setting. Text that is only in memory is never written. */
function withoutSecrets(schema: JsonObject, field: string, { app }: Machine): JsonObject {
  // The enums of a generated client, such as Prisma's, are in no source of the app's.
  const names = asArray(schema.enum).filter((each) => each !== null)
  const isGenerated = names.length > 1 && names.every((each) => CONSTANT.test(each as string))
  const isTellable = (value: unknown): boolean =>
    typeof value !== 'string' ||
    !value ||
    app.isInSource(value) ||
    (isGenerated && names.includes(value))
  const isSecret = SECRET.test(field)
  return mapValues(schema, (value, name) => {
    if (!/^(?:enum|const|default|examples)$/.test(name)) return value
    const isBlank = [value].flat().every((each) => !each || each === true)
    return isBlank || (!isSecret && [value].flat(2).every(isTellable)) ? value : undefined
  })
}

/** Notes on a path that data has passed a schema, and gives what the validator makes of the data. */
export function pass(
  drafted: Drafted | undefined,
  data: Value,
  runRule: RunRule,
  on: Applying,
): Value {
  if (!drafted) return data
  const schema = finish(drafted.schema, runRule, on.machine)
  applySchema(schema, data, on, drafted.isRequired)
  const [filled, stripped] = [drafted.schema.$filled, drafted.schema.$stripped].map(asArray)
  if (!filled?.length && !stripped?.length) return data
  const { properties, required, ...whole } = opened(schema, on)
  const output = {
    ...whole,
    properties: without(asObject(properties), ...asArray(stripped).map(String)),
    required: [...asArray(required), ...asArray(filled)],
  }
  const value = parsedValue(schema, output, data, on)
  // What the schema does not list may have been let through.
  if (whole.additionalProperties !== false && !stripped?.length)
    for (const atom of value) if (atom.kind === 'built') on.path.change(atom, { rest: data })
  return value
}
