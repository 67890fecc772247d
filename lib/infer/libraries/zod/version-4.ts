import { asArray, asObject, type JsonObject } from '../../../schema/json'
import { dataOf, descriptorOf } from '../../live/descriptors'
import type { Drafted } from '../schemas/draft'
import type { Drafter } from '../schemas/drafter'
import { ANY_DATE, DATE_TIME } from '../schemas/keywords'
import {
  adding,
  annotated,
  ANYTHING,
  bounded,
  constants,
  containing,
  matching,
  multipleOf,
  nullable,
  valuesOfEnum,
} from '../schemas/steps'
import { formatted } from './formats'
import { piped } from './version-3'

/** Tells a schema of Zod 4 or Zod Mini. */
export function isZod4(value: unknown): boolean {
  return typeof dataOf(value, '_zod', 'def', 'type') === 'string'
}

export function fromZod4(node: object, drafter: Drafter): Drafted {
  if (!isZod4(node)) return ANYTHING
  const def = asObject(dataOf(node, '_zod', 'def'))
  // A format, such as `z.email()`, is its own first check.
  const checks = [...(def.check ? [node] : []), ...(def.type === 'date' ? [] : asArray(def.checks))]
  const checked = checks.reduce<Drafted>(
    (all, each) => withCheck(all, each, drafter),
    ofType(def, drafter),
  )
  return annotated(checked, metaOf(node))
}

function metaOf(node: object): unknown {
  const registry = dataOf(globalThis, '__zod_globalRegistry') as
    { get(schema: object): unknown } | undefined
  return (node as { meta?: () => unknown }).meta?.() ?? registry?.get(node)
}

function ofType(def: JsonObject, drafter: Drafter): Drafted {
  const { side } = drafter
  const inner = (): Drafted => drafter.of(def.innerType)
  switch (def.type) {
    case 'string':
    case 'number':
    case 'null':
      return { schema: { type: def.type } }
    case 'boolean':
      return { schema: { type: 'boolean' }, isOptional: !!def.coerce && side === 'input' }
    case 'template_literal':
      return { schema: { type: 'string' } }
    case 'bigint':
      return { schema: { type: 'integer' } }
    case 'date':
      return { schema: def.coerce && side === 'input' ? ANY_DATE : DATE_TIME }
    case 'undefined':
    case 'void':
    case 'never':
      return { schema: { not: {} }, isOptional: true }
    case 'literal':
      return constants(asArray(def.values))
    case 'enum':
      return constants(valuesOfEnum(def.entries))
    case 'object':
      return drafter.object(def.shape, def.catchall)
    case 'record':
      return drafter.object({}, def.valueType)
    case 'array':
      return drafter.array(def.element)
    case 'tuple':
      return drafter.tuple(def.items, def.rest ?? false)
    case 'union':
      return drafter.union(def.options)
    case 'intersection':
      return drafter.intersection([def.left, def.right])
    case 'optional':
      return { ...inner(), isOptional: true }
    case 'nonoptional':
      return { ...inner(), isOptional: side === 'input' && 'default' in inner().schema }
    case 'nullable':
      return nullable(inner())
    case 'default':
    case 'prefault':
      return drafter.defaulted(inner(), defaultOf(def, drafter))
    case 'catch':
      return side === 'input' ? { ...inner(), isOptional: true } : inner()
    case 'readonly':
      return inner()
    case 'lazy':
      return drafter.of((def.getter as () => unknown)())
    case 'transform':
      return drafter.transformed(ANYTHING)
    case 'pipe': {
      const isPreprocess = dataOf(def.in, '_zod', 'def', 'type') === 'transform'
      return isPreprocess ? drafter.of(def.out) : pipeOf(def, drafter)
    }
    default:
      return ANYTHING
  }
}

function pipeOf(def: JsonObject, drafter: Drafter): Drafted {
  // A codec has its transform in the pipe itself.
  const first = drafter.of(def.in)
  return piped(
    def.transform ? { ...first, isConverted: true } : first,
    drafter.of(def.out),
    drafter,
  )
}

/** The getter would call a default that is a function, so its variable is looked at. */
function defaultOf(def: JsonObject, { probing }: Drafter): unknown {
  const get = dataOf(descriptorOf(def, 'defaultValue'), 'get')
  return typeof get === 'function'
    ? probing.variablesOf(get).get('defaultValue')
    : dataOf(def, 'defaultValue')
}

function withCheck(inner: Drafted, check: unknown, drafter: Drafter): Drafted {
  const def = asObject(dataOf(check, '_zod', 'def'))
  switch (def.check) {
    case 'greater_than':
    case 'less_than':
      return bounded(inner, def.check === 'less_than' ? 'max' : 'min', def.value, !!def.inclusive)
    case 'min_length':
      return bounded(inner, 'min', def.minimum)
    case 'max_length':
      return bounded(inner, 'max', def.maximum)
    case 'length_equals':
      return bounded(bounded(inner, 'min', def.length), 'max', def.length)
    case 'multiple_of':
      return multipleOf(inner, def.value)
    case 'number_format':
      return String(def.format).includes('int') ? adding(inner, { type: 'integer' }) : inner
    case 'string_format':
      return withFormat(inner, def)
    case 'custom': {
      if (def.fn) return drafter.ruled(inner, 'returns', def.fn)
      const run = dataOf(check, '_zod', 'check')
      const isWrapped = typeof run === 'function' && drafter.probing.packageOf(run) === 'zod'
      return isWrapped
        ? drafter.ruled(inner, 'reports', drafter.probing.variablesOf(run).get('fn'))
        : inner
    }
    default:
      return inner
  }
}

function withFormat(inner: Drafted, def: JsonObject): Drafted {
  const { format } = def
  const word = def.prefix ?? def.suffix ?? def.includes
  if (word !== undefined) return containing(inner, String(format), word)
  return formatted(inner, format, def.local) ?? matching(inner, def.pattern)
}
