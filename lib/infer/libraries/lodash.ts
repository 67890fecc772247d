import { give } from '../run/machine'
import type { Outcome } from '../run/path'
import { FALSE, stringOf, TRUE, UNDEFINED, type Value } from '../run/values'
import type { ForeignCall, Library } from './library'

const AS_METHOD = /^(?:map|filter|find|some|every|forEach|reduce|includes|flatMap)$/

export const lodash: Library = {
  name: 'lodash',
  packages: [
    'lodash',
    'lodash-es',
    'underscore',
    'lodash.pick',
    'lodash.omit',
    'lodash.get',
    'lodash.isempty',
    'is-empty',
  ],
  call(call) {
    const { machine, path, args, node, callee } = call
    const [first = UNDEFINED, ...rest] = args
    const name =
      callee.package === 'is-empty'
        ? 'isEmpty'
        : (callee.package?.split('.')[1]?.replace('isempty', 'isEmpty') ?? call.name)
    const global = (...names: string[]): Value => [{ kind: 'foreign', package: 'global', names }]
    const keys = rest
      .flatMap((each) =>
        stringOf(each) === undefined ? (machine.elementsOf(each, path).items ?? [[]]) : [each],
      )
      .map(stringOf)
    const names = keys.every((each) => each !== undefined) ? keys : undefined
    if (name === 'pick' && names) {
      // What it picks from a record is what the record has, whatever its model would write.
      const picked = names
        .filter((each) => !each.includes('.'))
        .map((each): [string, Value] => [each, machine.member(first, each, path, undefined)])
      return give(call, machine.object(Object.fromEntries(picked), path))
    }
    if (name === 'omit' && names) {
      return machine
        .call(global('Object', 'assign'), [machine.object({}, path), first], path)
        .map((each) => {
          for (const key of names) machine.assign(each.value, key, UNDEFINED, each.path)
          return each
        })
    }
    if (name === 'get' && keys[0] !== undefined) return get(call)
    if (/^(?:assign|merge|extend)$/.test(name))
      return machine.call(global('Object', 'assign'), args, path)
    if (/^(?:clone(?:Deep)?|omitBy|pickBy|sortBy|orderBy|uniq(?:By)?|compact)$/.test(name))
      return give(call, first)
    if (name === 'isArray') return machine.call(global('Array', 'isArray'), args, path, { node })
    if (name === 'isEmpty') return isEmpty(first, call)
    return AS_METHOD.test(name) && rest[0]?.every(({ kind }) => kind === 'closure')
      ? machine.invoke(first, name, rest, path, { node })
      : undefined
  },
}

function get({
  machine,
  path,
  node,
  args: [holder = [], where, fallback],
}: ForeignCall): Outcome[] {
  const steps =
    stringOf(where)
      ?.split(/[.[\]]+/)
      .filter(Boolean) ??
    machine.elementsOf(where ?? [], path).items?.map((each) => stringOf(each) ?? '')
  const value = (steps ?? []).reduce((each, key) => machine.member(each, key, path), holder)
  if (!fallback) return [{ path, value }]
  const { yes, no } = machine.branch(value, path, node)
  return [...yes, ...no.map((each) => ({ path: each.path, value: fallback }))]
}

function isEmpty(value: Value, { machine, path, node }: ForeignCall): Outcome[] {
  const isObject = value.every((atom) => atom.kind === 'built' && !atom.isArray)
  const lists = isObject
    ? machine.call(
        [{ kind: 'foreign', package: 'global', names: ['Object', 'keys'] }],
        [value],
        path,
      )
    : [{ path, value }]
  return lists.flatMap((list) => {
    const isList = list.value.every(({ kind }) => kind === 'built')
    const { yes, no } = machine.branch(
      isList ? machine.member(list.value, 'length', list.path) : list.value,
      list.path,
      node,
    )
    // What is there may still be empty.
    const mayBe = isList ? [] : yes.map((each) => ({ path: each.path.fork(), value: TRUE }))
    return [
      ...yes.map((each) => ({ path: each.path, value: FALSE })),
      ...mayBe,
      ...no.map((each) => ({ path: each.path, value: TRUE })),
    ]
  })
}
