// What each strategy asks of a request, and the ways in which it ends.
import { keyOf } from '../../run/facts'
import type { Call } from '../../run/machine'
import { mergePaths } from '../../run/merge'
import type { Path } from '../../run/path'
import { constantOf, literal, stringOf, union, type Value } from '../../run/values'
import {
  BASIC,
  BEARER,
  searchWith,
  showScheme,
  showToken,
  someone,
  someText,
  tokenErrors,
  type Search,
} from '../guards/tokens'
import { restoreUser } from './login'
import type { Extractor, Strategy, Verifier } from './probes'
import { eitherWay, fillersFor, verify, type Verdict } from './verify'

/** With `isStart`, nothing in the route is left to take a user who comes back from a provider. */
export function runStrategy(
  strategy: Strategy,
  path: Path,
  call: Call,
  isStart: boolean,
): Verdict[] {
  const { machine, node } = call
  switch (strategy.kind) {
    case 'jwt':
      return jwt(strategy.verifier, strategy.extractors, path, call)
    case 'local':
      return local(strategy.verifier, strategy.fields, path, call)
    case 'bearer':
    case 'basic':
      return http(strategy.verifier, strategy.kind === 'basic', path, call)
    case 'oauth':
      return isStart ? [{ kind: 'redirect', path }] : oauth(strategy.verifier, path, call)
    case 'custom':
      return verify(strategy.verifier, fillersFor(strategy.verifier, 0), path, call)
    case 'own':
      return own(
        machine.fromLive(strategy.self),
        machine.fromLive(strategy.authenticate),
        path,
        call,
      )
    case 'session':
      return [{ kind: 'pass', path: restoreUser(strategy.deserializer, path, call) }]
    case 'anonymous':
      return [{ kind: 'pass', path }]
    case 'unknown':
      machine.gap(node, 'a passport strategy is not one that routebook knows')
      return eitherWay(path)
    case 'missing':
      machine.gap(node, 'a passport strategy could not be found')
      return eitherWay(path).filter(({ kind }) => kind === 'success')
  }
}

function jwt(verifier: Verifier, extractors: Extractor[], path: Path, call: Call): Verdict[] {
  const { machine } = call
  const refused = path.fork()
  const none = machine.error(['Error'], { message: literal('No auth token') }, refused)
  const info = union(none, ...tokenErrors(refused, call))
  // Any of the places is enough, so each is searched by itself.
  const { returned, thrown } = machine.attempt(() =>
    mergePaths(extractors.flatMap((each) => search(each, path.fork(), call).found)).map((on) => ({
      path: on,
      value: someone(on),
    })),
  )
  return [
    { kind: 'fail', path: refused, info },
    ...thrown.map((each): Verdict => ({ kind: 'error', ...each })),
    ...returned.flatMap((each) => verify(verifier, [each.value], each.path, call)),
  ]
}

function search(extractor: Extractor, path: Path, call: Call): Pick<Search, 'found'> {
  const { machine, node } = call
  if (extractor.kind === 'function') return searchWith(machine.fromLive(extractor.fn), path, call)
  if (extractor.kind === 'field') {
    const key = keyOf(extractor.part, extractor.name)
    machine.input(key, node)
    machine.use(key).shown ??= { type: 'string' }
    return { found: [showToken(key, path, call)] }
  }
  const description = `The word "${extractor.word}", a space, and the token.`
  const other = { type: 'apiKey', in: 'header', name: 'Authorization', description }
  return { found: [showScheme(extractor.word === 'bearer' ? BEARER : other, path, call)] }
}

function local(verifier: Verifier, fields: string[][], path: Path, call: Call): Verdict[] {
  const { machine, node } = call
  const part = stringOf(machine.member(machine.req, 'method', path)) === 'GET' ? 'query' : 'body'
  const keys = fields.map((names) => keyOf(part, ...names))
  const values = keys.map((key) => machine.input(key, node))
  const given = path.fork()
  for (const key of keys) {
    machine.use(key).shown ??= { type: 'string' }
    given.assume(key, { presence: 'truthy', node })
  }
  const isChecked = keys.every((key) => path.facts.get(key)?.presence === 'truthy')
  const info = machine.object({ message: someText() }, path)
  const lacking: Verdict[] = isChecked ? [] : [{ kind: 'fail', path, info, status: 400 }]
  return [...lacking, ...verify(verifier, values, given, call)]
}

/** Each failure of these is told by a challenge, whatever the app has said of it. */
function http(verifier: Verifier, isBasic: boolean, path: Path, call: Call): Verdict[] {
  const shown = showScheme(isBasic ? BASIC : BEARER, path.fork(), call)
  const verdicts = verify(verifier, isBasic ? [someText(), someText()] : [someText()], shown, call)
  return [
    { kind: 'fail', path: path.fork(), info: someText() },
    { kind: 'fail', path, status: 400 },
    ...verdicts.filter(({ kind }) => kind !== 'fail'),
  ]
}

function oauth(verifier: Verifier, path: Path, call: Call): Verdict[] {
  const { machine } = call
  const [denied, failed] = [path.fork(), path.fork()]
  return [
    { kind: 'redirect', path: path.fork() },
    { kind: 'fail', path: denied, info: machine.object({ message: someText() }, denied) },
    { kind: 'error', path: failed, value: machine.foreignError(failed) },
    ...verify(verifier, fillersFor(verifier, 3), path, call),
  ]
}

/** Follows a strategy that the app has written, with the methods that passport lends it. */
function own(strategy: Value, authenticate: Value, path: Path, { machine }: Call): Verdict[] {
  const verdicts: Verdict[] = []
  const ending = (
    kind: Verdict['kind'],
    read: (args: Value[]) => Partial<Verdict> = () => ({}),
  ): Value =>
    machine.native(kind, ({ path: on, args }) => {
      verdicts.push({ kind, path: on.fork(), ...read(args) })
      return []
    })
  const methods = {
    success: ending('success', ([value, info]) => ({ value, info })),
    error: ending('error', ([value]) => ({ value })),
    fail: ending('fail', (args) => {
      const status = args.map(constantOf).find((each) => typeof each === 'number')
      return { status, info: constantOf(args[0]) === status && status ? undefined : args[0] }
    }),
    pass: ending('pass'),
    redirect: ending('redirect'),
  }
  const self = machine.object(methods, path)
  for (const atom of self) path.change(atom, { rest: strategy })
  machine.call(authenticate, [machine.req, someone(path)], path.fork(), { self })
  if (verdicts.some(({ kind }) => kind === 'success' || kind === 'pass')) return verdicts
  machine.gap(undefined, 'no way through a passport strategy was found')
  return [...verdicts, ...eitherWay(path)]
}
