// Reads the arguments of `select` and `populate`.
import { isObject, type JsonObject } from '../../../schema/json'
import { UNKNOWN_DATA, type Call, type Machine } from '../../run/machine'
import type { Value } from '../../run/values'
import { fieldAt, handleOf, modelAt, type Model } from './models'
import { WHOLE, type Handle, type View } from './view'

const MAX_DEPTH = 8

/** Gives an argument as `toData` does, but reads through the constants of the app's modules. */
export function dataIn(value: Value, call: Call, depth = 0): unknown {
  const { machine, path } = call
  const [atom, other] = value
  const isConstant = atom?.kind === 'foreign' && !atom.live?.library
  if (other || depth > MAX_DEPTH || !(isConstant || atom?.kind === 'built'))
    return machine.toData(value, path)
  const holder = [atom.kind === 'foreign' ? { ...atom, isFixed: true } : atom]
  const inner = (each: Value): unknown => dataIn(each, call, depth + 1)
  const isList = atom.kind === 'built' ? atom.isArray : atom.live?.type === 'array'
  if (isList) return machine.elementsOf(holder, path).items?.map(inner) ?? UNKNOWN_DATA
  const names = machine.keysOf(holder, path) ?? [...path.contentOf(atom).properties.keys()]
  if (names.length === 0 && !machine.keysOf(holder, path)) return UNKNOWN_DATA
  return Object.fromEntries(names.map((name) => [name, inner(machine.member(holder, name, path))]))
}

export function isUnread(data: unknown): boolean {
  return isObject(data) && ('$unknown' in data || '$live' in data || '$function' in data)
}

export function selected(view: View, data: unknown): View {
  if (data === undefined || data === null) return view
  const words = wordsOf(data)
  if (!words) return { ...view, isLoose: true }
  const marked = (mark: string): string[] =>
    words.filter((each) => each.startsWith(mark)).map((each) => each.slice(1))
  const only = words.filter((each) => !/^[+-]/.test(each))
  return {
    ...view,
    only: only.length > 0 ? [...(view.only ?? ['_id']), ...only] : view.only,
    not: [...view.not, ...marked('-')],
    plus: [...view.plus, ...marked('+')],
  }
}

/** Gives any projection in the form of the words of a string. */
function wordsOf(data: unknown): string[] | undefined {
  if (typeof data === 'string') return split(data)
  if (Array.isArray(data))
    return data.every((each) => typeof each === 'string') ? data.flatMap(split) : undefined
  if (!isObject(data) || isUnread(data) || Object.values(data).some(isUnread)) return undefined
  return Object.entries(data).flatMap(([name, how]) => {
    if (isObject(how)) return '$elemMatch' in how ? name : []
    return how ? name : `-${name}`
  })
}

function split(words: string): string[] {
  return words.split(/\s+/).filter(Boolean)
}

export function populated(view: View, args: unknown[], model: Model, machine: Machine): View {
  const [first, select, from] = args
  if (first === undefined || first === null) return view
  if (Array.isArray(first))
    return first.reduce<View>((each, one) => populated(each, [one], model, machine), view)
  const options: JsonObject = isObject(first) ? first : { path: first, select, model: from }
  if (typeof options.path !== 'string') return { ...view, isOpen: true }
  const given = modelGiven(options.model, model, machine)
  const added = split(options.path).map((path) => {
    const handle = given ?? fieldAt(model, path, machine)?.target
    const target = handle && modelAt(handle, machine)
    const own = selected(WHOLE, options.select)
    const inner = target ? populated(own, [options.populate], target, machine) : own
    return [path, { view: inner, model: given }] as const
  })
  return { ...view, populated: { ...view.populated, ...Object.fromEntries(added) } }
}

/** Adds what mongoose-autopopulate does. A path whose options are not known stays of unknown type. */
export function autopopulated(
  view: View,
  model: Model,
  machine: Machine,
  above: Model[] = [],
): View {
  const added = Object.entries(model.fields).flatMap(([path, { autopopulation, target }]) => {
    const inner = autopopulation && target && modelAt(target, machine)
    if (!inner) return []
    const own = selected(WHOLE, autopopulation.select)
    const chain = [...above, model]
    const goesOn =
      !autopopulation.isLimited &&
      !own.only &&
      inner.autopopulates.includes('find') &&
      !chain.some(({ name }) => name === inner.name)
    return [[path, { view: goesOn ? autopopulated(own, inner, machine, chain) : own }] as const]
  })
  return { ...view, populated: { ...view.populated, ...Object.fromEntries(added) } }
}

function modelGiven(data: unknown, near: Model, machine: Machine): Handle | undefined {
  if (typeof data === 'string') return handleOf(data, near, machine)
  return isObject(data) && typeof data.$live === 'number' ? { $live: data.$live } : undefined
}
