import { isObject } from '../../schema/json'
import { isLiveObject } from '../live/protocol'
import { ITEM } from './facts'
import { fromLive } from './from-live'
import { elementType, fallingBackOn } from './hints'
import type { Elements, Machine } from './machine'
import { childOf, itemOf, opened } from './members'
import { AS_BEFORE } from './merge'
import type { Path } from './path'
import { isNullish, union, unknown, type Atom, type Value } from './values'

/** Gives the items of anything that is used as a list. */
export function elementsOf(list: Value, path: Path, machine: Machine): Elements {
  const all = list
    .filter((atom) => !isNullish(atom))
    .map((atom) => elementsOfAtom(atom, path, machine))
  const [only, other] = all
  if (only && !other) return only
  return { items: undefined, element: union(...all.map(({ element }) => element)), isFilled: false }
}

function elementsOfAtom(atom: Atom, path: Path, machine: Machine): Elements {
  const { app } = machine
  const typed = (value: Value): Value =>
    atom.hint ? fallingBackOn(value, elementType(atom, app.sources.checker)) : value
  const some = (element: Value, isFilled = false): Elements => ({
    items: undefined,
    element: typed(element),
    isFilled,
  })
  const exactly = (items: readonly Value[]): Elements => ({
    items,
    element: typed(union(...items)),
    isFilled: items.length > 0,
  })
  const content = path.contentOf(atom)
  if (content.becomes && !content.becomes.includes(AS_BEFORE))
    return elementsOf(content.becomes, path, machine)
  if (atom.kind === 'built')
    return content.items
      ? exactly(content.items)
      : some(content.element ?? unknown(), content.isFilled)
  if (atom.kind === 'input' && !atom.as) return some(itemOf(atom, machine))
  if (atom.kind === 'input') return some([{ ...atom, origin: undefined, as: 'piece' }])
  if (atom.kind === 'foreign' && atom.live && atom.live.type !== 'map') {
    const items = app.live.ask('items', atom.live.id)
    // A list of records is data, which the app adds to. One of names, functions or rules is its set-up.
    const isSetUp = items?.every(
      (each) => !isLiveObject(each) || each.type === 'function' || !!each.library || !!each.regexp,
    )
    const isFixed = atom.isFixed && !app.stores.has(atom.live.id)
    if (items && (isFixed || (isSetUp && items.length > 0)) && (isSetUp || items.length < 20))
      return exactly(items.map((each) => fromLive(each, app, { isFixed: true })))
    const { live } = atom
    return some(childOf(atom, ITEM).map((each) => Object.assign(each, { itemOf: live })))
  }
  const items = atom.kind === 'unknown' ? opened(atom.schema, machine)?.items : undefined
  return some(childOf(atom, ITEM, isObject(items) ? items : undefined))
}
