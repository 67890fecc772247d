import { oneOf } from '../conditions'
import { forEachItem } from '../loops'
import { give, type Call } from '../machine'
import { merge } from '../merge'
import type { Outcome, Path } from '../path'
import {
  boolean,
  credentialIn,
  FALSE,
  identityOf,
  inputsIn,
  literal,
  MORE,
  refine,
  stringOf,
  text,
  TRUE,
  UNDEFINED,
  union,
  unknown,
} from '../values'
import type { Atom, Cell, Value } from '../values'
import { noteStored } from '../stores'
import { concatenate } from '../operators'

const MAX_ITEMS = 40
const SECRETS = /passw|secret|token|credential|invite|(?:api|access|\b)_?keys\b/i

/** The methods that take a function, and so show that what they are called on is an array. */
export const ITERATING =
  /^(?:map|flatMap|filter|forEach|some|every|find(?:Last)?(?:Index)?|reduce|sort|toSorted)$/

export function append(list: Value, value: Value, path: Path): void {
  for (const atom of list.filter((each) => each.kind === 'built')) {
    const { items, element } = path.contentOf(atom)
    if (items && items.length < MAX_ITEMS) path.change(atom, { items: [...items, value] })
    else
      path.change(atom, {
        items: undefined,
        element: union(element ?? [], ...(items ?? []), value),
        isFilled: true,
      })
  }
}

/** A list that one round has added to may be added to by any number. */
function loosen(list: Value, path: Path, isFilled?: boolean): void {
  for (const atom of list) {
    const { items } = path.contentOf(atom)
    if (items?.length)
      path.change(atom, { items: undefined, element: union(...items), isFilled: isFilled ?? true })
  }
}

export function callArray(name: string, call: Call): Outcome[] | undefined {
  const { machine, self, args, path, node } = call
  const [first = UNDEFINED, second] = args
  const elements = (): ReturnType<typeof machine.elementsOf> => machine.elementsOf(self, path)
  switch (name) {
    case 'push':
    case 'unshift':
      for (const arg of args) noteStored(self, arg, call)
      for (const arg of args) if (arg !== MORE) append(self, arg, path)
      if (args.includes(MORE)) loosen(self, path)
      return give(call, unknown({ type: 'integer' }))
    case 'map':
    case 'flatMap':
    case 'filter':
      return collect(name, call)
    case 'forEach':
      return forEachItem(self, path, machine, (item, on, index) =>
        machine.call(first, [item, index, self], on).map((each) => each.path),
      ).map((on) => ({ path: on, value: UNDEFINED }))
    case 'some':
    case 'every':
    case 'find':
    case 'findLast':
    case 'findIndex':
    case 'findLastIndex':
      return search(name, call)
    case 'reduce':
      return reduce(first, second, call)
    case 'includes':
    case 'has':
    case 'indexOf': {
      const items = holdsSecrets(call) ? undefined : elements().items
      const tested = first.flatMap((atom) =>
        oneOf(atom, items ?? [unknown()], { path: path.fork(), machine, node }),
      )
      if (name !== 'indexOf') return tested
      // Where it is does not matter, and a test of the index tells only whether it is there.
      return tested.flatMap(({ path: on, value }) => [
        ...(value === FALSE ? [] : [{ path: on.fork(), value: literal(0) }]),
        ...(value === TRUE ? [] : [{ path: on, value: literal(-1) }]),
      ])
    }
    case 'join': {
      const { items, isFilled } = elements()
      const between = literal(stringOf(first) ?? ',')
      if (items)
        return give(
          call,
          concatenate([
            literal(''),
            ...items.flatMap((item, index) => (index > 0 ? [between, item] : [item])),
          ]),
        )
      return give(call, isFilled ? text().map((atom) => refine(atom, { truth: true })) : text())
    }
    case 'concat': {
      const parts = [self, ...args].map((each) =>
        each.every((atom) => atom.kind === 'literal' || (atom.kind === 'built' && !atom.isArray))
          ? { items: [each], element: each, isFilled: true }
          : machine.elementsOf(each, path),
      )
      if (parts.every(({ items }) => items))
        return give(
          call,
          machine.array(
            parts.flatMap(({ items }) => items ?? []),
            path,
          ),
        )
      return give(
        call,
        machine.arrayOf(
          union(...parts.map(({ element }) => element)),
          path,
          parts.some(({ isFilled }) => isFilled),
        ),
      )
    }
    case 'slice':
    case 'splice':
      return give(call, args.length === 0 ? self : machine.arrayOf(elements().element, path))
    case 'sort':
    case 'toSorted':
    case 'reverse':
    case 'toReversed':
    case 'values':
      return give(call, self)
    case 'pop':
    case 'shift':
    case 'at': {
      const { element, isFilled } = elements()
      return give(call, union(element, isFilled ? [] : UNDEFINED))
    }
    default:
      return undefined
  }
}

