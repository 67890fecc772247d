import type { LiveValue } from '../live/protocol'
import { give, type Call } from '../run/machine'
import type { Outcome } from '../run/path'
import { UNDEFINED, type Value } from '../run/values'
import type { Library } from './library'

/** Node's `util.promisify`, called in a handler or when the app started. */
export const promisify: Library = {
  name: 'promisify',
  packages: ['util', 'node:internal/util'],
  probes: {
    original(probing, wrapper: object): LiveValue | undefined {
      const original = probing.variablesOf(wrapper).get('original')
      return typeof original === 'function' ? probing.refer(original) : undefined
    },
  },
  call(call) {
    const { machine, callee, name, args } = call
    const [given] = args
    if (name === 'promisify' && given)
      return give(
        call,
        machine.native('promisified', (inner) => callWithCallback(given, inner)),
      )
    const original =
      callee.live && machine.probe('promisify', 'original', { $live: callee.live.id })
    return original ? callWithCallback(machine.fromLive(original as LiveValue), call) : undefined
  },
}

function callWithCallback(original: Value, call: Call): Outcome[] {
  const { machine, args, self, node } = call
  const executor = machine.native('executor', ({ path, args: [resolve = [], reject = []] }) => {
    const callback = machine.native('callback', (done) => {
      const [error = UNDEFINED, result = UNDEFINED] = done.args
      const { yes, no } = machine.branch(error, done.path)
      return [
        ...yes.flatMap((each) => machine.call(reject, [each.value], each.path)),
        ...no.flatMap((each) => machine.call(resolve, [result], each.path)),
      ]
    })
    return machine.call(original, [...args, callback], path, { self, node })
  })
  const maker: Value = [{ kind: 'foreign', package: 'global', names: ['Promise'] }]
  return machine.call(maker, [executor], call.path, { isNew: true })
}
