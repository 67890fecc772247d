// Where a guard finds a credential, and how a path comes to show it.
import type { JsonObject } from '../../../schema/json'
import { keyOf, namesOf } from '../../run/facts'
import type { Call } from '../../run/machine'
import type { Path } from '../../run/path'
import { literal, text, unknown, type Atom, type Value } from '../../run/values'

export const BEARER = { type: 'http', scheme: 'bearer' }
export const BASIC = { type: 'http', scheme: 'basic' }

const AUTHORIZATION = keyOf('headers', 'authorization')
const LOCATIONS: Partial<Record<string, string>> = {
  headers: 'header',
  cookies: 'cookie',
  query: 'query',
}

/** The paths on which a request has a token, and those on which it has none. */
export interface Search {
  found: Path[]
  missing: Path[]
}

/** Shows the Authorization header, written as a scheme has it. */
export function showScheme(scheme: JsonObject, path: Path, { machine, node }: Call): Path {
  const { credentials } = machine.findings
  const known = credentials.get(AUTHORIZATION)?.scheme
  // Two guards may each take the header in a form of their own.
  const isTaken = known?.type === 'http' && known.scheme !== scheme.scheme
  const key = isTaken ? keyOf('scheme', String(scheme.scheme ?? scheme.type)) : AUTHORIZATION
  credentials.set(key, { scheme, node, isCertain: true })
  return path.authenticate(key).assume(AUTHORIZATION, { presence: 'truthy', node })
}

/** Shows a token that is somewhere in the request. One in the body is only a field. */
export function showToken(key: string, path: Path, { machine, node }: Call): Path {
  const { credentials } = machine.findings
  const [part = '', name, inner] = namesOf(key)
  const location = inner === undefined ? LOCATIONS[part] : undefined
  const scheme =
    credentials.get(key)?.scheme ?? (location && { type: 'apiKey', in: location, name })
  if (scheme) {
    credentials.set(key, { node, ...credentials.get(key), scheme, isCertain: true })
    path.authenticate(key)
  }
  return path.assume(key, { presence: 'truthy', node })
}

/** Follows a function of the app's that takes a token from the request. */
export function searchWith(getToken: Value, path: Path, call: Call): Search {
  const { machine } = call
  const results = machine
    .call(getToken, [machine.req], path)
    .flatMap((each) => machine.await(each.value, each.path))
    .map((each) => machine.branch(each.value, each.path))
  const show = (token: Atom | undefined, on: Path): Path => {
    const key = token?.kind === 'input' ? token.key : token?.from
    if (key !== undefined) return showToken(key, on, call)
    const [source] = getToken
    machine.gap(source?.kind === 'closure' ? source.node : call.node, 'a token could not be traced')
    return on
  }
  return {
    found: results.flatMap(({ yes }) => yes).map((each) => show(each.value[0], each.path)),
    missing: results.flatMap(({ no }) => no).map((each) => each.path),
  }
}

/** A token's payload, or a user of whom nothing is known. */
export function someone(path: Path): Value {
  return [path.make({ kind: 'unknown', truth: true })]
}

export function someText(): Value {
  return text().map((atom) => ({ ...atom, truth: true }))
}

/** An error of an old-style constructor. Its message is a plain property, and so is in its JSON. */
export function plainError(
  classes: string[],
  fields: Record<string, Value>,
  path: Path,
  { machine }: Call,
): Value {
  const properties = { name: literal(classes[0]), message: someText(), ...fields }
  return machine.object(properties, path, { classes: [...classes, 'Error'] })
}

/** What jsonwebtoken says of a bad token, and of one that has expired. */
export function tokenErrors(path: Path, call: Call): [invalid: Value, expired: Value] {
  const expiredAt = unknown({ type: 'string', format: 'date-time' })
  return [
    plainError(['JsonWebTokenError'], {}, path, call),
    plainError(['TokenExpiredError', 'JsonWebTokenError'], { expiredAt }, path, call),
  ]
}
