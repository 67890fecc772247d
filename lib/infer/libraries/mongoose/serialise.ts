// Runs a model's serialiser on made-up documents, in the app's thread. Only names and types come out.
import { canonicalJson, isObject, type JsonObject } from '../../../schema/json'
import { objectSchema } from '../../write/combine'
import { ANY_KEY, ANY_VALUE, MadeUp, type MadeDocument } from './made-up'
import type { View } from './view'

export interface Form {
  method: 'toJSON' | 'toObject' | '_doc' | 'lean'
  options?: JsonObject | undefined
}

interface Sample {
  value: unknown
  origins: ReadonlyMap<string, JsonObject>
}

/** Gives the JSON Schema of a document in one form. */
export function serialise(
  maker: object,
  model: object,
  view: View<object>,
  form: Form,
): JsonObject {
  const isLean = form.method === 'lean'
  const sampleOf = (madeUp: MadeUp): Sample[] => {
    const made = madeUp.document(maker, view) as MadeDocument
    try {
      return [{ value: JSON.parse(JSON.stringify(inForm(made, form))), origins: madeUp.origins }]
    } catch {
      // A serialiser that fails on a document with less in it would fail on a real one too.
      return []
    }
  }
  const samples: Sample[] = []
  for (let variant = 0, count = 1; variant < count; variant++) {
    const full = new MadeUp(model, isLean, 'full', variant)
    const [whole] = sampleOf(full)
    if (!whole) return { type: 'object' }
    count = Math.max(count, full.variants)
    samples.push(whole, ...sampleOf(new MadeUp(model, isLean, 'hollow', variant)))
    for (let level = 0; level < full.depth; level++)
      for (const filling of ['nulls', 'bare', 'odd', 'even'] as const)
        samples.push(...sampleOf(new MadeUp(model, isLean, filling, variant, level)))
  }
  return schemaOfSamples(samples, '')
}

function inForm(made: MadeDocument, { method, options }: Form): unknown {
  if (method === 'lean') return made
  if (method === '_doc') return made._doc
  return options ? made[method]({ ...options }) : made[method]()
}

function schemaOfSamples(all: Sample[], name: string): JsonObject {
  const samples = all.filter(({ value }) => value !== null)
  const schema = samples.length > 0 ? schemaOfValues(samples, name) : {}
  if (samples.length === all.length || !schema.type) return schema
  return schema.properties || schema.enum
    ? { anyOf: [schema, { type: 'null' }] }
    : { ...schema, type: [schema.type, 'null'] }
}

function schemaOfValues(samples: Sample[], name: string): JsonObject {
  const inner = (pick: (value: never) => unknown[]): Sample[] =>
    samples.flatMap((each) => pick(each.value as never).map((value) => ({ ...each, value })))
  const values = samples.map(({ value }) => value)
  if (values.every(Array.isArray)) {
    const items = schemaOfSamples(
      inner((list) => list),
      name,
    )
    return { type: 'array', items }
  }
  if (!values.every(isObject)) return schemaOfScalars(samples, name)
  const names = [...new Set(values.flatMap((each) => Object.keys(each)))]
  const at = (key: string, as = key): JsonObject =>
    schemaOfSamples(
      inner((holder: JsonObject) => (key in holder ? [holder[key]] : [])),
      as,
    )
  if (names.includes(ANY_VALUE)) return {}
  if (names.includes(ANY_KEY)) return { type: 'object', additionalProperties: at(ANY_KEY, name) }
  return objectSchema(
    Object.fromEntries(names.map((key) => [key, at(key)])),
    names.filter((key) => values.every((each) => key in each)),
  )
}

function schemaOfScalars(samples: Sample[], name: string): JsonObject {
  const [first = {}, ...others] = samples.map(({ value, origins }): JsonObject => {
    const json = JSON.stringify(value)
    const computed = typeof value === 'object' ? {} : { type: typeof value }
    return origins.get(`${name} ${json}`) ?? origins.get(json) ?? computed
  })
  if (others.every((each) => canonicalJson(each) === canonicalJson(first))) return first
  return others.every(({ type }) => type === first.type) ? { type: first.type } : {}
}
