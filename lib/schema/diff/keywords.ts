import { canonicalJson } from '../json'
import { allOf, type View } from './flat-schema'

/** One difference of two schemas: whether the new one refuses what the old took, takes more, or both. */
export interface Shift {
  narrower: boolean
  wider: boolean
  message: string
}

const BOUNDS = [
  ['minimum', 'exclusiveMinimum', 1],
  ['maximum', 'exclusiveMaximum', -1],
  ...['Length', 'Items', 'Properties'].flatMap((noun) => [
    [`min${noun}`, '', 1] as const,
    [`max${noun}`, '', -1] as const,
  ]),
] as const
/** Where one of these changes, there is no telling which way. */
const OPAQUE = [
  'pattern',
  'format',
  'not',
  'if',
  'then',
  'else',
  'contains',
  'propertyNames',
  'patternProperties',
  'dependentRequired',
  'dependentSchemas',
]
const WIDER_FORMATS = ['"int32">"int64"', '"float">"double"']

/** Compares what two schemas say of a value itself, leaving its properties and items aside. */
export function compareKeywords(before: View, after: View): Shift[] {
  const shifts = [
    compareSets('type', before.types, after.types),
    compareSets('allowed values', before.values, after.values),
  ]
  for (const [keyword, exclusive, sign] of BOUNDS) {
    const boundOf = (view: View): [number, boolean] => {
      const tightest = (name: string): number =>
        Math.max(...allOf(view, name).map((value) => Number(value) * sign))
      const floor = exclusive || sign < 0 ? -Infinity : 0
      return tightest(exclusive) >= tightest(keyword) && tightest(exclusive) > floor
        ? [tightest(exclusive), true]
        : [Math.max(tightest(keyword), floor), false]
    }
    const [[old, wasOpen], [now, isOpen]] = [boundOf(before), boundOf(after)]
    if (old === now && wasOpen === isOpen) continue
    const say = (value: number, open: boolean): string =>
      Number.isFinite(value) ? `${value * sign + 0}${open ? ' (exclusive)' : ''}` : 'none'
    const narrower = now > old || (now === old && isOpen)
    shifts.push({
      narrower,
      wider: !narrower,
      message: `${keyword} changed from ${say(old, wasOpen)} to ${say(now, isOpen)}`,
    })
  }
  for (const keyword of [...OPAQUE, 'multipleOf', 'uniqueItems']) {
    const [old, now] = [before, after].map((view) =>
      [...new Set(allOf(view, keyword).filter(Boolean).map(canonicalJson))].sort().join(' and '),
    )
    if (old === now) continue
    const divides = (a = '', b = ''): boolean =>
      keyword === 'multipleOf' && Number(b) % Number(a) === 0
    const isOnlyWider = !now || WIDER_FORMATS.includes(`${old ?? ''}>${now}`) || divides(now, old)
    const isOnlyNarrower =
      !old || WIDER_FORMATS.includes(`${now ?? ''}>${old}`) || (!!now && divides(old, now))
    shifts.push({
      narrower: !isOnlyWider || !old,
      wider: !isOnlyNarrower,
      message: `${keyword} changed from ${old || 'none'} to ${now || 'none'}`,
    })
  }
  return shifts.filter((shift) => shift !== undefined)
}

/** An undefined set has everything. */
function compareSets(
  what: string,
  before: Set<string> | undefined,
  after: Set<string> | undefined,
): Shift | undefined {
  const beyond = (a: Set<string> | undefined, b: Set<string> | undefined): string[] =>
    b ? (a ? [...a].filter((each) => !b.has(each)) : ['anything']) : []
  const [lost, gained] = [beyond(before, after), beyond(after, before)]
  if (lost.length + gained.length === 0) return undefined
  const say = (set: Set<string> | undefined): string =>
    set
      ? [...set].filter((each) => each !== 'integer' || !set.has('number')).join(' | ') || 'nothing'
      : 'anything'
  const listed = [
    lost.length > 0 && `lost ${lost.join(', ')}`,
    gained.length > 0 && `gained ${gained.join(', ')}`,
  ]
    .filter(Boolean)
    .join(' and ')
  const message =
    what === 'type' || !before || !after
      ? `${what} changed from ${say(before)} to ${say(after)}`
      : `${what} ${listed}`
  return { narrower: lost.length > 0, wider: gained.length > 0, message }
}
