// Runs in the app's thread, and reads the library's own objects.
import { readFileSync } from 'node:fs'
import { asArray } from '../../../schema/json'
import { dataOf, isObjectLike } from '../../live/descriptors'
import type { LiveValue } from '../../live/protocol'
import { plainOf } from '../schemas/field-rules'
import type { Probing } from '../library'
import { absenceOf, isOpenMessage, UNREAD, type Chain, type Check, type Step } from './checks'

export const PACKAGE = 'express-validator'

/** The library writes some of its methods as custom rules, which only their text tells apart. */
const BUILT_IN: [RegExp, string, unknown?][] = [
  [/default_value/, 'default'],
  [/to(?:Lower|Upper)Case/, 'toLowerCase'],
  [/options\.min|^value => Array\.isArray\(value\)$/, 'isArray'],
  [/=== 'object'/, 'isObject'],
  [/^value => typeof value === 'string'/, 'isString'],
  [/=== true/, 'isBoolean'],
  [/^value => !!value/, 'exists', { values: 'falsy' }],
  [/^value => value !==? (?:null|undefined)/, 'exists'],
]

const textOf = (fn: object): string => Function.prototype.toString.call(fn)

export function isCheck(value: object, probing: Probing): boolean {
  return (
    typeof value === 'function' &&
    typeof dataOf(value, 'run') === 'function' &&
    probing.packageOf(value) === PACKAGE
  )
}

/** Reads a chain, a list of them, or what `oneOf` or `checkExact` has made. */
export function checkOf(probing: Probing, value: unknown): Check | undefined {
  const all = (list: unknown): Check[] =>
    asArray(list).map((each) => checkOf(probing, each) ?? UNREAD)
  if (Array.isArray(value)) return { kind: 'all', checks: all(value) }
  if (!isObjectLike(value) || !isCheck(value, probing)) return undefined
  const builder = dataOf(value, 'builder')
  if (builder) return chainOf(builder, probing)
  const held = new Map([
    ...probing.variablesOf(value),
    ...probing.variablesOf(dataOf(value, 'run') as object),
  ])
  if (held.has('chainsArr')) {
    const locations = asArray(held.get('locations')).map(String)
    return { kind: 'exact', checks: all(held.get('chainsArr')), locations }
  }
  const errorType = dataOf(held.get('options'), 'errorType') ?? 'grouped'
  return held.has('chains')
    ? { kind: 'oneOf', checks: all(held.get('chains')), isGrouped: errorType === 'grouped' }
    : UNREAD
}

function chainOf(builder: unknown, probing: Probing): Chain {
  const stack = asArray(dataOf(builder, 'stack'))
  const optional = dataOf(builder, 'optional')
  const options = typeof optional === 'string' ? { values: optional } : plainOf(optional, probing)
  return {
    kind: 'chain',
    fields: asArray(dataOf(builder, 'fields')).filter((each) => typeof each === 'string'),
    locations: asArray(dataOf(builder, 'locations')).map(String),
    steps: stack.flatMap((item) => stepOf(item, probing) ?? []),
    optional: optional ? absenceOf(options) : undefined,
    hasOpenMessage: [builder, ...stack].some((each) => isOpenMessage(dataOf(each, 'message'))),
  }
}

function stepOf(item: unknown, probing: Probing): Step | undefined {
  const kind = String(dataOf(item, 'constructor', 'name'))
  if (kind.endsWith('Condition'))
    return { name: 'if', args: [], condition: checkOf(probing, dataOf(item, 'chain')) }
  const fn = dataOf(item, 'validator') ?? dataOf(item, 'sanitizer')
  if (typeof fn !== 'function') return undefined
  const isNegated = dataOf(item, 'negated') === true
  const isCustom = kind === 'CustomValidation' || dataOf(item, 'custom') === true
  if (!isCustom) {
    const args = asArray(plainOf(dataOf(item, 'options'), probing))
    return { name: String(dataOf(fn, 'name')), args, isNegated }
  }
  const isBuiltIn = probing.packageOf(fn) === PACKAGE
  const [, name, given] = BUILT_IN.find(([text]) => isBuiltIn && text.test(textOf(fn))) ?? []
  if (name) {
    const held = probing.variablesOf(fn)
    const options = given ?? held.get('options') ?? held.get('default_value')
    return { name, args: [plainOf(options, probing)], isNegated }
  }
  return kind === 'CustomValidation'
    ? { name: 'custom', args: [plainOf(fn, probing)], isNegated }
    : { name: 'customSanitizer', args: [] }
}

/** Gives the places that `body`, `check` or a function from `buildCheckFunction` looks in. */
export function locationsOf(probing: Probing, fn: object): string[] | undefined {
  const locations = probing.variablesOf(fn).get('locations')
  return Array.isArray(locations) ? locations.map(String) : undefined
}

/** Tells `validationResult` and what `withDefaults` makes of it, and gives the app's formatter. */
export function resultReaderOf(
  probing: Probing,
  fn: object,
): { formatter?: LiveValue } | undefined {
  const formatter = dataOf(probing.variablesOf(fn).get('actualOptions'), 'formatter')
  if (typeof formatter === 'function')
    return probing.packageOf(formatter) === PACKAGE ? {} : { formatter: probing.refer(formatter) }
  // An `ExpressValidator` keeps its formatter where it cannot be reached from here.
  return textOf(fn).includes('errorFormatter') ? { formatter: { primitive: null } } : undefined
}

/** Gives the major version of the copy of the library that a function is from. */
export function versionOf(probing: Probing, fn: object): number | undefined {
  const [folder] = /.*[\\/]node_modules[\\/][^\\/]+/.exec(probing.fileOf(fn) ?? '') ?? []
  if (!folder) return undefined
  const manifest: unknown = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'))
  return parseInt(String(dataOf(manifest, 'version')))
}
