// What a decorated class asks of the data in it.
import { asArray, asObject, without, type JsonObject } from '../../../schema/json'
import { unite } from '../../../schema/union'
import type { Machine } from '../../run/machine'
import { Path } from '../../run/path'
import { constantOf, isNullish, type Closure, type Value } from '../../run/values'
import { share } from '../components'
import { intersect, kindOf, withoutSecrets, type Demand } from '../field-rules'
import type { Field, Rule } from './live'
import { demandOf } from './rules'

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
      machine,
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
  return share(schema, name && !isPartial ? { name, file } : undefined, machine.app)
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
    ? nestedOf(field, { ...reading, within: [...reading.within, maker] })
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

function nestedOf({ typeFunction, designType }: Field, reading: Reading): JsonObject {
  const { machine, transform, within } = reading
  const told = machine.attempt(() =>
    typeFunction ? machine.call(machine.fromLive(typeFunction), [], new Path({ next: 1n })) : [],
  ).returned
  const [maker] = told.length === 1 ? (told[0]?.value ?? []) : machine.fromLive(designType)
  if (maker?.kind !== 'closure' || within.some(({ node }) => node === maker.node))
    return { type: 'object' }
  // The rules of a class apply only to its instances, and a plain object is not made one by itself.
  const isMade = !!transform && !!(typeFunction ?? transform.enableImplicitConversion)
  const demands = demandsOf(maker, reading)
  if (isMade) return schemaOfClass(maker, demands, reading)
  const kinds = demands.map(({ name, schema }) => [name, kindOf(schema)] as const)
  return { type: 'object', properties: Object.fromEntries(kinds) }
}
