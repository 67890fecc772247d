import { dataOf } from '../live/descriptors'
import type { LiveValue } from '../live/protocol'
import { give, type Acting, type Call } from '../run/machine'
import type { Outcome, Path } from '../run/path'
import { constantOf, isNullish, literal, refine, stringOf, union, type Value } from '../run/values'
import { catching, followable, ownFunction, probeCallee, settle } from './guards/options'
import {
  BEARER,
  plainError,
  searchWith,
  showScheme,
  someone,
  someText,
  tokenErrors,
} from './guards/tokens'
import {
  readExemptions,
  readUnless,
  runUnless,
  type Exemptions,
  type Unless,
} from './guards/unless'
import type { ForeignCall, Library } from './library'
import { isMiddlewareCall, passOn } from './as-middleware'

const NAME = 'express-jwt'

interface Settings<Hook> {
  /** Whether it is of a version before 7. */
  isOld: boolean
  isRequired: boolean
  /** The names under which the payload is put, from `req` or `res` on. */
  target: string[]
  canRevoke: boolean
  getToken: Hook | undefined
  onExpired: Hook | undefined
}

export const expressJwt: Library = {
  name: NAME,
  packages: ['express-jwt', 'express-unless'],
  probes: {
    unless: readUnless,
    exemptions: readExemptions,
    settings(probing, fn: object): Settings<LiveValue> | undefined {
      const variables = probing.variablesOf(fn)
      const options = variables.get('options')
      const property = variables.get('requestProperty') ?? variables.get('_requestProperty')
      const onResponse = variables.get('_resultProperty')
      if (typeof property !== 'string') return undefined
      const hook = (name: string): LiveValue | undefined =>
        dataOf(options, name) ? probing.refer(dataOf(options, name)) : undefined
      return {
        isOld: variables.has('_requestProperty'),
        isRequired: !!variables.get('credentialsRequired'),
        target: (typeof onResponse === 'string' ? `res.${onResponse}` : `req.${property}`).split(
          '.',
        ),
        canRevoke: !!dataOf(options, 'isRevoked'),
        getToken: hook('getToken'),
        onExpired: hook('onExpired'),
      }
    },
  },
  call(call) {
    const { machine, path, args, name } = call
    if (name === 'UnauthorizedError') {
      const [code = someText(), inner = someone(path)] = args
      return give(call, unauthorized(code, inner, !isDerived(call), path, call))
    }
    if (!isMiddlewareCall(call))
      return /^(?:expressjwt|exports|)$/.test(name) ? made(call) : undefined
    if (call.callee.live?.package === 'express-unless') return followUnless(call)
    const live = probeCallee(call, NAME, 'settings') as Settings<LiveValue> | undefined
    if (!live) return undefined
    const getToken = live.getToken && machine.fromLive(live.getToken)
    return guard({ ...live, getToken, onExpired: ownFunction(live.onExpired, machine) }, call)
  },
}

/** From version 7 on, the error's class extends `Error` as a class does. */
function isDerived({ machine, callee }: ForeignCall): boolean {
  const base = callee.live && machine.app.live.ask('prototype', callee.live.id)
  return !!base && 'name' in base && base.name === 'Error'
}

function followUnless(call: ForeignCall): Outcome[] | undefined {
  const { machine, args } = call
  const found = probeCallee(call, NAME, 'unless') as Unless | undefined
  return (
    found &&
    runUnless(found.exemptions, ownFunction(found.custom, machine), call, (path) =>
      machine.call(machine.fromLive(found.middleware), args, path),
    )
  )
}

/** The middleware that the app makes while it answers a request. */
function made(call: ForeignCall): Outcome[] | undefined {
  const { machine, path, args, name } = call
  const [options] = args
  if (!options?.every(({ kind }) => kind === 'built' || kind === 'foreign')) return undefined
  const fixed = options.map((atom) =>
    atom.kind === 'foreign' ? refine(atom, { isFixed: true }) : atom,
  )
  const option = (key: string): Value => machine.member(fixed, key, path)
  const isOld = name !== 'expressjwt'
  const property = stringOf(option('userProperty')) ?? stringOf(option('requestProperty'))
  const settings: Settings<Value> = {
    isOld,
    isRequired: option('credentialsRequired').every(
      (atom) => isNullish(atom) || !!constantOf([atom]),
    ),
    target: `req.${property ?? (isOld ? 'user' : 'auth')}`.split('.'),
    canRevoke: !!followable(option('isRevoked')),
    getToken: followable(option('getToken')),
    onExpired: followable(option('onExpired')),
  }
  const behaviour: Acting = {
    library: NAME,
    call(method, inner) {
      if (method === undefined) return guard(settings, inner)
      if (method !== 'unless') return undefined
      const [given = []] = inner.args
      const custom = followable(given) ?? followable(machine.member(given, 'custom', inner.path))
      const data = followable(given) ? {} : machine.toData(given, inner.path)
      const exemptions = machine.probe(NAME, 'exemptions', data) as Exemptions | undefined
      const run = (last: Call): Outcome[] =>
        exemptions
          ? runUnless(exemptions, custom, last, (on) => guard(settings, { ...last, path: on }))
          : passOn(last, last.path)
      return give(inner, machine.native('unless', run))
    },
  }
  return give(call, machine.object({}, path, { behaviour }))
}

function guard(settings: Settings<Value>, call: Call): Outcome[] {
  const { isOld, isRequired, canRevoke, getToken, onExpired } = settings
  const { machine, path } = call
  const error = (code: string, on: Path, inner?: Value): Value =>
    unauthorized(
      literal(code),
      inner ?? machine.object({ message: someText() }, on),
      isOld,
      on,
      call,
    )
  const refuse = (code: string, on: Path): Outcome[] => passOn(call, on, error(code, on))
  const admit = (on: Path): Outcome[] => {
    putPayload(settings.target, on, call)
    return passOn(call, on)
  }
  const verify = (on: Path): Outcome[] => {
    const [invalid, expired] = tokenErrors(on, call).map((inner) =>
      error('invalid_token', on, inner),
    )
    const forgiven =
      onExpired && expired ? settle(onExpired, [machine.req, expired], on.fork(), machine) : []
    return [
      ...passOn(call, on.fork(), union(invalid ?? [], onExpired ? [] : (expired ?? []))),
      ...(canRevoke ? refuse('revoked_token', on.fork()) : []),
      ...forgiven.flatMap((each) => admit(each.path)),
      ...admit(on),
    ]
  }
  return catching(call, () => {
    const malformed = getToken ? [] : refuse('credentials_bad_format', path.fork())
    const { found, missing } = getToken
      ? searchWith(getToken, path, call)
      : { found: [showScheme(BEARER, path.fork(), call)], missing: [path] }
    return [
      ...malformed,
      ...missing.flatMap((on) =>
        isRequired ? refuse('credentials_required', on) : passOn(call, on),
      ),
      ...found.flatMap(verify),
    ]
  })
}

function putPayload([root, ...names]: string[], path: Path, { machine }: Call): void {
  const holder = names
    .slice(0, -1)
    .reduce(
      (each, name) => machine.member(each, name, path),
      root === 'res' ? machine.res : machine.req,
    )
  machine.assign(holder, names.at(-1) ?? '', someone(path), path)
}

function unauthorized(code: Value, inner: Value, isOld: boolean, path: Path, call: Call): Value {
  const fields = { code, status: literal(401), name: literal('UnauthorizedError'), inner }
  return isOld
    ? plainError(['UnauthorizedError'], fields, path, call)
    : call.machine.error(['UnauthorizedError'], { message: someText(), ...fields }, path)
}
