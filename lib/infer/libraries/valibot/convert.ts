import { asArray, asObject, type JsonObject } from '../../../schema/json'
import { dataOf } from '../../live/descriptors'
import type { Drafted } from '../schemas/draft'
import type { Drafter } from '../schemas/drafter'
import { DATE_TIME } from '../schemas/keywords'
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
} from '../schemas/steps'

const FORMATS: Partial<Record<string, string>> = {
  email: 'email',
  rfc_email: 'email',
  url: 'uri',
  uuid: 'uuid',
  iso_date: 'date',
  iso_timestamp: 'date-time',
  ipv4: 'ipv4',
  ipv6: 'ipv6',
}
/** Transformations that leave a value of the same type. */
const TIDIES = /^(?:trim|to_(?:lower|upper)_case|normalize|brand|flavor|readonly)/

/** Tells a schema, or with `kinds` an action too. */
export function isValibot(value: unknown, kinds = ['schema']): boolean {
  return (
    kinds.includes(dataOf(value, 'kind') as string) &&
    typeof dataOf(value, 'reference') === 'function'
  )
}

export function fromValibot(node: object, drafter: Drafter): Drafted {
  if (!isValibot(node)) return ANYTHING
  const own = node as JsonObject
  const [first, ...steps] = asArray(own.pipe)
  const drafted = first
    ? steps.reduce<Drafted>(
        (all, each) => withStep(all, asObject(each), drafter),
        drafter.of(first),
      )
    : ofType(own, drafter)
  return 'fallback' in own && drafter.side === 'input' ? { ...drafted, isOptional: true } : drafted
}

function ofType(node: JsonObject, drafter: Drafter): Drafted {
  const { type } = node
  switch (type) {
    case 'string':
    case 'number':
    case 'boolean':
    case 'null':
      return { schema: { type } }
    case 'date':
      return { schema: DATE_TIME }
    case 'undefined':
    case 'void':
    case 'never':
      return { schema: { not: {} }, isOptional: true }
    case 'literal':
      return constants([node.literal])
    case 'picklist':
    case 'enum':
      return constants(asArray(node.options))
    case 'object':
    case 'object_with_rest':
      return drafter.object(node.entries, node.rest)
    case 'strict_object':
    case 'loose_object':
      return drafter.object(node.entries, type === 'loose_object')
    case 'record':
      return drafter.object({}, node.value)
    case 'array':
      return drafter.array(node.item)
    case 'tuple':
    case 'loose_tuple':
    case 'strict_tuple':
    case 'tuple_with_rest':
      return drafter.tuple(node.items, node.rest ?? type !== 'strict_tuple')
    case 'union':
    case 'variant':
      return drafter.union(node.options)
    case 'intersect':
      return drafter.intersection(asArray(node.options))
    case 'nullable':
      return nullable(drafter.of(node.wrapped))
    case 'optional':
    case 'exact_optional':
    case 'undefinedable':
    case 'nullish': {
      const wrapped = drafter.of(node.wrapped)
      const inner = type === 'nullish' ? nullable(wrapped) : wrapped
      return node.default === undefined
        ? { ...inner, isOptional: true }
        : drafter.defaulted(inner, node.default)
    }
    case 'non_optional':
    case 'non_nullish':
      return { ...drafter.of(node.wrapped), isOptional: false }
    case 'non_nullable':
      return drafter.of(node.wrapped)
    case 'lazy':
      // One that takes the input picks a schema by it.
      return (node.getter as () => unknown).length > 0 || node.async
        ? ANYTHING
        : drafter.of((node.getter as () => unknown)())
    default:
      return ANYTHING
  }
}

function withStep(inner: Drafted, step: JsonObject, drafter: Drafter): Drafted {
  const { kind, requirement } = step
  const type = String(step.type)
  if (kind === 'metadata') return annotated(inner, step.metadata ?? step)
  if (kind === 'schema') return drafter.side === 'output' ? drafter.of(step) : inner
  if (kind === 'transformation') {
    if (type === 'to_number' && drafter.side === 'output') return { schema: { type: 'number' } }
    return TIDIES.test(type) ? inner : drafter.transformed(inner)
  }
  if (inner.isConverted) return inner
  const isNumber = inner.schema.type === 'number' || inner.schema.type === 'integer'
  switch (type) {
    case 'min_length':
    case 'max_length':
      return bounded(inner, type === 'min_length' ? 'min' : 'max', requirement)
    case 'length':
      return bounded(bounded(inner, 'min', requirement), 'max', requirement)
    case 'non_empty':
      return bounded(inner, 'min', 1)
    case 'min_value':
    case 'gt_value':
      return isNumber ? bounded(inner, 'min', requirement, type === 'min_value') : inner
    case 'max_value':
    case 'lt_value':
      return isNumber ? bounded(inner, 'max', requirement, type === 'max_value') : inner
    case 'integer':
    case 'safe_integer':
      return adding(inner, { type: 'integer' })
    case 'multiple_of':
      return multipleOf(inner, requirement)
    case 'starts_with':
    case 'ends_with':
    case 'includes':
      return containing(inner, type, requirement)
    case 'check':
      return drafter.ruled(inner, 'returns', requirement)
    default:
      return FORMATS[type] ? adding(inner, { format: FORMATS[type] }) : matching(inner, requirement)
  }
}
