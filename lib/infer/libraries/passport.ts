import { give } from '../run/machine'
import type { Outcome } from '../run/path'
import { literal, type Value } from '../run/values'
import { followable, probeCallee } from './guards/options'
import type { ForeignCall, Library } from './library'
import { isMiddlewareCall, passOn } from './as-middleware'
import { authenticate } from './passport/authenticate'
import { extendRequest } from './passport/login'
import {
  readAuthentication,
  readMiddleware,
  readUserProperty,
  type Authentication,
} from './passport/probes'

const NAME = 'passport'

export const passport: Library = {
  name: NAME,
  packages: [NAME],
  probes: {
    authentication: readAuthentication,
    middleware: readMiddleware,
    userProperty: readUserProperty,
  },
  call(call) {
    if (!isMiddlewareCall(call)) return made(call)
    const { machine, path, callee } = call
    if (callee.live?.name === 'initialize') {
      extendRequest(call, probeCallee(call, NAME, 'userProperty') as string | undefined)
      return passOn(call, path)
    }
    const settings = probeCallee(call, NAME, 'middleware') as Authentication | undefined
    return (
      settings &&
      authenticate(settings, settings.callback && machine.fromLive(settings.callback), call)
    )
  },
}

/** The middleware that the app makes while it answers a request. */
function made(call: ForeignCall): Outcome[] | undefined {
  const { machine, path, name, self } = call
  if (name === 'initialize')
    return give(
      call,
      machine.native(name, (inner) => {
        extendRequest(inner)
        return passOn(inner, inner.path)
      }),
    )
  if (!/^(?:authenticate|authorize|session)$/.test(name)) return undefined
  const [names, ...rest] = name === 'session' ? [literal('session'), ...call.args] : call.args
  const isFunction = (value: Value): boolean =>
    !!followable(value) || value.some(({ kind }) => kind === 'native')
  const hasOptions = !isFunction(rest[0] ?? [])
  const [options, callback] = hasOptions ? [rest[0], rest[1]] : [undefined, rest[0]]
  const data = [self, names, options].map((each) => machine.toData(each, path))
  const settings = machine.probe(NAME, 'authentication', ...data) as Authentication | undefined
  if (!settings) return undefined
  if (name === 'authorize') settings.property = 'account'
  const given = callback?.some(({ kind }) => kind !== 'literal') ? callback : undefined
  return give(
    call,
    machine.native(name, (inner) => authenticate(settings, given, inner)),
  )
}
