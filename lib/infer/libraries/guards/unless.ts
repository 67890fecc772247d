// express-unless, which keeps a middleware from some requests.
import { types } from 'node:util'
import { dataOf } from '../../live/descriptors'
import type { LiveValue } from '../../live/protocol'
import type { Call } from '../../run/machine'
import type { Outcome, Path } from '../../run/path'
import { GAP, stringOf, constantOf, type Value } from '../../run/values'
import type { Probing } from '../library'
import { passOn } from '../as-middleware'
import { settle } from './options'

/** A pattern is taken to cover a path's parameter if it matches each of these. */
const SAMPLES = ['1', 'a', '507f1f77bcf86cd799439011', '123e4567-e89b-42d3-a456-426614174000']

interface Rule {
  url?: string | RegExp | undefined
  extension?: string
  methods?: unknown[] | undefined
}

export interface Exemptions {
  rules: Rule[]
  /** Whether there is a rule besides, which could not be read. */
  isOpen: boolean
  isRelative: boolean
}

export interface Unless {
  middleware: LiveValue
  custom: LiveValue
  exemptions: Exemptions
}

export function readUnless(probing: Probing, fn: object): Unless | undefined {
  const variables = probing.variablesOf(fn)
  const middleware = variables.get('middleware') ?? variables.get('parent')
  const options = variables.get('opts')
  if (!middleware || !options) return undefined
  return {
    middleware: probing.refer(middleware),
    custom: probing.refer(dataOf(options, 'custom')),
    exemptions: readExemptions(probing, options),
  }
}

export function readExemptions(_probing: Probing, options: unknown): Exemptions {
  const listed = (value: unknown): unknown[] => [value ?? []].flat()
  const texts = (value: unknown): string[] => listed(value).filter((one) => typeof one === 'string')
  const paths = listed(dataOf(options, 'path')).map((each) => {
    const url = dataOf(each, 'url') ?? each
    const methods = dataOf(each, 'method') ?? dataOf(each, 'methods')
    if (typeof url !== 'string' && !types.isRegExp(url)) return undefined
    return { url, methods: methods ? texts(methods) : undefined }
  })
  return {
    rules: [
      ...paths.filter((each) => each !== undefined),
      ...texts(dataOf(options, 'ext')).map((extension) => ({ extension })),
      { methods: texts(dataOf(options, 'method')) },
    ],
    isOpen: paths.includes(undefined) || !!dataOf(options, '$unknown'),
    isRelative: dataOf(options, 'useOriginalUrl') === false,
  }
}

/** Lets the requests that are exempt pass, and gives the others to `guard`. */
export function runUnless(
  exemptions: Exemptions,
  custom: Value | undefined,
  call: Call,
  guard: (path: Path) => Outcome[],
): Outcome[] {
  const { machine, path } = call
  const isExempt = exempts(exemptions, call)
  if (isExempt) return passOn(call, path)
  const early = isExempt === undefined ? passOn(call, path.fork()) : []
  if (!custom) return [...early, ...guard(path)]
  const results = settle(custom, [machine.req], path, machine).map((each) =>
    machine.branch(each.value, each.path),
  )
  return [
    ...early,
    ...results.flatMap(({ yes }) => yes).flatMap((each) => passOn(call, each.path)),
    ...results.flatMap(({ no }) => no).flatMap((each) => guard(each.path)),
  ]
}

/** Gives undefined where only some of an operation's requests are exempt. */
function exempts(
  { rules, isOpen, isRelative }: Exemptions,
  { machine, path }: Call,
): boolean | undefined {
  const method = stringOf(machine.member(machine.req, 'method', path))
  const template = String(
    constantOf(machine.member(machine.req, isRelative ? 'url' : 'originalUrl', path)),
  )
  const fits = ({ url, extension = '', methods }: Rule, sample: string): boolean => {
    if (methods && !methods.includes(method)) return false
    if (!template.endsWith(extension)) return false
    if (typeof url === 'string') return url === template
    return !url || template.replaceAll(GAP, sample).search(url) >= 0
  }
  const verdicts = SAMPLES.map((sample) => rules.some((rule) => fits(rule, sample)))
  if (!verdicts.includes(false)) return true
  return verdicts.includes(true) || isOpen ? undefined : false
}