/** What a field is looked for in may be a list of passwords, whatever the field is called. */
function holdsSecrets({ node, args: [sought] }: Call): boolean {
  const list = node?.getText().replace(/\.\s*(?:includes|has|indexOf)\([^]*/, '') ?? ''
  const names = list.replace(/Object\.keys|\[[^]*\]/g, '')
  return inputsIn(sought).length > 0 && SECRETS.test(names)
}

function collect(name: string, call: Call): Outcome[] {
  const {
    machine,
    self,
    path,
    args: [callback = UNDEFINED],
    node,
  } = call
  const { items, isFilled } = machine.elementsOf(self, path)
  const list = machine.array([], path)
  const paths = forEachItem(self, path, machine, (item, on, index) =>
    machine.call(callback, [item, index, self], on).flatMap((each) => {
      if (name === 'filter') {
        const { yes, no } = machine.branch(each.value, each.path, node)
        for (const kept of yes) append(list, item, kept.path)
        return [...yes, ...no].map((side) => side.path)
      }
      const isFlat =
        name === 'flatMap' && each.value.some((atom) => atom.kind !== 'built' || atom.isArray)
      const inner = isFlat ? machine.elementsOf(each.value, each.path) : undefined
      if (inner?.items?.length !== 0) append(list, inner?.element ?? each.value, each.path)
      return [each.path]
    }),
  )
  // Whether a list of the request or of a store is empty is no choice of the code's, so those paths are one.
  const isMapped = name === 'map' && !items
  const outcomes = paths.map((on) => ({ path: on, value: list }))
  if (!items)
    for (const on of paths)
      loosen(list, on, isMapped || inputsIn(self).length === 0 ? isFilled && isMapped : undefined)
  return isMapped ? merge(outcomes, false, true) : outcomes
}

function search(name: string, call: Call): Outcome[] {
  const {
    machine,
    self,
    path,
    args: [callback = UNDEFINED],
    node,
  } = call
  const found: Outcome[] = []
  const result = (item: Value): Value => {
    if (name === 'some' || name === 'every') return name === 'some' ? TRUE : FALSE
    return name.endsWith('Index')
      ? literal(0)
      : item.map((atom) => (atom.kind === 'unknown' ? refine(atom, { truth: true }) : atom))
  }
  const others = forEachItem(self, path, machine, (item, on, index) =>
    machine.call(callback, [item, index, self], on).flatMap((each) => {
      const { yes, no } = machine.branch(each.value, each.path, node)
      const [stops, goesOn] = name === 'every' ? [no, yes] : [yes, no]
      found.push(...stops.map((side) => ({ path: side.path, value: result(item) })))
      return goesOn.map((side) => side.path)
    }),
  )
  const none =
    name === 'some'
      ? FALSE
      : name === 'every'
        ? TRUE
        : name.endsWith('Index')
          ? literal(-1)
          : UNDEFINED
  return merge([...found, ...others.map((on) => ({ path: on, value: none }))])
}

function reduce(
  callback: Value,
  start: Value | undefined,
  { machine, self, path }: Call,
): Outcome[] {
  const sum: Cell = {}
  const { items, element } = machine.elementsOf(self, path)
  path.set(sum, start ?? element)
  const paths = forEachItem(self, path, machine, (item, on, index) =>
    machine.call(callback, [on.get(sum) ?? [], item, index, self], on).map((each) => {
      each.path.set(sum, each.value)
      return each.path
    }),
  )
  return paths.map((on) => {
    const value = on.get(sum) ?? unknown()
    on.forget([sum])
    const isCount =
      !items && value.some((atom) => atom.kind === 'literal' && typeof atom.value === 'number')
    return { path: on, value: isCount ? unknown({ type: 'number' }) : value }
  })
}

/** The methods of a map of the running app, whose content may change. */
export function callMap(name: string, call: Call): Outcome[] | undefined {
  const from = credentialIn(call.args)
  const found = name === 'get' && !from ? lookUp(call) : undefined
  if (found) return give(call, found)
  if (name === 'has')
    return give(
      call,
      boolean().map((atom) => refine(atom, { from })),
    )
  const { machine, self, args, path } = call
  if (name === 'set') noteStored(self, args[1] ?? UNDEFINED, call)
  const itemOf = self[0]?.kind === 'foreign' ? self[0].live : undefined
  const record = (): Value => [path.make({ kind: 'unknown', from, itemOf })]
  if (name === 'values') return give(call, machine.arrayOf(record(), path))
  return name === 'get' ? give(call, record()) : undefined
}

/** Looks a name or a class up in a map of statuses, which is part of the app's set-up. */
function lookUp({ machine, self: [map], args: [key = []] }: Call): Value | undefined {
  const flat = map?.kind === 'foreign' && map.live && machine.app.live.ask('items', map.live.id)
  const all = (flat || []).flatMap((each) => machine.fromLive(each, { isFixed: true }))
  const values = all.filter((_, index) => index % 2 === 1)
  const isStatus = (atom: Atom): boolean => atom.kind === 'literal' && Number(atom.value) >= 200
  if (values.length === 0 || !values.every(isStatus)) return undefined
  const nameOf = (atom: Atom): unknown =>
    atom.kind === 'literal' ? atom.value : atom.kind === 'closure' ? atom.node : identityOf(atom)
  const keys = all.filter((_, index) => index % 2 === 0).map(nameOf)
  const found = key.map((atom) => {
    if (atom.kind === 'unknown' || atom.kind === 'input') return union(values, UNDEFINED)
    const hits = values.filter((_, index) => keys[index] === nameOf(atom))
    return hits.length > 0 ? hits : UNDEFINED
  })
  return union(...found)
}
