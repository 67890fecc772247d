import { asArray, asObject } from '../../../schema/json'
import { give, type Acting, type Call } from '../../run/machine'
import type { Outcome } from '../../run/path'
import { FALSE, resolved, TRUE, unknown, type Atom, type Cell, type Value } from '../../run/values'
import { functionOf } from '../schemas/custom-rules'
import { plainOf } from '../schemas/field-rules'
import type { ForeignCall, Library } from '../library'
import { isMiddlewareCall, passOn } from '../as-middleware'
import { chainsOfSchema, extended, LOCATIONS, newChain, UNREAD, type Check } from './checks'
import { checkOf, isCheck, locationsOf, PACKAGE, resultReaderOf, versionOf } from './live'
import { matchedData, resultOf } from './result'
import { judgeAll, judgeOne, note, read, runsOf } from './runs'

const BUILDERS: Partial<Record<string, string[]>> = {
  check: LOCATIONS,
  body: ['body'],
  cookie: ['cookies'],
  header: ['headers'],
  param: ['params'],
  query: ['query'],
}
/** A chain's methods change it, so one that is built in a handler keeps what it is in a property. */
const STATE = '\0check'
const states = new WeakMap<Atom, Check>()

export const expressValidator: Library = {
  name: PACKAGE,
  packages: [PACKAGE],
  recognise: isCheck,
  probes: {
    checkOf,
    locationsOf,
    resultReaderOf,
    versionOf,
    plainOf: (probing, value: unknown) => plainOf(value, probing),
  },
  call(call) {
    const { machine, callee, name, self } = call
    const ask = (probe: string, { live } = callee): unknown =>
      live && machine.probe(PACKAGE, probe, { $live: live.id })
    const holder = self.find((atom) => atom.kind === 'foreign')
    const isOfChain = holder?.live?.library === PACKAGE
    const isBefore7 = (): boolean => Number(ask('versionOf', isOfChain ? holder : callee)) < 7
    if (callee.live?.library === PACKAGE && !isOfChain)
      return callCheck([callee], undefined, false, call)
    if (isOfChain || name === 'run') return callCheck(self, name, isBefore7(), call)
    if (name === 'matchedData')
      return give(call, matchedData(asArray(asObject(dataIn(call)[1]).locations), call))
    if (name === 'withDefaults') {
      const { formatter } = asObject(dataIn(call)[0])
      const format = formatter ? functionOf(formatter, machine) : undefined
      return give(
        call,
        machine.native('validationResult', (inner) => judge(format, isBefore7(), inner)),
      )
    }
    const made = make(BUILDERS[name] ?? (ask('locationsOf') as string[] | undefined), call)
    if (made) return give(call, valueOf(made, isBefore7(), call))
    const reader = ask('resultReaderOf') as ReturnType<typeof resultReaderOf>
    if (!reader && name !== 'validationResult') return undefined
    return judge(reader?.formatter && machine.fromLive(reader.formatter), isBefore7(), call)
  },
}

function dataIn({ machine, args, path }: Call): unknown[] {
  const data = args.map((each) => machine.toData(each, path))
  return asArray(machine.probe(PACKAGE, 'plainOf', data))
}

/** Follows a call that makes a check. */
function make(locations: string[] | undefined, call: ForeignCall): Check | undefined {
  const { name, args } = call
  if (!locations && !/^(?:checkSchema|oneOf|checkExact)$/.test(name)) return undefined
  const [first, second] = dataIn(call)
  if (locations) return newChain(first, locations, second)
  if (name === 'checkSchema') return { kind: 'all', checks: chainsOfSchema(first, second) }
  const given = args[0] && checkIn(args[0], call)
  const checks = given?.kind === 'all' ? given.checks : given ? [given] : []
  const { errorType = 'grouped', locations: closed = ['body'] } = asObject(second)
  return name === 'oneOf'
    ? { kind: 'oneOf', checks, isGrouped: errorType === 'grouped' }
    : { kind: 'exact', checks, locations: asArray(closed).map(String) }
}

function checkIn(value: Value, call: Call): Check {
  const { machine, path } = call
  const checks = value.flatMap((atom): Check[] => {
    if (atom.kind === 'foreign' && atom.live)
      return [(machine.probe(PACKAGE, 'checkOf', { $live: atom.live.id }) ?? UNREAD) as Check]
    const { properties, items } = path.contentOf(atom)
    if (items) return [{ kind: 'all', checks: items.map((item) => checkIn(item, call)) }]
    return properties.get(STATE)?.map((state) => states.get(state) ?? UNREAD) ?? [UNREAD]
  })
  const [only = UNREAD, other] = checks
  // Where it may be any of several, none of them is sure to apply.
  return other ? UNREAD : only
}

function stateOf(check: Check): Value {
  const atom: Atom = { kind: 'built' }
  states.set(atom, check)
  return [atom]
}

function valueOf(check: Check, isBefore7: boolean, call: Call): Value {
  const { machine, path } = call
  const behaviour: Acting = {
    library: PACKAGE,
    call: (name, inner) =>
      check.kind === 'all' && name !== 'run'
        ? undefined
        : callCheck(inner.self, name, isBefore7, inner),
  }
  if (check.kind !== 'all') return machine.object({ [STATE]: stateOf(check) }, path, { behaviour })
  const items = check.checks.map((each) => valueOf(each, isBefore7, call))
  return machine.array(items, path).map((atom) => Object.assign(atom, { behaviour }))
}

/** Follows a call of a check as middleware, or of one of its methods. */
function callCheck(
  self: Value,
  name: string | undefined,
  isBefore7: boolean,
  call: Call,
): Outcome[] | undefined {
  const { machine, path, args } = call
  const check = checkIn(self, call)
  if (name === 'run') return run(check, isBefore7, call)
  if (name === undefined)
    return isMiddlewareCall(call) ? passOn(call, note(read(check, call), path, machine)) : undefined
  if (/^(?:call|apply|bind)$/.test(name))
    return machine.invoke(
      machine.native('chain', (inner) => callCheck(self, undefined, isBefore7, inner) ?? []),
      name,
      args,
      path,
    )
  if (check.kind !== 'chain') return give(call, unknown())
  const condition = name === 'if' ? checkIn(args[0] ?? [], call) : undefined
  const longer = extended(check, { name, args: dataIn(call), condition })
  if (self[0]?.kind === 'foreign') return give(call, valueOf(longer, isBefore7, call))
  machine.assign(self, STATE, stateOf(longer), path)
  return give(call, self)
}

function run(check: Check, isBefore7: boolean, call: Call): Outcome[] {
  const { machine } = call
  const isDry = !!asObject(dataIn({ ...call, args: call.args.slice(1) })[0]).dryRun
  const own = read(check, call)
  const verdict: Cell = {}
  return judgeOne(own, isDry, call).map(({ path, passed }) => {
    // Nothing else tells the two paths of a dry run apart.
    if (isDry) path.set(verdict, passed ? TRUE : FALSE)
    const result = resultOf({ passed, checks: [check], isBefore7 }, path, machine)
    const value = check.kind === 'all' ? machine.arrayOf(result, path, true) : result
    return { path, value: resolved(value) }
  })
}

function judge(formatter: Value | undefined, isBefore7: boolean, call: Call): Outcome[] {
  const { machine } = call
  const checks = runsOf(machine).map(({ check }) => check)
  return judgeAll(call).map(({ path, passed }) => ({
    path,
    value: resultOf({ passed, checks, isBefore7, formatter }, path, machine),
  }))
}
