// What the validators share that give each field a list of rules.
import { types } from 'node:util'
import { dataOf, isObjectLike } from '../../live/descriptors'
import type { Machine } from '../../run/machine'
import type { Probing } from '../library'
import { readRule, testing, type Demand } from './custom-rules'

const MAX_DEPTH = 6

/** Copies a rule's options in the app's thread. A function becomes `{ $rule }`. */
export function plainOf(value: unknown, probing: Probing, depth = 0): unknown {
  if (typeof value === 'function') return { $rule: probing.refer(value) }
  if (!isObjectLike(value)) return typeof value === 'symbol' ? undefined : value
  if (types.isRegExp(value)) return value
  if (types.isProxy(value) || depth > MAX_DEPTH) return {}
  const inner = (key: string): unknown => plainOf(dataOf(value, key), probing, depth + 1)
  const keys = Object.keys(value)
  return Array.isArray(value)
    ? keys.map(inner)
    : Object.fromEntries(keys.map((key) => [key, inner(key)]))
}

/** Reads `matches(pattern, flags)` as a test by hand is read, which leaves out what has no portable form. */
export function demandOfPattern([pattern, modifiers]: unknown[], machine: Machine): Demand {
  const own = types.isRegExp(pattern) ? pattern : undefined
  const source = own?.source ?? pattern
  const flags = own?.flags ?? ''
  const all = [...new Set(typeof modifiers === 'string' ? flags + modifiers : flags)].join('')
  if (typeof source !== 'string') return { schema: { type: 'string' }, isRequired: false }
  const { schema } = readRule(testing(source, all, machine), machine)
  return { schema, isRequired: !new RegExp(source, all).test('') }
}
