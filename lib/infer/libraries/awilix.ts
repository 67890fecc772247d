import { dataOf, isObjectLike } from '../live/descriptors'
import type { LiveValue } from '../live/protocol'
import { give, type Acting, type Call, type Machine } from '../run/machine'
import type { Outcome, Path } from '../run/path'
import { stringOf, unknown, type Value } from '../run/values'
import { isMiddlewareCall, passOn } from './as-middleware'
import type { ForeignCall, Library, Probing } from './library'

const MAX_DEPTH = 6

/** How a service is had. `parameters` names its arguments, where it does not take them all in one object. */
interface Recipe {
  how: 'value' | 'function' | 'class'
  target: LiveValue
  parameters?: string[] | undefined
}

interface Resolving {
  container: Value
  machine: Machine
  path: Path
  depth: number
}

/** awilix and awilix-express. A service that has not been made yet is made in the reader only. */
export const awilix: Library = {
  name: 'awilix',
  packages: ['awilix', 'awilix-express'],
  recognise: (value) => typeof dataOf(value, 'createScope') === 'function' && 'cradle' in value,
  probes: {
    recipe: recipeFor,
    /** What one of awilix-express's middleware was made with. */
    madeWith: (probing, middleware: object): Record<string, LiveValue> =>
      Object.fromEntries(
        [...probing.variablesOf(middleware)]
          .filter(([name]) => /^(?:container|resolver|methodToInvoke)$/.test(name))
          .map(([name, value]) => [name, probing.refer(value)]),
      ),
  },
  member: (holder, name, path, machine) =>
    name === 'cradle' ? cradleOf({ container: [holder], machine, path, depth: 0 }) : undefined,
  call(call) {
    const { machine, path, name, self, args } = call
    const [wanted = []] = args
    if (isMiddlewareCall(call)) return runMiddleware(call)
    if (name === 'createScope' || name === 'register') return give(call, self)
    if (name !== 'resolve' && name !== 'build') return undefined
    const on = { container: self, machine, path, depth: 0 }
    return give(call, service(stringOf(wanted) ?? machine.toData(wanted, path), on))
  },
}

/** `wanted` is a registration's name, a resolver, or a function or a class to build. */
function recipeFor(probing: Probing, container: object, wanted: unknown): Recipe | undefined {
  const isClassic = (resolver: unknown): boolean =>
    (dataOf(resolver, 'injectionMode') ?? dataOf(container, 'options', 'injectionMode')) ===
    'CLASSIC'
  if (typeof wanted === 'function') {
    const isClass = Function.prototype.toString.call(wanted).startsWith('class')
    const recipe: Recipe = { how: isClass ? 'class' : 'function', target: probing.refer(wanted) }
    return isClassic(undefined) ? undefined : recipe
  }
  const resolver =
    typeof wanted === 'string' ? dataOf(Reflect.get(container, 'registrations'), wanted) : wanted
  const resolve = dataOf(resolver, 'resolve')
  if (!isObjectLike(resolve)) return undefined
  const held = probing.variablesOf(resolve)
  const make = held.get('fn')
  if (!isObjectLike(make))
    return held.has('value')
      ? { how: 'value', target: probing.refer(held.get('value')) }
      : undefined
  const maker = probing.isOwn(make) ? undefined : probing.variablesOf(make).get('Type')
  const parameters = [held.get('dependencies')].flat().map((each) => String(dataOf(each, 'name')))
  return {
    how: maker ? 'class' : 'function',
    target: probing.refer(maker ?? make),
    parameters: isClassic(resolver) ? parameters : undefined,
  }
}

function service(wanted: unknown, on: Resolving): Value {
  const { machine, path } = on
  const recipe = machine.probe('awilix', 'recipe', machine.toData(on.container, path), wanted) as
    Recipe | undefined
  if (!recipe || on.depth > MAX_DEPTH) return unknown()
  const target = machine.fromLive(recipe.target)
  if (recipe.how === 'value') return target
  const inner = { ...on, depth: on.depth + 1 }
  const args = recipe.parameters?.map((name) => service(name, inner)) ?? [cradleOf(inner)]
  const isNew = recipe.how === 'class'
  const [made] = machine.attempt(() => machine.call(target, args, path, { isNew })).returned
  return made?.path === path ? made.value : unknown()
}

function cradleOf(on: Resolving): Value {
  const behaviour: Acting = {
    library: 'awilix',
    member: (_self, name, path) => service(name, { ...on, path }),
  }
  return on.machine.object({}, on.path, { behaviour })
}

/** `scopePerRequest()` gives the request a container, from which an invoker builds its controller. */
function runMiddleware(call: ForeignCall): Outcome[] | undefined {
  const { machine, path, callee } = call
  const held = machine.probe('awilix', 'madeWith', machine.toData([callee], path)) as
    Partial<Record<string, LiveValue>> | undefined
  if (held?.container) {
    machine.assign(machine.req, 'container', machine.fromLive(held.container), path)
    return passOn(call, path)
  }
  const container = machine.member(machine.req, 'container', path)
  if (!held?.resolver || container[0]?.kind !== 'foreign') return undefined
  const resolver = machine.toData(machine.fromLive(held.resolver), path)
  const made = service(resolver, { container, machine, path, depth: 0 })
  const method = stringOf(machine.fromLive(held.methodToInvoke, { isFixed: true }))
  return withRejections(call, () =>
    method ? machine.invoke(made, method, call.args, path) : machine.call(made, call.args, path),
  )
}

function withRejections({ machine, args }: Call, run: () => Outcome[]): Outcome[] {
  const { returned, thrown } = machine.attempt(() =>
    run().flatMap(({ value, path }) => machine.await(value, path)),
  )
  return [
    ...returned,
    ...thrown.flatMap(({ value, path }) => machine.call(args[2] ?? [], [value], path)),
  ]
}
