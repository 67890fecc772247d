import type { Fact } from '../run/facts'
import { give } from '../run/machine'
import type { Outcome } from '../run/path'
import { FALSE, inputsIn, stringOf, TRUE, UNDEFINED, union, type Value } from '../run/values'
import type { ForeignCall, Library } from './library'

const MAX_DEPTH = 4
const AS_METHOD = /^(?:map|filter|find|some|every|forEach|reduce|includes|flatMap)$/

const TESTS: Partial<Record<string, { yes: Fact; no?: Fact }>> = {
  isNil: { yes: { presence: 'missing' }, no: { presence: 'defined' } },
  isUndefined: { yes: { presence: 'missing' }, no: { presence: 'defined' } },
  isString: { yes: { presence: 'defined', keywords: { type: 'string' } } },
  isNumber: { yes: { presence: 'defined', keywords: { type: 'number' } } },
  isBoolean: { yes: { presence: 'defined', keywords: { type: 'boolean' } } },
}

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
      return give(call, picked(first, names, call))
    }
    if (name === 'omit' && names) {
      return machine
        .call(global('Object', 'assign'), [machine.object({}, path), first], path)
        .map((each) => {
          for (const key of names) omit(each.value, key, { ...call, path: each.path })
          return each
        })
    }
    if (name === 'get' && keys[0] !== undefined) return get(call)
    if (name === 'merge') {
      for (const source of rest) mergeInto(first, source, call)
      return give(call, first)
    }
    if (isRecord(first) && /^(?:clone(?:Deep)?|omitBy|pickBy)$/.test(name))
      return give(call, copied(first, name.endsWith('By'), call))
    const lesson = Object.hasOwn(TESTS, name) ? TESTS[name] : undefined
    if (lesson && first.every((atom) => atom.kind === 'input' && !atom.as))
      return inputsIn(first).flatMap(({ key }) => [
        { path: machine.assume(path.fork(), key, { ...lesson.yes, node }), value: TRUE },
        { path: machine.assume(path.fork(), key, { ...lesson.no, node }), value: FALSE },
      ])
    if (/^(?:assign|extend)$/.test(name))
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

const ASSIGN: Value = [{ kind: 'foreign', package: 'global', names: ['Object', 'assign'] }]

function isRecord(value: Value): boolean {
  return (
    value.length > 0 && value.every((atom) => atom.kind === 'built' && !atom.isArray && !atom.maker)
  )
}

/** A name may lead into the value, as `address.city` does. */
function picked(source: Value, names: string[], call: ForeignCall): Value {
  const { machine, path } = call
  const heads = new Set(names.map((each) => each.replace(/\..*/, '')))
  const fields = [...heads].map((head): [string, Value] => {
    const value = machine.member(source, head, path)
    const inner = names.filter((each) => each.startsWith(`${head}.`))
    const tails = inner.map((each) => each.slice(head.length + 1))
    return [head, names.includes(head) ? value : picked(value, tails, call)]
  })
  return machine.object(Object.fromEntries(fields), path)
}

function omit(copy: Value, name: string, call: ForeignCall): void {
  const { machine, path } = call
  const [head = '', ...tail] = name.split('.')
  const inner = tail.length > 0 ? copied(machine.member(copy, head, path), false, call) : UNDEFINED
  if (tail.length > 0) omit(inner, tail.join('.'), call)
  machine.assign(copy, head, inner, path)
}

/** With `isSifted`, any field may be left out of the copy. */
function copied(source: Value, isSifted: boolean, { machine, path }: ForeignCall): Value {
  const copy = machine.object({}, path)
  machine.call(ASSIGN, [copy, source], path)
  const fields = isSifted ? copy.flatMap((atom) => [...path.contentOf(atom).properties]) : []
  for (const [name, value] of fields) machine.assign(copy, name, union(value, UNDEFINED), path)
  return copy
}

function mergeInto(target: Value, source: Value, call: ForeignCall, depth = 0): void {
  const { machine, path } = call
  const names = depth < MAX_DEPTH && isRecord(target) ? machine.keysOf(source, path) : undefined
  const shared = (names ?? [])
    .map((name) => ({ name, before: machine.member(target, name, path) }))
    .filter(({ name, before }) => isRecord(before) && isRecord(machine.member(source, name, path)))
  machine.call(ASSIGN, [target, source], path)
  for (const { name, before } of shared) {
    const inner = copied(before, false, call)
    mergeInto(inner, machine.member(source, name, path), call, depth + 1)
    machine.assign(target, name, inner, path)
  }
}
