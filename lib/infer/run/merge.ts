// Paths are kept apart only while that tells something: their number would double at each test.
import { groupBy } from '../../group'
import { joinFacts } from './facts'
import type { Entry, Outcome, Path } from './path'
import { EMPTY, UNDEFINED, union, type Atom, type Cell, type Content, type Value } from './values'

const MAX_PATHS = 8

export function mergePaths(paths: Path[]): Path[] {
  if (paths.length < 2) return paths
  return merge(paths.map((path) => ({ path, value: UNDEFINED }))).map(({ path }) => path)
}

/**
 * With `byValue`, a path on which the value is truthy stays apart from one on which it is not.
 * With `isCoarse`, only what is set on the response keeps paths apart.
 */
export function merge(outcomes: Outcome[], byValue = true, isCoarse = false): Outcome[] {
  if (outcomes.length < 2) return outcomes
  const keys = isCoarse ? [] : differingKeys(outcomes)
  let groups: Outcome[][] = []
  for (const detail of isCoarse ? [0] : [2, 1, 0]) {
    const signatureOf = ({ path, value }: Outcome): string => {
      const verdict = detail > (byValue ? 0 : 1) ? verdictIn(value, path, detail) : ''
      const kind =
        (byValue && detail > 0 ? classOf(value) : '') + verdict + (isRejection(value) ? '!' : '')
      let signature = `${kind} ${classOf(path.status)} ${path.mediaTypes.join()} ${String(path.isGuessed)}`
      if (detail === 0 || isRejection(value)) return signature
      signature += path.credentials.length === 1 ? String(path.credentials[0]) : '*'
      for (const key of keys) signature += ` ${traitOf(key, path, detail)}`
      return signature
    }
    groups = [...groupBy(outcomes, signatureOf).values()]
    if (groups.length <= MAX_PATHS) break
  }
  return groups.map((group) =>
    group.reduce((a, b) => ({ path: join(a.path, b.path), value: union(a.value, b.value) })),
  )
}

function isRejection(value: Value): boolean {
  return value.length > 0 && value.every((atom) => atom.kind === 'promise' && atom.isRejected)
}

/** Lists what all the paths have, and do not agree on. */
function differingKeys(outcomes: Outcome[]): (Cell | Atom)[] {
  const paths = outcomes.filter(({ value }) => !isRejection(value)).map(({ path }) => path)
  const [first] = paths
  const keys = new Set<Cell | Atom>()
  for (const { store } of paths) {
    if (!first || store === first.store) continue
    for (const [key, entry] of store) if (first.store.get(key) !== entry) keys.add(key)
    for (const key of first.store.keys()) if (!store.has(key)) keys.add(key)
  }
  return [...keys].filter((key) => {
    if ('kind' in key) return paths.every((path) => path.has(key))
    // A field with a default is one value, whichever way the test for it went.
    return paths.every((path) => path.get(key)?.every(({ kind }) => kind !== 'input'))
  })
}

/** Gives what a later test could tell of a variable or an object. */
function traitOf(key: Cell | Atom, path: Path, detail: number): string {
  if (!('kind' in key)) {
    const value = path.get(key) ?? []
    return detail > 1 ? classOf(value) + verdictIn(value, path, detail) : ''
  }
  const { items, isFilled, properties } = path.contentOf(key)
  if (key.kind !== 'built' && key.kind !== 'foreign') return ''
  if (key.kind === 'built' && key.isArray)
    return items ? String(items.length > 0) : String(isFilled)
  const values = [...properties.values()]
  const flags =
    detail > 1 ? values.map(classOf).filter((each) => /^(?:true|false|\d+)$/.test(each)) : []
  return `${String(!!isFilled || values.some((each) => !each.some(isUndefined)))}${flags.join()}`
}

