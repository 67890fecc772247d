import { keyOf, namesOf } from '../run/facts'
import { give, type Acting, type Machine } from '../run/machine'
import { UNDEFINED, union, type Value } from '../run/values'
import { probeCallee } from './guards/options'
import { someText } from './guards/tokens'
import type { Library } from './library'
import { isMiddlewareCall, passOn } from './as-middleware'

const NAME = 'express-session'
/** Its key is not that of a cookie in the request, since it is never a parameter. */
const SESSION = 'session'
const METHODS = /^(?:save|destroy|regenerate|reload|touch)$/
/** What a new session has too. */
const GIVEN = /^(?:cookie|isNew|isChanged|isPopulated)$/

/** express-session and cookie-session. What a request finds in its session, it has shown the cookie for. */
export const expressSession: Library = {
  name: NAME,
  packages: [NAME, 'cookie-session'],
  probes: {
    cookie(probing, fn: object): string | undefined {
      const name = probing.variablesOf(fn).get('name')
      return typeof name === 'string' ? name : undefined
    },
  },
  call(call) {
    if (!isMiddlewareCall(call) || call.args.length < 3) return undefined
    const { machine, path, node } = call
    const name = probeCallee(call, NAME, 'cookie') as string | undefined
    if (name === undefined || sessionKeyOf(machine)) return passOn(call, path)
    const key = keyOf(SESSION, name)
    machine.findings.credentials.set(key, { scheme: { type: 'apiKey', in: 'cookie', name }, node })
    const session = path.make({ kind: 'unknown', truth: true, behaviour: sessionOf(key) })
    machine.assign(machine.req, 'session', [session], path)
    return passOn(call, path)
  },
}

/** Gives the credential of the session that a request has been given, if any. */
export function sessionKeyOf({ findings }: Machine): string | undefined {
  return [...findings.credentials.keys()].find((key) => namesOf(key)[0] === SESSION)
}

function sessionOf(from: string): Acting {
  const stored = new Map<string, Value>()
  return {
    library: NAME,
    member(_self, name) {
      if (name === 'id') return someText()
      if (GIVEN.test(name) || METHODS.test(name)) return undefined
      if (!stored.has(name)) stored.set(name, [{ kind: 'unknown', from }])
      return stored.get(name)
    },
    call(name, call) {
      const { machine, path, args } = call
      if (!METHODS.test(name ?? '')) return undefined
      const [callback] = args
      if (!callback) return give(call, call.self)
      return machine.call(callback, [union(UNDEFINED, machine.foreignError(path))], path)
    },
  }
}
