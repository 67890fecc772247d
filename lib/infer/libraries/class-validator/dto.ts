// What a decorated class asks of the data in it.
import { asArray, asObject, without, type JsonObject } from '../../../schema/json'
import { unite } from '../../../schema/union'
import { mapChildren } from '../../../schema/walk'
import type { Machine } from '../../run/machine'
import { Path } from '../../run/path'
import { constantOf, isNullish, type Closure, type Value } from '../../run/values'
import { opened } from '../schemas/apply'
import type { Demand } from '../schemas/custom-rules'
import { intersect, kindOf } from '../schemas/keywords'
import { referTo } from '../schemas/named-schemas'
import { withoutSecrets } from '../schemas/secrets'
import type { Field, Rule } from './live'
import { demandOf } from './rules'

const MAX_DEPTH = 5

export interface Reading {
  machine: Machine
  /** The options of `validate`. */
  options: JsonObject
  /** The options of class-transformer, if it has made the instance. */
  transform: JsonObject | undefined
  /** Text in a URL is never null. */
  isBody: boolean
  /** The classes that this one is nested in. */
  within: Closure[]
}

export interface FieldDemand extends Demand {
  name: string
  sentAs: string
}

/** Gives the fields with the rules that these options apply. */
export function fieldsIn({ live }: Closure, options: JsonObject, machine: Machine): Field[] {
  const all = live && machine.probe('class-validator', 'fieldsOf', { $live: live.id })
  const groups = asArray(options.groups)
  const applies = (rule: Rule): boolean => {
    if (rule.isAlways ?? (rule.groups.length === 0 && options.always === true)) return true
    if (groups.length > 0) return rule.groups.some((each) => groups.includes(each))
    return rule.groups.length === 0 || !(options.strictGroups ?? options.groups)
  }
  return ((all ?? []) as Field[])
    .map((field) => ({ ...field, rules: field.rules.filter(applies) }))
    .filter(({ rules }) => rules.length > 0)
}

export function isNested({ rules }: Field): boolean {
  return rules.some(({ name }) => name === 'nestedValidation')
}

export function demandsOf(maker: Closure, reading: Reading): FieldDemand[] {
  const { machine, options, transform, isBody } = reading
  const defaults = defaultsOf(maker, machine)
  const skipsMissing = !!options.skipMissingProperties || !!options.skipUndefinedProperties
  return fieldsIn(maker, options, machine).map((field) => {
    const { name, rules } = field
    const has = (wanted: string): boolean => rules.some((rule) => rule.name === wanted)
    const demands = rules.map((rule) => ({ ...rule, ...demandOf(rule, machine) }))
    const own = schemaOfField(field, demands, maker, reading)
    const fallback = defaults(name)
    const constant = fallback.some((atom) => 'isSoft' in atom) ? undefined : constantOf(fallback)
    const schema = withoutSecrets(
      { ...(has('validateIf') ? kindOf(own) : own), default: constant ?? undefined },
      name,
      machine.app,
    )
    const isWaived =
      has('isOptional') ||
      has('validateIf') ||
      (skipsMissing && !has('isDefined')) ||
      !fallback.every(isNullish)
    const takesNull = isBody && has('isOptional') && !!(schema.type ?? schema.$ref)
    return {
      name,
      sentAs: (transform && field.sentAs) ?? name,
      schema: takesNull ? unite([schema, { type: 'null' }]) : schema,
      isRequired: !isWaived && demands.some(({ isRequired }) => isRequired),
    }
  })
}

/** A class is a component where all its rules apply. */
export function schemaOfClass(
  maker: Closure,
  demands: FieldDemand[],
  reading: Reading,
): JsonObject {
  const { options, machine } = reading
  const required = demands.filter(({ isRequired }) => isRequired).map(({ sentAs }) => sentAs)
  const schema = {
    type: 'object',
    properties: Object.fromEntries(demands.map((each) => [each.sentAs, each.schema])),
    ...(required.length > 0 && { required }),
    ...(isClosed(options) && { additionalProperties: false }),
  }
  const isPartial =
    !!options.skipMissingProperties || !!options.skipUndefinedProperties || !!options.groups
  const name = maker.node.name?.getText()
  const file = maker.node.getSourceFile().fileName
  if (!name || isPartial) return schema
  const part = {
    named: { name, file },
    source: `${file} ${maker.node.pos}`,
    options: wordsFor(reading),
  }
  return referTo(part, 'input', () => schema, machine.app)
}

