import { dataOf, isObjectLike } from '../live/descriptors'
import type { LiveValue } from '../live/protocol'
import { keyOf, namesOf } from '../run/facts'
import { give, type Call } from '../run/machine'
import type { Outcome, Path } from '../run/path'
import { constantOf, literal, union, type Value } from '../run/values'
import { catching, followable, ownFunction, probeCallee } from './guards/options'
import { BEARER, showScheme, someone, someText } from './guards/tokens'
import type { ForeignCall, Library } from './library'
import { isMiddlewareCall, passOn } from './as-middleware'

const NAME = 'express-oauth2-jwt-bearer'
const SCOPES = 'scopes'
const ERRORS = {
  UnauthorizedError: { status: 401, code: undefined },
  InvalidRequestError: { status: 400, code: 'invalid_request' },
  InvalidTokenError: { status: 401, code: 'invalid_token' },
  InsufficientScopeError: { status: 403, code: 'insufficient_scope' },
}
type ErrorName = keyof typeof ERRORS

type Guard<Hook> =
  | { kind: 'auth'; isRequired: boolean }
  | { kind: 'scopes'; scopes: string[]; needsAll: boolean }
  | { kind: 'claim'; test: Hook | undefined }

/** Auth0's middleware. */
export const oauth2JwtBearer: Library = {
  name: NAME,
  packages: [NAME],
  probes: {
    scopes: (_probing, given: unknown) => scopesIn(given),
    guard(probing, fn: object): Guard<LiveValue> | undefined {
      const inside = (each: unknown, name: string): unknown =>
        isObjectLike(each) ? probing.variablesOf(each).get(name) : undefined
      const options = inside(fn, 'opts')
      if (options) return { kind: 'auth', isRequired: dataOf(options, 'authRequired') !== false }
      const test = inside(inside(fn, 'fn'), 'fn')
      if (!isObjectLike(test)) return undefined
      const scopes = probing.isOwn(test) ? undefined : inside(test, 'scopes')
      if (!scopes) return { kind: 'claim', test: probing.refer(test) }
      const needsAll = inside(inside(test, 'fn'), 'matchAll') !== false
      return { kind: 'scopes', scopes: scopesIn(scopes), needsAll }
    },
  },
  call(call) {
    const { machine, path, name } = call
    if (Object.hasOwn(ERRORS, name)) return give(call, errorOf(name as ErrorName, path, call))
    if (!isMiddlewareCall(call)) {
      const guard = madeBy(call)
      return (
        guard &&
        give(
          call,
          machine.native(name, (inner) => run(guard, inner)),
        )
      )
    }
    const live = probeCallee(call, NAME, 'guard') as Guard<LiveValue> | undefined
    if (live?.kind !== 'claim') return live && run(live, call)
    return run({ kind: 'claim', test: ownFunction(live.test, machine) }, call)
  },
}

function scopesIn(given: unknown): string[] {
  const all: unknown[] = typeof given === 'string' ? given.split(' ') : [given].flat()
  return all.filter((each) => typeof each === 'string')
}

/** The guard that the app makes while it answers a request. */
function madeBy({
  machine,
  path,
  name,
  args: [first = []],
}: ForeignCall): Guard<Value> | undefined {
  if (name === 'auth') {
    const isRequired = constantOf(machine.member(first, 'authRequired', path)) !== false
    return { kind: 'auth', isRequired }
  }
  if (name.startsWith('claim')) return { kind: 'claim', test: followable(first) }
  if (name !== 'requiredScopes' && name !== 'scopeIncludesAny') return undefined
  const scopes = machine.probe(NAME, 'scopes', machine.toData(first, path)) as string[] | undefined
  return { kind: 'scopes', scopes: scopes ?? [], needsAll: name === 'requiredScopes' }
}

function run(guard: Guard<Value>, call: Call): Outcome[] {
  const { machine, path } = call
  const refuse = (on: Path, ...names: ErrorName[]): Outcome[] =>
    passOn(call, on, union(...names.map((name) => errorOf(name, on, call))))
  if (guard.kind === 'auth') {
    const shown = showScheme(BEARER, path.fork(), call)
    const auth = { header: someone(shown), payload: someone(shown), token: someText() }
    machine.assign(machine.req, 'auth', machine.object(auth, shown), shown)
    const others = guard.isRequired
      ? refuse(path, 'UnauthorizedError', 'InvalidRequestError', 'InvalidTokenError')
      : passOn(call, path)
    return [...others, ...passOn(call, shown)]
  }
  const check = ({ path: on, value: auth }: Outcome): Outcome[] => {
    if (guard.kind === 'scopes') {
      const choices = guard.needsAll ? [guard.scopes] : guard.scopes.map((scope) => [scope])
      return [
        ...refuse(on.fork(), 'InsufficientScopeError'),
        ...passOn(call, choices.length > 0 ? showScopes(choices, on, call) : on),
      ]
    }
    const verdicts = guard.test
      ? machine.call(guard.test, [machine.member(auth, 'payload', on)], on)
      : [{ path: on, value: [on.make({ kind: 'unknown' })] }]
    return verdicts.flatMap((verdict) => {
      const { yes, no } = machine.branch(verdict.value, verdict.path)
      return [
        ...no.flatMap((each) => refuse(each.path, 'InvalidTokenError')),
        ...yes.flatMap((each) => passOn(call, each.path)),
      ]
    })
  }
  const { yes, no } = machine.branch(machine.member(machine.req, 'auth', path), path)
  return catching(call, () => [
    ...no.flatMap((each) => refuse(each.path, 'UnauthorizedError')),
    ...yes.flatMap(check),
  ])
}

/** A token with some scopes is a credential of its own, so that each way through has its own list. */
function showScopes(choices: string[][], path: Path, { machine, node }: Call): Path {
  const { credentials } = machine.findings
  path.credentials = path.credentials.flatMap((set) =>
    choices.map((choice) => {
      const earlier = set.find((key) => namesOf(key)[0] === SCOPES)
      const scopes = [...new Set([...namesOf(earlier ?? '').slice(1), ...choice])]
      const key = keyOf(SCOPES, ...scopes)
      credentials.set(key, { scheme: BEARER, scopes, node, isCertain: true })
      return [...set.filter((each) => each !== earlier), key].sort()
    }),
  )
  return path
}

function errorOf(name: ErrorName, path: Path, { machine }: Call): Value {
  const { status, code } = ERRORS[name]
  const fields = {
    message: someText(),
    status: literal(status),
    statusCode: literal(status),
    headers: machine.object({ 'WWW-Authenticate': someText() }, path),
    name: literal(name),
    ...(code && { code: literal(code) }),
  }
  return machine.error([name, 'UnauthorizedError'], fields, path)
}
