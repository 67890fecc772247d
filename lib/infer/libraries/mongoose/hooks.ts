import type { LiveValue } from '../../live/protocol'
import { give } from '../../run/machine'
import { mergePaths } from '../../run/merge'
import type { Path } from '../../run/path'
import { UNDEFINED, type Value } from '../../run/values'
import { ask } from './models'
import type { Writing } from './writes'

/** Follows the app's `pre` hooks of a query or an aggregate, which may change what it gives. */
export function afterHooks(operation: string, self: Value, writing: Writing): Path[] {
  const { model, path, machine } = writing
  const hooks = ask(machine, 'hooks', model.handle, operation) as LiveValue[] | undefined
  const next = machine.native('done', (call) => give(call, UNDEFINED))
  return (hooks ?? []).reduce(
    (paths, hook) => {
      const { returned } = machine.attempt(() =>
        paths.flatMap((on) => machine.call(machine.fromLive(hook), [next], on.fork(), { self })),
      )
      return returned.length > 0 ? mergePaths(returned.map((each) => each.path)) : paths
    },
    [path.fork()],
  )
}
