import { asArray, asObject, canonicalJson } from '../json'
import { resolveRef } from '../pointer'
import { allOf, mayBe, PROSE, type View } from './flat-schema'
import { bySender, unjudged, type Pair, type Shift } from './pair'

const BOUNDS = [
  ['integer', 'minimum', 'exclusiveMinimum', 1],
  ['integer', 'maximum', 'exclusiveMaximum', -1],
  ...Object.entries({ string: 'Length', array: 'Items', object: 'Properties' }).flatMap(
    ([type, noun]) => [[type, `min${noun}`, '', 1] as const, [type, `max${noun}`, '', -1] as const],
  ),
] as const
/** Constraints that have no order, with the types that they bear on. */
const UNORDERED = Object.entries({
  pattern: ['string'],
  format: ['string', 'integer'],
  contentEncoding: ['string'],
  contentMediaType: ['string'],
  multipleOf: ['integer'],
  uniqueItems: ['array'],
})
/** What 3.0 says with `format`, 3.1 says with these. */
const AS_FORMAT = new Map([
  ['contentEncoding base64', 'byte'],
  ['contentMediaType application/octet-stream', 'binary'],
])
const WIDER_FORMATS = ['"int32">"int64"', '"float">"double"', '"uri">"uri-reference"']
/** The keywords that some rule compares. */
const JUDGED = new Set([
  ...BOUNDS.flatMap(([, keyword, exclusive]) => [keyword, exclusive]),
  ...UNORDERED.map(([keyword]) => keyword),
  ...`type enum const allOf anyOf oneOf not if then else discriminator default deprecated readOnly
  writeOnly items prefixItems unevaluatedItems contains minContains maxContains properties required
  additionalProperties unevaluatedProperties patternProperties propertyNames dependentRequired
  dependentSchemas contentSchema`.split(/\s+/),
])

/** Compares what two schemas say of a value itself, leaving its properties and items aside. */
export function compareKeywords(pair: Pair): void {
  const { old, now } = pair
  const both = (type: string): boolean => mayBe(old, type) && mayBe(now, type)
  // A bound on the wrong type, such as `maximum` on an array, is still meant to limit something.
  const isStray = (type: string): boolean =>
    [old, now].every((view) => view.schemas.length === 1 && !mayBe(view, type))
  const shifts = [
    compareSets('type', old.types, now.types),
    compareValues(old, now),
    ...BOUNDS.map(
      ([type, keyword, exclusive, sign]) =>
        (both(type) || isStray(type)) && compareBound(old, now, keyword, exclusive, sign),
    ),
    ...UNORDERED.map(([keyword, types]) => types.some(both) && compareUnordered(old, now, keyword)),
  ].filter((shift) => !!shift)
  const isHarmless = shifts.length > 0 && acceptsEach(pair)
  for (const shift of shifts) {
    if (isHarmless) pair.remark(false, shift.message)
    else pair.note(shift)
  }

  const [was, is] = [unknownIn(old), unknownIn(now)]
  for (const keyword of new Set([...was.keys(), ...is.keys()])) {
    const [before, after] = [say(was.get(keyword)), say(is.get(keyword))]
    if (before !== after) pair.note(unjudged(`${keyword} changed from ${before} to ${after}`))
  }
}

/** Compares what refuses no value, and may still matter to a client. */
export function compareAnnotations({ old, now, flow, remark }: Pair): void {
  const [was, is] = [say(allOf(old, 'default')), say(allOf(now, 'default'))]
  if (was !== is) remark(false, `default changed from ${was} to ${is}`)
  if (allOf(now, 'deprecated').includes(true) && !allOf(old, 'deprecated').includes(true))
    remark(false, 'was deprecated')
  const [before, after] = [old, now].map((view) => {
    const lists = allOf(view, 'x-extensible-enum')
    return lists.length > 0 ? new Set(lists.flatMap(asArray).map(canonicalJson)) : undefined
  })
  const shift = compareSets('known values', before, after)
  if (shift) remark(flow === 'request' && shift.narrower && !!before, shift.message)
}

/** Tells whether the sender has only a few values, and the receiver surely accepts them all. */
export function acceptsEach(pair: Pair): boolean {
  const [sender, receiver] = bySender(pair, pair.old, pair.now)
  const values = finiteValues(sender)
  return (
    !!values &&
    values.length <= 1000 &&
    values.every((each) => receiver.owner.accepts(receiver, each))
  )
}

export function finiteValues(view: View): unknown[] | undefined {
  const isFinite = view.types && [...view.types].every((type) => /^(?:boolean|null)$/.test(type))
  const booleans = mayBe(view, 'boolean') ? [true, false] : []
  const values = view.values ? [...view.values.values()] : isFinite ? booleans : undefined
  return values && mayBe(view, 'null') ? [...values, null] : values
}

function say(values: unknown[] = []): string {
  if (values.length === 0) return 'none'
  return [...new Set(values.map(canonicalJson))].sort().join(' and ')
}