/** A status, a list of faults that is empty or a result's flag says whether a check has passed. */
function verdictIn(value: Value, path: Path, detail: number): string {
  const [only, other] = value
  if (only?.kind === 'promise' && !other && !only.isRejected)
    return verdictIn(only.value, path, detail)
  if (only?.kind === 'literal') return /^(?:true|false|\d+)$/.exec(classOf(value))?.[0] ?? ''
  if (only?.kind !== 'built' || other) return ''
  const inner = [...path.contentOf(only).properties].flatMap(([name, [atom, more]]) => {
    if (!/err|issue|problem/i.test(name) || !atom || more) return []
    return atom.kind === 'built' ? traitOf(atom, path, 1) : classOf([atom])
  })
  return traitOf(only, path, detail) + inner.join()
}

function isUndefined(atom: Atom): boolean {
  return atom.kind === 'literal' && atom.value === undefined
}

function classOf(value: Value): string {
  const [first] = value
  if (first?.kind === 'promise' && value.length === 1) return classOf(first.value)
  if (first?.kind === 'literal' && value.length === 1) {
    const isStatus = typeof first.value === 'number' && first.value >= 100 && first.value < 600
    if (isStatus || typeof first.value === 'boolean') return String(first.value)
  }
  const truths = value.map((atom) => {
    if (atom.kind === 'literal') return atom.value ? 'T' : 'F'
    return atom.kind === 'unknown' || atom.kind === 'input' ? '?' : 'T'
  })
  return truths.every((each) => each === truths[0]) ? (truths[0] ?? '') : '?'
}

function join(a: Path, b: Path): Path {
  const path = a.fork()
  path.births |= b.births
  path.facts = joinFacts(a.facts, b.facts)
  path.status = union(a.status, b.status)
  if (a.credentials !== b.credentials)
    path.credentials = [
      ...new Map([...a.credentials, ...b.credentials].map((set) => [set.join(), set])).values(),
    ]
  if (a.store === b.store) return path

  const store = new Map<Cell | Atom, Entry>(a.store)
  const joinAt = (key: Cell | Atom): Entry => {
    if (!('kind' in key)) return union(a.get(key) ?? [], b.get(key) ?? [])
    if (!a.has(key) || !b.has(key)) return (a.has(key) ? a : b).contentOf(key)
    return joinContent(key, a.contentOf(key), b.contentOf(key))
  }
  for (const [key, entry] of b.store) if (a.store.get(key) !== entry) store.set(key, joinAt(key))
  for (const key of a.store.keys()) if (!b.store.has(key)) store.set(key, joinAt(key))
  path.store = store
  return path
}

/** Stands, in what something unknown has been given, for the value that it had anyway. */
export const AS_BEFORE: Atom = { kind: 'unknown' }

function joinContent(atom: Atom, a: Content = EMPTY, b: Content = EMPTY): Content {
  if (a === b) return a
  const otherwise = ({ rest }: Content): Value =>
    atom.kind === 'built' && !rest ? UNDEFINED : [AS_BEFORE]
  const names = new Set([...a.properties.keys(), ...b.properties.keys()])
  const properties = [...names].map((name): [string, Value] => [
    name,
    union(a.properties.get(name) ?? otherwise(a), b.properties.get(name) ?? otherwise(b)),
  ])
  const content: Content = { properties: new Map(properties) }
  if (a.rest ?? b.rest) content.rest = union(a.rest ?? UNDEFINED, b.rest ?? UNDEFINED)
  if (a.becomes ?? b.becomes)
    content.becomes = union(a.becomes ?? [AS_BEFORE], b.becomes ?? [AS_BEFORE])
  const hasKeys = (each: Content): boolean =>
    !!each.isFilled ||
    [...each.properties].some(([name, value]) => !name.startsWith('\0') && !value.some(isUndefined))
  if (atom.kind === 'built' && !atom.isArray ? hasKeys(a) && hasKeys(b) : a.isFilled && b.isFilled)
    content.isFilled = true
  if (a.items && a.items.length === b.items?.length)
    return { ...content, items: a.items.map((item, index) => union(item, b.items?.[index] ?? [])) }
  if (!(a.items ?? a.element ?? b.items ?? b.element)) return content
  const isFilled = (each: Content): boolean => !!(each.items?.length ?? each.isFilled)
  const element = union(...[a, b].flatMap((each) => each.items ?? [each.element ?? []]))
  return { ...content, element, isFilled: isFilled(a) && isFilled(b) }
}
