// Runs in the app's thread: what find options and query builders select of an entity.
import type { Probing } from '../library'
import { entriesOf, isUnknown, optionsIn, uncertain, type Member, type Shape } from '../records'
import { entityOf, relationsOf, targetOf, type Entity } from './entities'

const MAX_DEPTH = 6
const entities = new WeakMap<object, Entity>()

/** Names, each with the names under it. `?` stands for those that are not known. */
type Tree = Map<string, Tree>

export function modelOf(given: unknown, probing: Probing): Entity | undefined {
  const target = targetOf(given, probing)
  if (!target) return undefined
  let entity = entities.get(target)
  if (!entity) {
    entities.set(target, (entity = entityOf(target, probing)))
    entity.whole = foundShape(target, {}, probing) ?? entity.whole
  }
  return entity
}

/** Reads `['a.b']` and `{ a: { b: true } }` alike. */
function treeOf(option: unknown): Tree {
  const tree: Tree = new Map()
  if (isUnknown(option)) tree.set('?', new Map())
  if (!Array.isArray(option)) {
    for (const [name, inner] of entriesOf(option)) if (inner) tree.set(name, treeOf(inner))
    return tree
  }
  for (const each of option) {
    let at = tree
    for (const name of typeof each === 'string' ? each.split('.') : ['?']) {
      const inner = at.get(name) ?? new Map<string, Tree>()
      at.set(name, inner)
      at = inner
    }
  }
  return tree
}

function visible({ columns, hidden }: Entity): Record<string, Member> {
  return Object.fromEntries(Object.entries(columns).filter(([name]) => !hidden.includes(name)))
}

export function foundShape(given: unknown, options: unknown, probing: Probing): Shape | undefined {
  const { select, relations, loadEagerRelations, loadRelationIds, join } = optionsIn(options)
  const shapeOf = (of: unknown, chosen: Tree, joined: Tree, depth: number): Shape | undefined => {
    const target = targetOf(of, probing)
    const model = modelOf(target, probing)
    if (!target || !model || depth > MAX_DEPTH) return undefined
    const picked = Object.entries(model.columns).filter(([name]) => chosen.has(name))
    const isPartial = picked.length > 0 || chosen.has('?')
    const members = isPartial ? Object.fromEntries<Member>(picked) : visible(model)
    for (const [name, { target: other, ...relation }] of Object.entries(
      relationsOf(target, probing),
    )) {
      const isEager = relation.isEager && loadEagerRelations !== false
      if (loadRelationIds || (!isEager && !joined.has(name))) continue
      const [inner = new Map<string, Tree>(), next = new Map<string, Tree>()] = [
        chosen.get(name),
        joined.get(name),
      ]
      // Versions differ on whether a selection leaves out an eager relation.
      const isOptional = !joined.has(name) && isPartial && !chosen.has(name)
      members[name] = { ...relation, shape: shapeOf(other, inner, next, depth + 1), isOptional }
    }
    const isOpen = chosen.has('?') || joined.has('?') || !!(loadRelationIds ?? join)
    return { model, members, isOpen }
  }
  const shape = shapeOf(given, treeOf(select), treeOf(relations), 0)
  return shape && isUnknown(options) && !select ? uncertain(shape) : shape
}

/** Follows the calls of a query builder, each given as its name and its arguments. */
export function builtShape(steps: unknown, probing: Probing): Shape | undefined {
  if (!Array.isArray(steps)) return undefined
  const aliases = new Map<unknown, { target: object; shape: Shape; attach?: () => void }>()
  let selected: unknown[] = []
  let isOpen = false
  const add = (alias: unknown, of: unknown): Shape | undefined => {
    const target = targetOf(of, probing)
    const shape = { model: modelOf(target, probing), members: {} }
    if (target) aliases.set(alias, { target, shape })
    return target && shape
  }
  for (const [name, first, second] of steps as [string, unknown, unknown][]) {
    if (name === 'from') add(second, first)
    else if (name === 'select') selected = first === undefined ? selected : [first].flat()
    else if (name === 'addSelect') selected.push(...[first].flat())
    else if (/Join(?:AndSelect)?$/.test(name)) {
      const [alias, property = ''] = typeof first === 'string' ? first.split('.') : []
      const owner = aliases.get(alias)
      const { target, ...relation } = (owner && relationsOf(owner.target, probing)[property]) ?? {}
      const shape = add(second, target)
      const joined = aliases.get(second)
      if (name.endsWith('Select')) selected.push(shape ? second : undefined)
      const { isList } = relation as Member
      const isNullable = !isList && name.startsWith('left') && (relation as Member).isNullable
      if (owner && joined)
        joined.attach = () => (owner.shape.members[property] = { shape, isList, isNullable })
    } else isOpen = true
  }
  for (const [alias, { shape, attach }] of aliases) {
    const model = shape.model as Entity
    const named = Object.entries(model.columns).filter(([name]) =>
      selected.includes(`${String(alias)}.${name}`),
    )
    Object.assign(
      shape.members,
      selected.includes(alias) && visible(model),
      Object.fromEntries(named),
    )
    shape.isOpen = isOpen || selected.some((each) => typeof each !== 'string')
    if (Object.keys(shape.members).length > 0) attach?.()
  }
  return [...aliases.values()][0]?.shape
}
