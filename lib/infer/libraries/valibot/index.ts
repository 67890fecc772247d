import type { Side } from '../../../schema/standard'
import type { LiveValue } from '../../live/protocol'
import { give, type Call } from '../../run/machine'
import type { Outcome, Path } from '../../run/path'
import { boolean, FALSE, literal, text, TRUE, unknown, type Value } from '../../run/values'
import type { Library } from '../library'
import { asTruth, check, orThrow, promised, standardOf } from '../schemas/check'
import { Drafter } from '../schemas/drafter'
import { hasClass, issuesOf, tell } from '../schemas/errors'
import { lenient, replay, replaying } from '../schemas/replay'
import { fromValibot, isValibot } from './convert'

const PARSES = /^(?:(?:parse|safeParse)(?:Async)?|is|assert)$/
const PARSERS = /^(?:parser|safeParser)(?:Async)?$/
/** These would run the app's functions, or change Valibot's settings. */
const NOT_BUILDERS = /^(?:[gs]et|delete|is)[A-Z]/

const MESSAGES = { type: 'array', items: { type: 'string' } }
const FLAT = {
  type: 'object',
  properties: {
    root: MESSAGES,
    nested: { type: 'object', additionalProperties: MESSAGES },
    other: MESSAGES,
  },
}
const ISSUE = {
  type: 'object',
  properties: {
    kind: { type: 'string' },
    type: { type: 'string' },
    expected: { type: ['string', 'null'] },
    received: { type: 'string' },
    message: { type: 'string' },
    path: { type: 'array', items: { type: 'object' } },
  },
  required: ['kind', 'type', 'received', 'message'],
  additionalProperties: true,
}

export const valibot: Library = {
  name: 'valibot',
  packages: ['valibot'],
  recognise: (value) => isValibot(value),
  probes: {
    draft: (probing, side: Side, schema: object) =>
      new Drafter(probing, side, fromValibot).draft(schema),
    replay: replaying(
      lenient((value) => isValibot(value, ['schema', 'validation', 'transformation', 'metadata'])),
    ),
    /** Finds the schema in what `parser()` or `safeParser()` has made. */
    parser(probing, fn: object) {
      const variables = probing.variablesOf(fn)
      const name = [...variables.keys()].find((each) => PARSES.test(each))
      return name && isValibot(variables.get('schema'))
        ? { name, schema: probing.refer(variables.get('schema')) }
        : undefined
    },
  },

  member({ live }, name, path, machine) {
    if (live?.library !== 'valibot') return undefined
    if (name === '~standard')
      return standardOf({ library: 'valibot', args: [{ $live: live.id }] }, path, machine, ISSUE)
    const property =
      name === 'entries' ? machine.app.live.ask('property', live.id, name) : undefined
    return property && 'value' in property
      ? machine.fromLive(property.value, { isFixed: true })
      : undefined
  },

  call(call) {
    const { machine, path, name, args, callee } = call
    const [schema = [], data] = args
    const parser =
      callee.live?.length === 1 &&
      (machine.probe('valibot', 'parser', { $live: callee.live.id }) as
        { name: string; schema: LiveValue } | undefined)
    if (parser) return parse(parser.name, machine.fromLive(parser.schema), schema, call)
    if (PARSES.test(name)) return parse(name, schema, data, call)
    if (PARSERS.test(name))
      return give(
        call,
        machine.native(name, (each) =>
          parse(name.replace('arser', 'arse'), schema, each.args[0], each),
        ),
      )
    if (name === 'flatten') return give(call, machine.described(FLAT, path))
    if (name === 'summarize') return give(call, text())
    if (name === 'getDotPath') return give(call, unknown({ type: ['string', 'null'] }))
    if (name === 'isValiError') return tell(call, hasClass('ValiError'))
    return NOT_BUILDERS.test(name) ? undefined : replay('valibot', call)
  },
}

function parse(name: string, schema: Value, data: Value | undefined, call: Call): Outcome[] {
  const { machine } = call
  const checked = check(
    { library: 'valibot', args: [machine.toData(schema, call.path)] },
    data,
    call,
  )
  if (name === 'is') return asTruth(checked)
  const isAsync = name.endsWith('Async')
  const issues = (path: Path): Value => issuesOf(ISSUE, path, machine)
  const error = (path: Path): Value =>
    machine.error(
      ['ValiError'],
      { message: text(), name: literal('ValiError'), issues: issues(path) },
      path,
    )
  if (!name.startsWith('safe')) return orThrow(checked, error, call, isAsync)
  const { passed, refused } = checked
  const failure = { typed: boolean(), success: FALSE, output: unknown(), issues: issues(refused) }
  const outcomes = [
    ...give(
      passed,
      machine.object({ typed: TRUE, success: TRUE, output: passed.value }, passed.path),
    ),
    ...give({ path: refused }, machine.object(failure, refused)),
  ]
  return promised(outcomes, isAsync)
}
