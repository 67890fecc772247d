// A query's options, as the reader hands them over and as a probe takes them.
import { asArray } from '../../../schema/json'
import { dataOf } from '../../live/descriptors'
import { behaviourOf, UNKNOWN_DATA, type Acting } from '../../run/machine'
import { UNDEFINED, type Value } from '../../run/values'
import type { At } from './shapes'

const MAX_DEPTH = 14
const MAX_VARIANTS = 6

/** Tells, in a probe, an option that the reader could not work out, or one that holds a spread of such. */
export function isUnknown(option: unknown): boolean {
  return dataOf(option, '$unknown') === true
}

/** Lists, in a probe, what an object of options holds. */
export function entriesOf(options: unknown): [string, unknown][] {
  if (typeof options !== 'object' || options === null) return []
  const own = Object.keys(options).map((name): [string, unknown] => [name, dataOf(options, name)])
  const spread = asArray(dataOf(options, '$spread')).flatMap(entriesOf)
  return [...new Map([...spread, ...own])].filter(([name]) => !name.startsWith('$'))
}

export function optionsIn(options: unknown): Record<string, unknown> {
  return Object.fromEntries(entriesOf(options))
}

/** Something of a library's that goes to a probe as `data`, and whose methods `call` follows. */
export function handle(data: unknown, call?: Acting['call'], more?: Partial<Acting>): Value {
  const behaviour = { library: 'records', data, ...(call && { call }), ...more }
  return [{ kind: 'unknown', truth: true, behaviour }]
}

/** Gives options as data, in as many variants as it takes for each choice in them to appear once. */
export function variantsOf(value: Value | undefined, at: At, depth = 0): unknown[] {
  const { machine, path } = at
  const zip = (lists: unknown[][]): unknown[][] =>
    Array.from({ length: Math.max(1, ...lists.map(({ length }) => length)) }, (_, index) =>
      lists.map((list) => list[Math.min(index, list.length - 1)]),
    )
  const inner = (each: Value): unknown[] => variantsOf(each, at, depth + 1)
  const all = (value ?? UNDEFINED).flatMap((atom): unknown[] => {
    const data = dataOf(behaviourOf(atom), 'data')
    if (data) return [data]
    if (atom.kind === 'unknown' && atom.schema?.type === 'boolean') return [false, true]
    if (atom.kind !== 'built') return [machine.toData([atom], path)]
    if (depth > MAX_DEPTH) return [UNKNOWN_DATA]
    const { items, element = [], properties, rest = [] } = path.contentOf(atom)
    if (atom.isArray)
      return items ? zip(items.map(inner)) : [[], element.flatMap((each) => inner([each]))]
    const spread = rest.flatMap((each) => (each.kind === 'literal' ? [] : inner([each])))
    const others = spread.some(isUnknown) ? UNKNOWN_DATA : { $spread: spread }
    const names = [...properties.keys()]
    // What only picks rows or fills them has no say in their shape.
    const lists = [...properties].map(([name, each]) =>
      /^(?:where|orderBy|transaction|defaults)$/.test(name) || (depth === 0 && name === 'data')
        ? [each.some(({ kind }) => kind === 'literal') ? undefined : true]
        : inner(each),
    )
    return zip(lists).map((row) => ({
      ...(spread.length > 0 && others),
      ...Object.fromEntries(names.map((name, index) => [name, row[index]])),
    }))
  })
  const distinct = [...new Map(all.map((each) => [JSON.stringify(each), each])).values()]
  return distinct.length === 0 || distinct.length > MAX_VARIANTS ? [UNKNOWN_DATA] : distinct
}
