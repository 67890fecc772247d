// Applies a schema to data that is drawn from the request.
import { asArray, asObject, getOwn, isObject, without, type JsonObject } from '../../../schema/json'
import { keyOf, namesOf } from '../../run/facts'
import type { Call } from '../../run/machine'
import { inputsIn, isNullish, stringOf, type Atom, type Input, type Value } from '../../run/values'

/** `path` is the one on which the data passes. */
export type Applying = Pick<Call, 'machine' | 'path' | 'node'>

const MAX_DEPTH = 5

/** Tells data that is, or holds, something of the request's. */
export function isFromRequest(data: Value, on: Applying, depth = 0): boolean {
  return data.some((atom) => {
    if (atom.kind !== 'built' || depth > MAX_DEPTH) return atom.kind === 'input'
    const { properties, rest = [], items = [], element = [] } = on.path.contentOf(atom)
    const inner = [...properties.values(), ...items, rest, element]
    return inner.some((each) => isFromRequest(each, on, depth + 1))
  })
}

/**
 * Notes on a path that some data fits a schema. The data may be a part of the request, a field,
 * `req` itself, or an object that is built from those. `isRequired` says that undefined is refused.
 */
export function applySchema(
  schema: JsonObject,
  data: Value,
  on: Applying,
  isRequired = false,
  depth = 0,
): void {
  const sources = data.filter((atom) => isFromRequest([atom], on))
  const places = new Set(inputsIn(sources).map(({ key }) => key))
  // Of data that comes from one place or another, neither is known to fit.
  if (places.size > 1 || depth > MAX_DEPTH) return
  const hasFallback = data.some((atom) => !sources.includes(atom) && !isNullish(atom))
  for (const atom of sources) {
    if (atom.kind === 'input') applyToInput(schema, atom, on, isRequired && !hasFallback, depth)
    else if (atom.kind === 'built' && !atom.isArray) applyToObject(schema, atom, on, depth)
  }
}

function applyToInput(
  schema: JsonObject,
  atom: Input,
  on: Applying,
  isRequired: boolean,
  depth: number,
): void {
  const { machine, path, node } = on
  if (atom.as && atom.as !== 'text' && atom.as !== 'number') return
  const own = applyToSupplied(schema, atom, [atom], on, depth)
  machine.use(atom.key, node)
  machine.assume(path, atom.key, { schemas: [own], node })
  // `String(undefined)` is a string too.
  if (isRequired && !atom.as && namesOf(atom.key).length > 1) requireAt(own, atom.key, on)
  else if (namesOf(atom.key).length === 1) requireFields(own, atom.key, on)
}

function requireAt(schema: JsonObject, key: string, on: Applying): void {
  on.machine.input(key, on.node)
  on.machine.assume(on.path, key, { presence: 'defined', node: on.node })
  if (namesOf(key).length < MAX_DEPTH) requireFields(schema, key, on)
}

/** Later code then knows that they are there, and a header among them may be a credential. */
function requireFields(schema: JsonObject, key: string, on: Applying): void {
  const { type, properties, required } = opened(schema, on)
  for (const name of type === 'object' ? asArray(required).map(String) : []) {
    const field = getOwn(properties, name)
    if (isObject(field)) requireAt(field, keyOf(key, name), on)
  }
}

function applyToObject(schema: JsonObject, atom: Atom, on: Applying, depth: number): void {
  const { allOf, properties } = opened(schema, on)
  for (const each of asArray(allOf)) applyToObject(asObject(each), atom, on, depth + 1)
  const sources = inputsIn(on.path.contentOf(atom).rest)
  if (allOf && !properties) return
  const left = applyToSupplied(schema, atom, sources, on, depth)
  const [only, other] = sources
  if (other) applyToMixed(left, sources, on)
  else if (only) applyToInput(left, only, on, false, depth + 1)
}

/** Applies a schema to the properties that the code has set, and gives what is left for `sources`. */
function applyToSupplied(
  schema: JsonObject,
  holder: Atom,
  sources: Input[],
  on: Applying,
  depth: number,
): JsonObject {
  const whole = opened(schema, on)
  const supplied: string[] = []
  const defaulted: string[] = []
  for (const [name, value] of on.path.contentOf(holder).properties) {
    const field = getOwn(whole.properties, name)
    if (!isObject(field)) continue
    const isSame = (atom: Atom): boolean =>
      atom.kind === 'input' && sources.some(({ key }) => atom.key === keyOf(key, name))
    if (!value.some(isSame)) {
      supplied.push(name)
      applySchema(field, value, on, asArray(whole.required).includes(name), depth + 1)
    } else if (!value.every(isSame)) defaulted.push(name)
  }
  return withoutFields(schema, supplied, defaulted, on)
}

/** In `{ ...req.params, ...req.body }`, a field is the path's if that has it, and else the body's or the query's. */
function applyToMixed(schema: JsonObject, sources: Input[], on: Applying): void {
  const { machine, path } = on
  const at = (part: string): Input | undefined => sources.find(({ key }) => key === part)
  const params = at('params')
  const inPath = params ? machine.route.pathNames : []
  const names = Object.keys(asObject(opened(schema, on).properties))
  const others = names.filter((name) => !inPath.includes(name))
  const hasBody = !/^(?:GET|HEAD|DELETE)$/.test(
    stringOf(machine.member(machine.req, 'method', path)) ?? '',
  )
  const main = (hasBody ? at('body') : undefined) ?? at('query') ?? at('body')
  if (params) applyToInput(withoutFields(schema, others, [], on), params, on, false, 1)
  if (main && others.length > 0)
    applyToInput(withoutFields(schema, inPath, [], on), main, on, false, 1)
}

function withoutFields(
  schema: JsonObject,
  removed: string[],
  optional: string[],
  on: Applying,
): JsonObject {
  const { required, ...whole } = opened(schema, on)
  const kept = asArray(required).filter((name) => ![...removed, ...optional].includes(String(name)))
  const isChanged =
    kept.length < asArray(required).length || removed.some((name) => getOwn(whole.properties, name))
  if (!isChanged) return schema
  const properties = without(asObject(whole.properties), ...removed)
  return { ...whole, properties, ...(kept.length > 0 && { required: kept }) }
}

/** Gives the schema that a reference to a component stands for. */
export function opened(schema: JsonObject, { machine }: Pick<Applying, 'machine'>): JsonObject {
  return machine.app.converter.components.behind(schema)?.schema ?? schema
}
