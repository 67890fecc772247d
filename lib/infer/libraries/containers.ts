import type { ts } from 'ts-morph'
import { dataOf, isObjectLike } from '../live/descriptors'
import type { LiveValue } from '../live/protocol'
import { give, type Call } from '../run/machine'
import { UNDEFINED, unknown, type Closure, type Value } from '../run/values'
import type { Library } from './library'

const MAX_DEPTH = 4

/** typedi, tsyringe and Inversify. A service that has not been made yet is made in the reader only. */
export const containers: Library = {
  name: 'containers',
  packages: ['typedi', 'tsyringe', 'inversify'],
  probes: {
    /** Finds what typedi holds under a name, a token or a class. */
    held(probing, container: object, id: unknown): LiveValue | undefined {
      const services =
        dataOf(container, 'globalInstance', 'services') ?? dataOf(container, 'services')
      const found: unknown = Array.isArray(services)
        ? services.find(
            (each) =>
              dataOf(each, 'id') === id || (!dataOf(each, 'id') && dataOf(each, 'type') === id),
          )
        : undefined
      const value = dataOf(found, 'value')
      return isObjectLike(value) ? probing.refer(value) : undefined
    },
    /** The classes of a constructor's parameters, from the decorators' metadata. */
    parameters(probing, maker: object): LiveValue[] {
      const read = Reflect.get(Reflect, 'getMetadata') as
        ((key: string, target: object) => unknown[] | undefined) | undefined
      return (read?.('design:paramtypes', maker) ?? []).map((each) => probing.refer(each))
    },
  },
  call(call) {
    const [id] = call.args
    return /^(?:get|resolve)$/.test(call.name) && id ? give(call, service(id, call, 0)) : undefined
  },
}

function service(id: Value, call: Call, depth: number): Value {
  const { machine, path, self } = call
  const held = machine.probe(
    'containers',
    'held',
    machine.toData(self, path),
    machine.toData(id, path),
  ) as LiveValue | undefined
  if (held) return machine.fromLive(held)
  const [maker] = id
  // `@Inject(() => Service)` names a class that is defined later.
  if (maker?.kind === 'closure' && 'equalsGreaterThanToken' in maker.node && depth <= MAX_DEPTH)
    return service(machine.call(id, [], path.fork())[0]?.value ?? unknown(), call, depth + 1)
  if (maker?.kind !== 'closure' || !('members' in maker.node) || depth > MAX_DEPTH) return unknown()
  const types =
    (maker.live &&
      (machine.probe('containers', 'parameters', { $live: maker.live.id }) as
        LiveValue[] | undefined)) ??
    []
  const constructor = maker.node.members.find((each) => !each.name && 'parameters' in each) as
    ts.ConstructorDeclaration | undefined
  const args = (constructor?.parameters ?? []).map((each, index) =>
    service(injected(each, maker, call) ?? machine.fromLive(types[index]), call, depth + 1),
  )
  const [made] = machine.attempt(() => machine.call(id, args, path, { isNew: true })).returned
  if (made?.path !== path) return unknown()
  for (const field of maker.node.members) {
    const key = injected(field, maker, call)
    if (key && field.name)
      machine.assign(made.value, field.name.getText(), service(key, call, depth + 1), path)
  }
  return made.value
}

/** Gives the argument of an `@Inject()` on a parameter or a field. */
function injected(node: ts.Node, { scope }: Closure, { machine, path }: Call): Value | undefined {
  const modifiers = (node as { modifiers?: readonly Partial<ts.Decorator>[] }).modifiers ?? []
  const call = modifiers
    .map((each) => each.expression)
    .find((each) => /^inject\(/i.test(each?.getText() ?? '')) as ts.CallExpression | undefined
  const [argument] = call?.arguments ?? []
  return argument
    ? (machine.evaluate(argument, path.fork(), scope)[0]?.value ?? UNDEFINED)
    : call && unknown()
}