function unknownIn({ parts, owner }: View): Map<string, unknown[]> {
  const found = new Map<string, unknown[]>()
  for (const part of parts) {
    for (const key of Object.keys(part)) {
      if (JUDGED.has(key) || PROSE.has(key) || key.startsWith('x-')) continue
      if (key === '$ref' && resolveRef(owner.document, String(part.$ref)) !== undefined) continue
      if (key === 'xml' && Object.keys(asObject(part.xml)).length === 0) continue
      found.set(key, [...(found.get(key) ?? []), part[key]])
    }
  }
  return found
}

function compareValues(old: View, now: View): Shift | undefined {
  const [before, after] = [old, now].map(({ values }) => values && new Set(values.keys()))
  return compareSets('allowed values', before, after)
}

/** Gives the tightest bound, times its sign, and whether it is exclusive. */
export function boundOf(
  view: View,
  keyword: string,
  exclusive: string,
  sign: number,
): [number, boolean] {
  const tightest = (name: string): number =>
    Math.max(
      ...allOf(view, name)
        .map((value) => Number(value) * sign)
        .filter(Number.isFinite),
    )
  const [closed, open] = [tightest(keyword), tightest(exclusive)]
  const floor = exclusive || sign < 0 ? -Infinity : 0
  return open >= closed && open > floor ? [open, true] : [Math.max(closed, floor), false]
}

function compareBound(
  before: View,
  after: View,
  keyword: string,
  exclusive: string,
  sign: number,
): Shift | undefined {
  const [was, is] = [
    boundOf(before, keyword, exclusive, sign),
    boundOf(after, keyword, exclusive, sign),
  ]
  // Among integers, more than 0 is the same as at least 1.
  const isWhole = !mayBe(before, 'number') || !mayBe(after, 'number')
  const effective = ([value, open]: [number, boolean]): [number, boolean] =>
    isWhole ? [open ? Math.floor(value) + 1 : Math.ceil(value), false] : [value, open]
  const [[old, wasOpen], [now, isOpen]] = [effective(was), effective(is)]
  if (old === now && wasOpen === isOpen) return undefined
  const write = ([value, open]: [number, boolean]): string =>
    Number.isFinite(value) ? `${value * sign + 0}${open ? ' (exclusive)' : ''}` : 'none'
  const narrower = now > old || (now === old && isOpen)
  return {
    narrower,
    wider: !narrower,
    message: `${keyword} changed from ${write(was)} to ${write(is)}`,
  }
}

function compareUnordered(before: View, after: View, keyword: string): Shift | undefined {
  const valuesOf = (view: View): unknown[] => {
    const asFormat = (name: string, value: unknown): string | undefined =>
      AS_FORMAT.get(`${name} ${String(value)}`)
    const own = allOf(view, keyword).filter(
      (value) => value && !asFormat(keyword, value) && (value !== 1 || keyword !== 'multipleOf'),
    )
    if (keyword !== 'format') return own
    const implied = ['contentEncoding', 'contentMediaType'].flatMap((name) =>
      allOf(view, name).flatMap((value) => asFormat(name, value) ?? []),
    )
    // `password` only asks a form to hide the text.
    return [...own.filter((value) => value !== 'password'), ...implied]
  }
  const [old, now] = [valuesOf(before), valuesOf(after)]
  if (say(old) === say(now)) return undefined
  const implies = (held: unknown, asked: unknown): boolean =>
    held === asked ||
    (keyword === 'multipleOf' && Number.isInteger(Number(held) / Number(asked))) ||
    (keyword === 'pattern' && /^\^?\.\*$/.test(String(asked))) ||
    WIDER_FORMATS.includes(`${canonicalJson(held)}>${canonicalJson(asked)}`)
  const exceeds = (asked: unknown[], held: unknown[]): boolean =>
    asked.some((each) => !held.some((other) => implies(other, each)))
  const [narrower, wider] = [exceeds(now, old), exceeds(old, now)]
  const message = `${keyword} changed from ${say(old)} to ${say(now)}`
  return narrower && wider && keyword === 'pattern'
    ? unjudged(message)
    : { narrower, wider, message }
}

/** An undefined set has everything. */
export function compareSets(
  what: string,
  before: Set<string> | undefined,
  after: Set<string> | undefined,
): Shift | undefined {
  const beyond = (a: Set<string> | undefined, b: Set<string> | undefined): string[] =>
    b ? (a ? [...a].filter((each) => !b.has(each)) : ['anything']) : []
  const [lost, gained] = [beyond(before, after), beyond(after, before)]
  if (lost.length + gained.length === 0) return undefined
  const write = (set: Set<string> | undefined): string =>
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
      ? `${what} changed from ${write(before)} to ${write(after)}`
      : `${what} ${listed}`
  return { narrower: lost.length > 0, wider: gained.length > 0, message }
}
