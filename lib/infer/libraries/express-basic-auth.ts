import { isObjectLike } from '../live/descriptors'
import { literal, text } from '../run/values'
import { followReply, probeCallee, toReply, type Reply } from './guards/options'
import { BASIC, showScheme } from './guards/tokens'
import type { Library } from './library'
import { isMiddlewareCall, passOn } from './as-middleware'

const NAME = 'express-basic-auth'

export const expressBasicAuth: Library = {
  name: NAME,
  packages: [NAME],
  probes: {
    reply(probing, fn: object): Reply | undefined {
      const make = probing.variablesOf(fn).get('getResponseBody')
      if (!isObjectLike(make)) return undefined
      // The library wraps what is not a function in one of its own.
      const given =
        probing.packageOf(make) === NAME ? probing.variablesOf(make).get('option') : make
      return given ? toReply(given, probing) : undefined
    },
  },
  call(call) {
    if (!isMiddlewareCall(call)) return undefined
    const { machine, path, node } = call
    const reply = probeCallee(call, NAME, 'reply') as Reply | undefined
    const shown = showScheme(BASIC, path.fork(), call)
    machine.assign(
      machine.req,
      'auth',
      machine.object({ user: text(), password: text() }, shown),
      shown,
    )
    // A request with a wrong password has `req.auth`, and one with none does not.
    const refused = [path, shown.fork()]
    for (const on of refused) {
      on.status = literal(401)
      if (!reply) machine.send(on, 'empty', undefined, node)
      else
        for (const each of followReply(reply, on, machine))
          machine.send(each.path, 'send', each.value, node)
    }
    return passOn(call, shown)
  },
}