function wordsFor({ options, transform, isBody }: Reading): string[] {
  return [isClosed(options) && 'closed', !transform && 'plain', !isBody && 'query'].filter(
    (each) => each !== false,
  )
}

export function isClosed({ whitelist, forbidNonWhitelisted }: JsonObject): boolean {
  return whitelist === true && forbidNonWhitelisted === true
}

/** Gives what each field starts as, which is what a missing one is checked as. */
function defaultsOf(maker: Closure, machine: Machine): (name: string) => Value {
  const [made] = machine.attempt(() =>
    machine.call([maker], [], new Path({ next: 1n }), { isNew: true }),
  ).returned
  return (name) =>
    made?.value.flatMap((atom) => made.path.contentOf(atom).properties.get(name) ?? []) ?? []
}

function schemaOfField(
  field: Field,
  demands: (Rule & Demand)[],
  maker: Closure,
  reading: Reading,
): JsonObject {
  const schemasOf = (isEach: boolean): JsonObject[] =>
    demands.filter((each) => each.isEach === isEach).map(({ schema }) => schema)
  const [ofWhole, ofItems] = [schemasOf(false), schemasOf(true)]
  const declared = declaredOf(field.name, maker, reading.machine)
  const whole = intersect(ofWhole)
  const isList = whole.type
    ? whole.type === 'array'
    : ofItems.length > 0 || declared.type === 'array'
  // A transform makes a list of something else, such as text with commas.
  if (isList && field.isTransformed && reading.transform) return {}
  const nested = isNested(field)
    ? nestedOf(field, isList ? asObject(declared.items) : declared, {
        ...reading,
        within: [...reading.within, maker],
      })
    : undefined
  if (!isList) return nested ?? typed(whole, declared)
  const items = nested ?? typed(intersect(ofItems), asObject(declared.items))
  return intersect([{ type: 'array' }, whole, Object.keys(items).length > 0 ? { items } : {}])
}

/** Where no rule says what a field is, its declared type does. */
function typed(schema: JsonObject, declared: JsonObject): JsonObject {
  if (schema.type ?? schema.enum) return schema
  return declared.type
    ? intersect([declared, schema])
    : { ...declared, ...without(schema, 'minLength') }
}

function declaredOf(name: string, { node }: Closure, { app }: Machine): JsonObject {
  const { checker } = app.sources
  const symbol = checker.getTypeAtLocation(node).getProperty(name)
  const type = symbol && checker.getNonNullableType(checker.getTypeOfSymbol(symbol))
  return (type && app.converter.schemaOf({ type })) ?? {}
}

/** `declared` is the schema of the type that the property, or each item of it, is declared with. */
function nestedOf(
  { typeFunction, designType }: Field,
  declared: JsonObject,
  reading: Reading,
): JsonObject {
  const { machine, transform, within } = reading
  const told = machine.attempt(() =>
    typeFunction ? machine.call(machine.fromLive(typeFunction), [], new Path({ next: 1n })) : [],
  ).returned
  const [maker] = told.length === 1 ? (told[0]?.value ?? []) : machine.fromLive(designType)
  const isReadable = maker?.kind === 'closure' && !within.some(({ node }) => node === maker.node)
  const demands = isReadable ? demandsOf(maker, reading) : []
  // The rules of a class apply only to its instances, and a plain object is not made one by itself.
  const isMade = !!transform && !!(typeFunction ?? transform.enableImplicitConversion)
  if (isReadable && isMade) return schemaOfClass(maker, demands, reading)
  const properties = {
    ...asObject(opened(declared, reading).properties),
    ...Object.fromEntries(demands.map(({ name, schema }) => [name, schema])),
  }
  const hasFields = Object.keys(properties).length > 0
  return unenforced({ type: 'object', ...(hasFields && { properties }) }, reading, [declared.$ref])
}

/** Keeps the names and the types of all that is in a schema. `within` are the references that lead to it. */
function unenforced(schema: JsonObject, reading: Reading, within: unknown[]): JsonObject {
  const whole = opened(schema, reading)
  const inner = (each: unknown): JsonObject =>
    unenforced(asObject(each), reading, [...within, schema.$ref])
  const kind = without(kindOf(whole), '$ref')
  const isCut = within.length > MAX_DEPTH || (!!schema.$ref && within.includes(schema.$ref))
  if (isCut) return without(kind, 'properties', 'items')
  return whole.anyOf && !whole.type
    ? unite(asArray(whole.anyOf).map(inner))
    : mapChildren(kind, 'schema', inner)
}
