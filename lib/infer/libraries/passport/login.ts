// The user on a request, and the methods that passport gives the request for it.
import { isLiveObject, type LiveValue } from '../../live/protocol'
import { give, type Call } from '../../run/machine'
import { merge } from '../../run/merge'
import type { Outcome, Path } from '../../run/path'
import {
  constantOf,
  FALSE,
  literal,
  NULL,
  refine,
  stringOf,
  TRUE,
  UNDEFINED,
  union,
  unknown,
  type Value,
} from '../../run/values'
import { sessionKeyOf } from '../express-session'
import { followable } from '../guards/options'
import { verify } from './verify'

const PROPERTY = '_userProperty'

function assignedTo(name: string, path: Path, { machine }: Call): Value | undefined {
  const [req] = machine.req
  return req && path.contentOf(req).properties.get(name)
}

function userProperty(path: Path, call: Call): string {
  return stringOf(assignedTo(PROPERTY, path, call)) ?? 'user'
}

export function setUser(user: Value, path: Path, call: Call): void {
  call.machine.assign(call.machine.req, userProperty(path, call), user, path)
}

export function extendRequest(call: Call, property?: string): void {
  const { machine, path } = call
  if (property) machine.assign(machine.req, PROPERTY, literal(property), path)
  if (assignedTo('logIn', path, call)) return
  const methods = {
    login: logIn,
    logIn,
    logout: logOut,
    logOut,
    isAuthenticated: (inner: Call) => testUser(inner, TRUE, FALSE),
    isUnauthenticated: (inner: Call) => testUser(inner, FALSE, TRUE),
  }
  for (const [name, run] of Object.entries(methods))
    machine.assign(machine.req, name, machine.native(name, run), path)
}

/**
 * Gives the request the user that its session may hold. The path is not split, so an operation
 * shows the cookie only if it tests for the user.
 */
export function restoreUser(fn: LiveValue, path: Path, call: Call): Path {
  const takesRequest = isLiveObject(fn) && fn.length === 3
  const found = verify({ fn, takesRequest }, [unknown()], path, call).flatMap((each) =>
    each.kind === 'success' ? { path: each.path, value: each.value ?? [] } : [],
  )
  const [{ path: on, value } = { path, value: unknown() }] = merge(found, false, true)
  const from = sessionKeyOf(call.machine)
  const before = assignedTo(userProperty(on, call), on, call) ?? UNDEFINED
  setUser(
    union(
      before,
      value.map((atom) => refine(atom, { from })),
    ),
    on,
    call,
  )
  return on
}

function testUser(call: Call, ifThere: Value, ifNot: Value): Outcome[] {
  const { machine, path, node } = call
  const user = machine.member(machine.req, userProperty(path, call), path)
  const { yes, no } = machine.branch(user, path, node)
  const side = (outcomes: Outcome[], value: Value): Outcome[] =>
    merge(outcomes, false).map((each) => {
      setUser(each.value, each.path, call)
      return { path: each.path, value }
    })
  return [...side(yes, ifThere), ...side(no, ifNot)]
}

function logIn(call: Call): Outcome[] {
  const { machine, path, args } = call
  setUser(args[0] ?? UNDEFINED, path, call)
  const options = args.slice(1).find((each) => !followable(each))
  return finish(call, constantOf(options && machine.member(options, 'session', path)) !== false)
}

function logOut(call: Call): Outcome[] {
  setUser(NULL, call.path, call)
  return finish(call, true)
}

/** Calls back, with an error too where the session's store is written to. */
function finish(call: Call, mayFail: boolean): Outcome[] {
  const { machine, path, args } = call
  const callback = args.at(-1)?.filter(({ kind }) => kind === 'closure' || kind === 'native')
  if (!callback?.length) return give(call, UNDEFINED)
  return machine.call(
    callback,
    [mayFail ? union(UNDEFINED, machine.foreignError(path)) : UNDEFINED],
    path,
  )
}
