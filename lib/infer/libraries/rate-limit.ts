import { dataOf, isObjectLike } from '../live/descriptors'
import type { LiveValue } from '../live/protocol'
import type { Call } from '../run/machine'
import type { Outcome, Path } from '../run/path'
import { literal, number, unknown } from '../run/values'
import {
  catching,
  followReply,
  ownFunction,
  probeCallee,
  settle,
  toReply,
  type Reply,
} from './guards/options'
import type { Library, Probing } from './library'
import { isMiddlewareCall, passOn } from './as-middleware'

const NAME = 'express-rate-limit'

interface Limiter {
  isOff: boolean
  status: number
  message: Reply
  handler: LiveValue
  skip: LiveValue
  property: string
}

export const rateLimit: Library = {
  name: NAME,
  packages: [NAME],
  probes: { limiter: readLimiter },
  call(call) {
    if (!isMiddlewareCall(call)) return undefined
    const limiter = probeCallee(call, NAME, 'limiter') as Limiter | undefined
    if (!limiter) return undefined
    const { machine, path } = call
    if (limiter.isOff) return passOn(call, path)
    const skip = ownFunction(limiter.skip, machine)
    const refusals = catching(call, () => {
      const counted = skip
        ? settle(skip, [machine.req, machine.res], path.fork(), machine)
            .flatMap((each) => machine.branch(each.value, each.path).no)
            .map((each) => each.path)
        : [path.fork()]
      return counted.flatMap((on) => refuse(limiter, on, call))
    })
    // Any request may pass, so what `skip` tests is no condition of the operation.
    return [...refusals, ...passOn(call, path)]
  },
}

function readLimiter(probing: Probing, fn: object): Limiter | undefined {
  // From version 6 on, the limiter is inside a wrapper that catches its rejections.
  const inner = probing.variablesOf(fn).get('fn')
  const variables = probing.variablesOf(isObjectLike(inner) ? inner : fn)
  const options = variables.get('config') ?? variables.get('options')
  const option = (name: string): unknown => dataOf(options, name)
  const [status, property] = [option('statusCode'), option('requestPropertyName')]
  if (typeof status !== 'number') return undefined
  // Until `max` became `limit`, 0 stood for no limit.
  const limit = option('limit') ?? (option('max') === 0 ? Infinity : option('max'))
  return {
    isOff: limit === Infinity,
    status,
    message: toReply(option('message'), probing),
    handler: probing.refer(option('handler')),
    skip: probing.refer(option('skip')),
    property: typeof property === 'string' ? property : 'rateLimit',
  }
}

function refuse(
  { status, message, property, ...limiter }: Limiter,
  path: Path,
  call: Call,
): Outcome[] {
  const { machine, args, node } = call
  const counts = { limit: number(), remaining: number() }
  const state = machine.object(counts, path)
  for (const atom of state) path.change(atom, { rest: unknown() })
  machine.assign(machine.req, property, state, path)
  const handler = ownFunction(limiter.handler, machine)
  if (!handler) {
    path.status = literal(status)
    for (const each of followReply(message, path, machine))
      machine.send(each.path, 'send', each.value, node)
    return []
  }
  const given = {
    statusCode: literal(status),
    message: 'schema' in message ? unknown(message.schema) : machine.fromLive(message.make),
    windowMs: number(),
  }
  const options = machine.object(given, path)
  for (const atom of options) path.change(atom, { rest: unknown() })
  return settle(handler, [...args.slice(0, 3), options], path, machine)
}
