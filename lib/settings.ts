import { describeValue, RoutebookError } from './errors'

/** What an option must be, in words and as a test. `inner` applies where it is an object. */
export type Rule = [expected: string, accepts: (value: unknown) => boolean, inner?: Rules]
export type Rules = Record<string, Rule>

const isPlain = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value)
const within =
  (low: number, high: number) =>
  (value: unknown): boolean =>
    typeof value === 'number' && value >= low && value <= high

export const FLAG: Rule = ['true or false', (value) => typeof value === 'boolean']
export const TEXT: Rule = [
  'a string that is not empty',
  (value) => typeof value === 'string' && value !== '',
]
export const TEXTS: Rule = [
  'an array of strings',
  (value) => Array.isArray(value) && value.every(TEXT[1]),
]
export const SHARE: Rule = ['a number from 0 to 1', within(0, 1)]
export const WHOLE: Rule = [
  'a whole number above 0',
  (value) => Number.isInteger(value) && within(1, 2 ** 31 - 1)(value),
]
export const PORT: Rule = [
  'a port, from 0 to 65535',
  (value) => Number.isInteger(value) && within(0, 65535)(value),
]

export function oneOf(...values: string[]): Rule {
  return [
    values.map((value) => `'${value}'`).join(' or '),
    (value) => values.some((each) => each === value),
  ]
}

export function group(inner: Rules): Rule {
  return ['an object', isPlain, inner]
}

/** Says what is wrong with one option, if anything is. One that is undefined is not given. */
export function problemWith(
  name: string,
  value: unknown,
  rules: Rules,
  taker: string,
  above = '',
): { message: string; isUnknown: boolean } | undefined {
  if (value === undefined) return undefined
  const [expected, accepts, inner] = (Object.hasOwn(rules, name) && rules[name]) || []
  if (!accepts) {
    const known = Object.keys(rules)
      .sort()
      .map((each) => above + each)
    return {
      message: `${taker} has no option "${above}${name}". It has ${known.join(', ')}.`,
      isUnknown: true,
    }
  }
  if (!accepts(value)) {
    const message = `The option "${above}${name}" of ${taker} is ${describeValue(value)}. It must be ${expected ?? ''}.`
    return { message, isUnknown: false }
  }
  if (!inner || !isPlain(value)) return undefined
  return Object.entries(value)
    .map(([key, each]) => problemWith(key, each, inner, taker, `${above}${name}.`))
    .find(Boolean)
}

export function asSettings(given: unknown, taker: string): Record<string, unknown> {
  if (isPlain(given)) return given
  throw new RoutebookError(
    'ROUTEBOOK_BAD_ARGUMENT',
    `The options of ${taker} are ${describeValue(given)}. Pass an object.`,
  )
}

/** Throws if an option is unknown or has a wrong value. */
export function checkSettings(given: unknown, rules: Rules, taker: string): void {
  for (const [name, value] of Object.entries(asSettings(given, taker))) {
    const problem = problemWith(name, value, rules, taker)
    if (problem) throw new RoutebookError('ROUTEBOOK_BAD_OPTION', problem.message)
  }
}
