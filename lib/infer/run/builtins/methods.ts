// The methods that JavaScript's own values have.
import { firstTypeOf } from '../hints'
import { give, type Call } from '../machine'
import { hasProperty } from '../operators'
import type { Outcome } from '../path'
import { UNDEFINED, unknown, type Atom, type Value } from '../values'
import { append, callArray, callMap, ITERATING } from './arrays'
import { chain } from './promises'
import { callString, matching } from './strings'

/** Gives undefined for a method that is not built in. */
export function callMethod(atom: Atom, name: string, call: Call): Outcome[] | undefined {
  const { machine, args, path, node } = call
  const [first = UNDEFINED] = args
  if (name === 'hasOwnProperty') return hasProperty(atom, first, { path, machine, node })
  const isFunction =
    atom.kind === 'closure' ||
    atom.kind === 'native' ||
    (atom.kind === 'foreign' && atom.live?.type !== 'object')
  if (isFunction && /^(?:call|apply|bind)$/.test(name)) return callFunction(atom, name, call)
  const isThenable = atom.kind === 'promise' || atom.kind === 'unknown'
  if (isThenable && /^(?:then|catch|finally)$/.test(name)) return chain(name, call)
  if (atom.kind === 'regexp')
    return /^(?:test|exec)$/.test(name)
      ? first.flatMap((each) => matching(each, atom, name, { ...call, path: path.fork() }))
      : undefined

  const type = atom.kind === 'foreign' ? atom.live?.type : undefined
  if (type === 'map') return callMap(name, call)
  if (atom.kind === 'built' && atom.isArray && name === 'add') {
    append([atom], first, path)
    return give(call, [atom])
  }
  if ((atom.kind === 'built' && atom.isArray) || type === 'array' || type === 'set')
    return callArray(name, call)
  if (isUsedAsArray(atom, name, call)) return callArray(name, call)
  return atom.kind === 'literal' || atom.kind === 'input' || atom.kind === 'unknown'
    ? callString(atom, name, call)
    : undefined
}

function isUsedAsArray(atom: Atom, name: string, { machine, args }: Call): boolean {
  const takesFunction =
    ITERATING.test(name) && !!args[0]?.some(({ kind }) => kind === 'closure' || kind === 'foreign')
  if (atom.kind === 'input') return takesFunction || (name === 'join' && !atom.as)
  if (atom.kind !== 'unknown') return false
  if (atom.schema) return atom.schema.type === 'array' || takesFunction
  if (!takesFunction && !/^(?:slice|concat|join|reverse)$/.test(name)) return false
  const { checker } = machine.app.sources
  const type = firstTypeOf(atom, checker)?.type
  // A query's `find(callback)` is not an array's.
  return type ? checker.isArrayLikeType(checker.getNonNullableType(type)) : takesFunction
}

function callFunction(atom: Atom, name: string, call: Call): Outcome[] {
  const { machine, path, node, scope } = call
  const [self = UNDEFINED, ...rest] = call.args
  if (name === 'bind') {
    if (atom.kind === 'closure')
      return give(call, [{ ...atom, origin: undefined, bound: atom.bound ?? { self, args: rest } }])
    const label = atom.kind === 'native' ? atom.name : 'bound'
    return give(
      call,
      machine.native(label, (inner) =>
        machine.call([atom], [...rest, ...inner.args], inner.path, { ...inner, self }),
      ),
    )
  }
  const args: Value[] =
    name === 'call'
      ? rest
      : [...(machine.elementsOf(rest[0] ?? [], path).items ?? [unknown(), unknown()])]
  return machine.call([atom], args, path, { self, node, scope })
}
