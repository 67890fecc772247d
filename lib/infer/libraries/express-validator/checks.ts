// A chain as data, whether it is found in the running app or built inside a handler.
import { asArray, asObject, isObject } from '../../../schema/json'

export const LOCATIONS = ['body', 'cookies', 'headers', 'params', 'query']

/** One call of a chain's method. */
export interface Step {
  name: string
  args: unknown[]
  isNegated?: boolean
  /** For `if()`, the chain that is its condition. */
  condition?: Check | undefined
}

export interface Chain {
  kind: 'chain'
  fields: string[]
  locations: string[]
  steps: Step[]
  /** Which values it lets by unchecked. */
  optional?: 'undefined' | 'null' | 'falsy' | undefined
  /** Whether a message is an object or a function, and so may be anything. */
  hasOpenMessage?: boolean
}

export type Check =
  | Chain
  | { kind: 'all'; checks: Check[] }
  | { kind: 'oneOf'; checks: Check[]; isGrouped: boolean }
  | { kind: 'exact'; checks: Check[]; locations: string[] }

/** Stands for a check that could not be read: it may refuse, and says nothing. */
export const UNREAD: Chain = {
  kind: 'chain',
  fields: [],
  locations: [],
  steps: [{ name: 'custom', args: [] }],
}

export function isOpenMessage(message: unknown): boolean {
  return message !== undefined && typeof message !== 'string'
}

export function newChain(fields: unknown, locations: string[], message: unknown): Chain {
  return {
    kind: 'chain',
    fields: [fields ?? ''].flat().filter((each) => typeof each === 'string'),
    locations,
    steps: [],
    hasOpenMessage: isOpenMessage(message),
  }
}

/** Reads the options of `optional()` and `exists()`, of either version. */
export function absenceOf(options: unknown): NonNullable<Chain['optional']> {
  const { values, checkFalsy, nullable, checkNull } = asObject(options)
  if (checkFalsy === true || values === 'falsy') return 'falsy'
  return nullable === true || checkNull === true || values === 'null' ? 'null' : 'undefined'
}

/** Gives a chain after a call of one of its methods. */
export function extended(chain: Chain, step: Step): Chain {
  const { name, args } = step
  if (name === 'optional')
    return { ...chain, optional: args[0] === false ? undefined : absenceOf(args[0]) }
  if (name === 'withMessage')
    return isOpenMessage(args[0]) ? { ...chain, hasOpenMessage: true } : chain
  if (name === 'bail' || name === 'hide') return chain
  const steps = chain.steps.filter((each) => each.name !== 'not')
  const added =
    name === 'notEmpty'
      ? { name: 'isEmpty', args, isNegated: true }
      : { ...step, isNegated: steps.length < chain.steps.length }
  return { ...chain, steps: [...steps, added] }
}

/** Gives the chains that `checkSchema` makes. */
export function chainsOfSchema(schema: unknown, defaults: unknown): Chain[] {
  if (!isObject(schema) || '$unknown' in schema) return [UNREAD]
  return Object.entries(schema).map(([field, given]) => {
    const { in: own, errorMessage, ...rules } = asObject(given)
    const locations = [own ?? defaults ?? LOCATIONS].flat().map(String)
    return Object.entries(rules)
      .flatMap(([name, rule]) => (rule ? stepsOfRule(name, rule) : []))
      .reduce(extended, newChain(field, locations, errorMessage))
  })
}

function stepsOfRule(name: string, rule: unknown): Step[] {
  const { options, if: condition, negated, errorMessage, custom, customSanitizer } = asObject(rule)
  const own: Step = custom
    ? { name: 'custom', args: [custom] }
    : customSanitizer
      ? { name: 'customSanitizer', args: [] }
      : { name, args: asArray([options ?? []].flat()) }
  return [
    ...(condition ? [{ name: 'if', args: [] }] : []),
    ...(negated ? [{ name: 'not', args: [] }] : []),
    own,
    { name: 'withMessage', args: [errorMessage] },
  ]
}

/** Lists a check and all those in it. */
export function partsOf(check: Check): Check[] {
  return [check, ...(check.kind === 'chain' ? [] : check.checks.flatMap(partsOf))]
}
