import { asArray, asObject, type JsonObject } from '../../../schema/json'
import { dataOf } from '../../live/descriptors'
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

export function isZod3(value: unknown): boolean {
  const name = dataOf(value, '_def', 'typeName')
  return typeof name === 'string' && name.startsWith('Zod')
}

export function fromZod3(node: object, drafter: Drafter): Drafted {
  if (!isZod3(node)) return ANYTHING
  const def = asObject(dataOf(node, '_def'))
  const checks = def.typeName === 'ZodDate' ? [] : asArray(def.checks).map(asObject)
  const checked = checks.reduce(withCheck, ofType(def, drafter))
  // zod-to-openapi keeps its words beside Zod's.
  return annotated(annotated(checked, def), dataOf(def, 'openapi', 'metadata'))
}

function ofType(def: JsonObject, drafter: Drafter): Drafted {
  const { probing, side } = drafter
  const inner = (): Drafted => drafter.of(def.innerType)
  const kind = String(def.typeName).slice('Zod'.length)
  switch (kind) {
    case 'String':
    case 'Number':
    case 'Null':
      return { schema: { type: kind.toLowerCase() } }
    case 'Boolean':
      return { schema: { type: 'boolean' }, isOptional: !!def.coerce && side === 'input' }
    case 'BigInt':
      return { schema: { type: 'integer' } }
    case 'Date':
      return { schema: def.coerce && side === 'input' ? ANY_DATE : DATE_TIME }
    case 'Undefined':
    case 'Void':
    case 'Never':
      return { schema: { not: {} }, isOptional: true }
    case 'Literal':
      return constants([def.value])
    case 'Enum':
    case 'NativeEnum':
      return constants(valuesOfEnum(def.values))
    case 'Object': {
      const hasCatchall = dataOf(def.catchall, '_def', 'typeName') !== 'ZodNever'
      const others = def.unknownKeys === 'strip' ? undefined : def.unknownKeys === 'passthrough'
      return drafter.object((def.shape as () => unknown)(), hasCatchall ? def.catchall : others)
    }
    case 'Record':
      return drafter.object({}, def.valueType)
    case 'Array': {
      const limit = (name: string): unknown => dataOf(def.exactLength ?? def[name], 'value')
      return bounded(
        bounded(drafter.array(def.type), 'min', limit('minLength')),
        'max',
        limit('maxLength'),
      )
    }
    case 'Tuple':
      return drafter.tuple(def.items, def.rest ?? false)
    case 'Union':
    case 'DiscriminatedUnion':
      return drafter.union(def.options instanceof Map ? [...def.options.values()] : def.options)
    case 'Intersection':
      return drafter.intersection([def.left, def.right])
    case 'Optional':
      return { ...inner(), isOptional: true }
    case 'Nullable':
      return nullable(inner())
    case 'Default': {
      // Zod wraps a value in a function of its own, and keeps the app's function as it is.
      const fn = def.defaultValue as object
      const isValue = probing.packageOf(fn) === 'zod'
      return drafter.defaulted(inner(), isValue ? (fn as () => unknown)() : undefined)
    }
    case 'Catch':
      return side === 'input' ? { ...inner(), isOptional: true } : inner()
    case 'Readonly':
      return inner()
    case 'Branded':
      return drafter.of(def.type)
    case 'Lazy':
      return drafter.of((def.getter as () => unknown)())
    case 'Pipeline':
      return piped(drafter.of(def.in), drafter.of(def.out), drafter)
    case 'Effects':
      return withEffect(drafter.of(def.schema), asObject(def.effect), drafter)
    default:
      return ANYTHING
  }
}

/** A second schema of the same type adds to the first, if nothing has changed the value between them. */
export function piped(first: Drafted, second: Drafted, { side }: Drafter): Drafted {
  if (side === 'output') return { ...second, isConverted: true }
  const isSame =
    !first.isConverted && first.schema.type === second.schema.type && first.schema.type !== 'object'
  return isSame
    ? { ...adding(first, second.schema), isConverted: second.isConverted }
    : { ...first, isConverted: true }
}

function withEffect(inner: Drafted, { type, refinement }: JsonObject, drafter: Drafter): Drafted {
  if (type === 'transform') return drafter.transformed(inner)
  if (type !== 'refinement' || typeof refinement !== 'function') return inner
  const { probing } = drafter
  return probing.packageOf(refinement) === 'zod'
    ? drafter.ruled(inner, 'returns', probing.variablesOf(refinement).get('check'))
    : drafter.ruled(inner, 'reports', refinement)
}

function withCheck(inner: Drafted, check: JsonObject): Drafted {
  const { kind, value, inclusive } = check
  switch (kind) {
    case 'min':
    case 'max':
      return bounded(inner, kind, value, inclusive !== false)
    case 'length':
      return bounded(bounded(inner, 'min', value), 'max', value)
    case 'int':
      return adding(inner, { type: 'integer' })
    case 'multipleOf':
      return multipleOf(inner, value)
    case 'regex':
      return matching(inner, check.regex)
    case 'startsWith':
    case 'endsWith':
    case 'includes':
      return containing(inner, kind, value)
    default:
      return (
        formatted(inner, kind === 'ip' ? `ip${String(check.version)}` : kind, check.local) ?? inner
      )
  }
}
