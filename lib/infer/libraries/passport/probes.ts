// Runs in the app's thread: what a passport middleware was made with.
import { dataOf, isObjectLike } from '../../live/descriptors'
import type { LiveValue } from '../../live/protocol'
import type { Probing } from '../library'

/** Where passport-jwt looks for a token. */
export type Extractor =
  | { kind: 'scheme'; word: string }
  | { kind: 'field'; part: string; name: string }
  | { kind: 'function'; fn: LiveValue }

export interface Verifier {
  fn: LiveValue
  takesRequest: boolean
}

export type Strategy =
  | { kind: 'jwt'; verifier: Verifier; extractors: Extractor[] }
  | { kind: 'local'; verifier: Verifier; fields: string[][] }
  | { kind: 'bearer' | 'basic' | 'oauth' | 'custom'; verifier: Verifier }
  | { kind: 'session'; deserializer: LiveValue }
  | { kind: 'own'; self: LiveValue; authenticate: LiveValue }
  | { kind: 'anonymous' | 'unknown' | 'missing' }

export interface Authentication {
  strategies: Strategy[]
  isList: boolean
  failsWithError: boolean
  redirectsFailure: boolean
  redirectsSuccess: boolean
  /** Where the user is put, in place of a login. */
  property: string | undefined
  callback?: LiveValue | undefined
}

export function readMiddleware(probing: Probing, fn: object): Authentication | undefined {
  const variables = probing.variablesOf(fn)
  const [passport, names, callback] = ['passport', 'name', 'callback'].map((name) =>
    variables.get(name),
  )
  if (!passport || !names) return undefined
  return {
    ...readAuthentication(probing, passport, names, variables.get('options')),
    isList: !!variables.get('multi'),
    callback: callback ? probing.refer(callback) : undefined,
  }
}

export function readAuthentication(
  probing: Probing,
  passport: unknown,
  names: unknown,
  options: unknown,
): Authentication {
  const option = (name: string): unknown => dataOf(options, name)
  const strategies = [names]
    .flat()
    .map((name) => (typeof name === 'string' ? dataOf(passport, '_strategies', name) : name))
  return {
    strategies: strategies.map((each) => readStrategy(each, passport, probing)),
    isList: Array.isArray(names),
    failsWithError: !!option('failWithError'),
    redirectsFailure: !!option('failureRedirect'),
    redirectsSuccess: !!(option('successRedirect') ?? option('successReturnToOrRedirect')),
    property: textOf(option('assignProperty')),
  }
}

/** Gives the `userProperty` of `initialize()`, which versions before 0.5 keep on passport itself. */
export function readUserProperty(probing: Probing, fn: object): string | undefined {
  const variables = probing.variablesOf(fn)
  return textOf(
    dataOf(variables.get('options'), 'userProperty') ??
      dataOf(variables.get('passport'), '_userProperty'),
  )
}

function readStrategy(strategy: unknown, passport: unknown, probing: Probing): Strategy {
  const field = (name: string): unknown => dataOf(strategy, name)
  const authenticate = field('authenticate')
  if (!isObjectLike(authenticate)) return { kind: 'missing' }
  const verifier = {
    fn: probing.refer(field('_verify')),
    takesRequest: !!field('_passReqToCallback'),
  }
  if (field('_oauth2') ?? field('_oauth')) return { kind: 'oauth', verifier }
  if (probing.isOwn(authenticate))
    return { kind: 'own', self: probing.refer(strategy), authenticate: probing.refer(authenticate) }
  switch (probing.packageOf(authenticate)) {
    case 'passport':
      return {
        kind: 'session',
        deserializer: probing.refer(dataOf(passport, '_deserializers', '0')),
      }
    case 'passport-jwt':
      return {
        kind: 'jwt',
        verifier,
        extractors: readExtractors(field('_jwtFromRequest'), probing),
      }
    case 'passport-local': {
      const names = [field('_usernameField'), field('_passwordField')].map(String)
      return {
        kind: 'local',
        verifier,
        fields: names.map((name) => name.replaceAll(']', '').split('[')),
      }
    }
    case 'passport-http-bearer':
      return { kind: 'bearer', verifier }
    case 'passport-http':
      return field('_verify') ? { kind: 'basic', verifier } : { kind: 'unknown' }
    case 'passport-custom':
      return { kind: 'custom', verifier: { ...verifier, takesRequest: true } }
    case 'passport-anonymous':
      return { kind: 'anonymous' }
    default:
      return { kind: 'unknown' }
  }
}

function readExtractors(fn: unknown, probing: Probing): Extractor[] {
  if (!isObjectLike(fn) || probing.packageOf(fn) !== 'passport-jwt')
    return [{ kind: 'function', fn: probing.refer(fn) }]
  const variables = probing.variablesOf(fn)
  const several = variables.get('extractors')
  if (Array.isArray(several)) return several.flatMap((each) => readExtractors(each, probing))
  const named = (...names: string[]): string[] =>
    names.flatMap((name) => textOf(variables.get(name)) ?? [])
  const fields = (part: string, ...names: string[]): Extractor[] =>
    named(...names).map((name) => ({
      kind: 'field',
      part,
      name: part === 'headers' ? name.toLowerCase() : name,
    }))
  // The second name of each pair is that of `versionOneCompatibility`.
  const all = [
    ...named('auth_scheme_lower', 'authScheme').map((word): Extractor => ({
      kind: 'scheme',
      word: word.toLowerCase(),
    })),
    ...fields('headers', 'header_name'),
    ...fields('body', 'field_name', 'bodyField'),
    ...fields('query', 'param_name', 'queryParam'),
  ]
  return all.length > 0 ? all : [{ kind: 'function', fn: probing.refer(fn) }]
}

function textOf(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined
}
