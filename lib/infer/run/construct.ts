import { ts } from 'ts-morph'
import { baseOf, lineageOf, nameOfForeign } from './classes'
import { runFunction } from './functions'
import type { Call, Machine } from './machine'
import { HIDDEN } from './members'
import { mergePaths } from './merge'
import { copyInto } from './objects'
import type { Outcome, Path } from './path'
import { hasModifier, nameOfKey } from './syntax'
import { UNDEFINED, type Atom, type Closure, type Scope, type Value } from './values'
import { cellOf, readThis } from './variables'

/** Follows `new` of a class or a constructor of the app's. */
export function construct(maker: Closure, call: Call): Outcome[] {
  const { machine, path } = call
  const last = lineageOf(maker, machine).at(-1)
  const classes = last?.kind === 'foreign' ? classesOf(nameOfForeign(last)) : undefined
  const self = machine.object({}, path, { maker, classes })
  return initialise(maker, { ...call, self, isNew: false }).map((each) => {
    const isReplaced = each.value.some(({ kind }) => kind === 'built' || kind === 'promise')
    return { path: each.path, value: isReplaced ? each.value : self }
  })
}

export function classesOf(name: string): string[] {
  return /(?:Error|Exception)$/.test(name) ? [...new Set([name, 'Error'])] : [name]
}

/** Follows `super(…)`, and then the fields of the class that calls it. */
export function constructBase(
  args: Value[],
  path: Path,
  scope: Scope,
  machine: Machine,
): Outcome[] {
  let run: Scope | undefined = scope
  while (run && !(run.node && ts.isConstructorDeclaration(run.node))) run = run.parent
  const node = run?.node?.parent
  if (!run?.parent || !node || !ts.isClassLike(node)) return [{ path, value: UNDEFINED }]
  const maker: Closure = { kind: 'closure', node, scope: run.parent, live: run.maker?.live }
  const self = readThis(node, scope, machine)
  const paths = initialiseBase(baseOf(maker, machine), {
    machine,
    path,
    self,
    args,
    node: undefined,
  })
  return initialiseFields(node, paths, run, machine).map((on) => ({ path: on, value: UNDEFINED }))
}

function initialise(maker: Closure, call: Call): Outcome[] {
  const { node } = maker
  const { machine, self, args } = call
  if (!ts.isClassLike(node)) return machine.enter(maker, call)
  const constructor = node.members.filter(ts.isConstructorDeclaration).find(({ body }) => body)
  const base = baseOf(maker, machine)
  const scope: Scope = {
    node: constructor ?? node,
    parent: maker.scope,
    cells: new Map(),
    self,
    args,
    maker,
  }
  if (constructor)
    return runFunction(
      constructor,
      scope,
      call,
      base ? undefined : (paths) => initialiseFields(node, paths, scope, machine),
    )
  return initialiseFields(node, initialiseBase(base, call), scope, machine).map((path) => ({
    path,
    value: UNDEFINED,
  }))
}

function initialiseBase(base: Atom | undefined, call: Call): Path[] {
  const { machine, self, args, path } = call
  if (!base) return [path]
  if (base.kind === 'closure') return mergePaths(initialise(base, call).map((each) => each.path))
  // A built-in or packaged class makes an object of its own, whose state this one takes over.
  return machine.call([base], args, path, { isNew: true }).map(({ path: on, value }) => {
    const made = value.filter((atom) => atom.kind === 'built')
    copyInto(self, made, on, machine)
    for (const [name, hidden] of made.flatMap((atom) => [...on.contentOf(atom).properties]))
      if (name.startsWith(HIDDEN)) for (const atom of self) on.put(atom, name, hidden)
    return on
  })
}

function initialiseFields(
  node: ts.ClassLikeDeclaration,
  paths: Path[],
  scope: Scope,
  machine: Machine,
): Path[] {
  const self = scope.self ?? []
  const parameters =
    scope.node && ts.isConstructorDeclaration(scope.node) ? scope.node.parameters : []
  for (const parameter of parameters.filter((each) =>
    ts.isParameterPropertyDeclaration(each, each.parent),
  )) {
    for (const path of paths)
      machine.assign(
        self,
        parameter.name.getText(),
        path.get(cellOf(parameter, scope, machine)) ?? UNDEFINED,
        path,
      )
  }
  return node.members.filter(ts.isPropertyDeclaration).reduce((before, field) => {
    const { initializer } = field
    const name = nameOfKey(field.name)
    if (!initializer || name === undefined || hasModifier(field, ts.ModifierFlags.Static))
      return before
    const outcomes = before.flatMap((path) => machine.evaluate(initializer, path, scope))
    for (const { path, value } of outcomes) machine.assign(self, name, value, path)
    return mergePaths(outcomes.map(({ path }) => path))
  }, paths)
}
