import { isFormType } from '../capture/body'
import { partsOfObject } from '../describe/to-schema'
import { childrenOf, emptyShape, fieldOf, forgetValues, totalOf, typeOfKind } from '../learn/shape'
import type { Kind, Shape } from '../learn/shape'
import { isFixed } from '../learn/split-path'
import { mergeSummaries, summaryAt } from '../learn/summary'
import type { Side, Summaries, Summary } from '../learn/summary'

/** A difference counts if an API that never changed would show it less often than this. */
const UNLIKELY = 0.005
/** A count that makes a kind possible, and adds nothing to any total. */
const TRACE = Number.MIN_VALUE

/** How two sets of samples stand to each other. */
interface Sampling {
  /** Whether the wider holds all of the narrower, as a later snapshot does. */
  isCumulative: boolean
  /** The number of bodies in each alone. The items of one list are not so many samples. */
  bodies: [narrow: number, wide: number]
}

/**
 * Changes two sets of summaries so that they differ, for a client, only where the API is likely to
 * have changed, and not where one has merely seen more of it.
 */
export function discountChance(before: Summaries, after: Summaries, isCumulative: boolean): void {
  refold(before, after)
  refold(after, before)
  for (const [key, old] of before) {
    const now = after.get(key)
    if (!now) continue
    alignRequests(old, now, isCumulative)
    const successes = (summary: Summary): number => summary.request.count
    for (const [status, side] of Object.entries(old.responses)) {
      const later = now.responses[status]
      if (later) alignSides(side, later, isCumulative)
      else if (side.count < successes(old) && isChance(side.count, successes(old), successes(now)))
        now.responses[status] = side
    }
  }
}

/** Moves a path to the other side's, where that has since found one of its words to be a value. */
function refold(summaries: Summaries, others: Summaries): void {
  const guesses = [...others.keys()].filter((key) => key.includes('{}'))
  for (const [key, summary] of [...summaries]) {
    if (others.has(key)) continue
    const own = key.split('/')
    const isWord = (text = ''): boolean => text !== '' && !text.includes('{') && !isFixed(text)
    const folded = guesses.find((guess) => {
      const segments = guess.split('/')
      const fits = (text: string, index: number): boolean =>
        text === own[index] ||
        (text.startsWith('{}') && isWord(own[index]) && !!own[index]?.endsWith(text.slice(2)))
      return segments.length === own.length && segments.every(fits)
    })
    if (!folded) continue
    summaries.delete(key)
    mergeSummaries(summaryAt(summaries, folded), summary)
  }
}

function alignRequests(old: Summary, now: Summary, isCumulative: boolean): void {
  // What clients happened to write in a URL does not bound what they may.
  old.params = now.params
  alignText(old.query, now.query)
  if (old.request.count === 0) Object.assign(old, { request: now.request, security: now.security })
  // Here it is the later that must not be narrower, and a later snapshot has seen no less.
  else alignSides(now.request, old.request, false, isCumulative)
}

/** The type of a text is only a guess from its looks, so both sides are given the same one. */
function alignText(a: Shape, b: Shape): void {
  for (const [name, field] of Object.entries(b.fields ?? {})) {
    const own = fieldOf(a, name)
    if (!own || own.counts.object || field.counts.object) continue
    own.items = field.items
    own.counts = scaled(field, totalOf(own))
    field.counts = scaled(field, totalOf(field))
  }
}

/** Gives a shape's kinds with another total, so that what was required stays so. */
function scaled(shape: Shape, total: number): Shape['counts'] {
  const kinds = Object.keys(shape.counts)
  const main = shape.counts.array ? 'array' : shape.counts.object ? 'object' : kinds[0]
  return Object.fromEntries(kinds.map((kind) => [kind, kind === main ? total : TRACE]))
}

function alignSides(narrow: Side, wide: Side, isCumulative: boolean, isSuperset = false): void {
  for (const [type, { shape, count }] of Object.entries(narrow.content)) {
    const other = wide.content[type]
    if (!other) continue
    // A value that had not come yet was never ruled out.
    for (const each of [shape, other.shape]) forgetValues(each)
    if (isFormType(type)) alignText(shape, other.shape)
    const bodies: Sampling['bodies'] = [count, other.count - (isCumulative ? count : 0)]
    // Against a superset nothing is evidence, which no bodies at all stand for.
    widen(shape, other.shape, { isCumulative, bodies: isSuperset ? [0, 0] : bodies })
  }
}

/** Gives `narrow` what `wide` has shown and it may have missed by chance. */
function widen(narrow: Shape, wide: Shape, sampling: Sampling): void {
  const kindsOf = ({ counts }: Shape): Kind[] => Object.keys(counts) as Kind[]
  const known = kindsOf(narrow).filter((kind) => kind !== 'null')
  if (known.length === 0) return
  const alone = (count: number, shared: number): number =>
    count - (sampling.isCumulative ? shared : 0)
  const mayBeChance = (times: number, first: number, second: number): boolean => {
    const [a, b] = [Math.min(first, sampling.bodies[0]), Math.min(second, sampling.bodies[1])]
    return isChance(Math.floor((times * b) / (second || 1)), b, a)
  }
  const totals = [totalOf(narrow), alone(totalOf(wide), totalOf(narrow))] as const
  const isUnknown = kindsOf(wide).every((kind) => kind === 'null')
  if (isUnknown && mayBeChance(totalOf(wide), ...totals)) {
    Object.assign(wide, structuredClone(narrow), { counts: scaled(narrow, totalOf(wide) || 1) })
    return
  }

  const familyOf = (kind: Kind): string => typeOfKind(kind).replace('integer', 'number')
  for (const kind of kindsOf(wide)) {
    const isAkin = kind === 'null' || known.some((each) => familyOf(each) === familyOf(kind))
    if (isAkin && mayBeChance(wide.counts[kind] ?? 0, ...totals)) narrow.counts[kind] ??= TRACE
  }
  if (narrow.items) widen(narrow.items, (wide.items ??= emptyShape()), sampling)
  const [own, theirs] = [narrow.counts.object, wide.counts.object]
  if (!own || !theirs) return

  const [parts, wideParts] = [partsOfObject(narrow), partsOfObject(wide)]
  // More keys have shown an object to be a map, whose keys were never fields.
  if ([parts, wideParts].some(({ fields, others }) => fields.length === 0 && others)) {
    for (const [shape, { others }] of [[narrow, parts] as const, [wide, wideParts] as const])
      Object.assign(shape, { fields: undefined, others })
  }
  if (narrow.others) widen(narrow.others, (wide.others ??= emptyShape()), sampling)
  const later = alone(theirs, own)
  for (const [name, field] of Object.entries(narrow.fields ?? {})) {
    const other = fieldOf(wide, name)
    const [had, has] = [totalOf(field), other ? totalOf(other) : 0]
    if (other) widen(field, other, sampling)
    // One that was always there and has not come since is gone, however few the samples.
    const isGone = had === own && alone(has, had) === 0 && later > 0 && sampling.bodies[0] > 0
    if (isGone) continue
    if (had === own && has < theirs && mayBeChance(theirs - has, own, later)) halve(field)
    const isRare = mayBeChance(had, later, own)
    if (!other && had < own && isRare) {
      const copy = structuredClone(field)
      for (let times = had; times >= theirs; times /= 2) halve(copy)
      wide.fields = { ...wide.fields, [name]: copy }
    }
  }
}

/** Makes a field optional, and leaves what is under it as required as it was. */
function halve(shape: Shape): void {
  for (const [kind, count] of Object.entries(shape.counts) as [Kind, number][])
    shape.counts[kind] = count / 2 || TRACE
  childrenOf(shape).forEach(halve)
}

/** Fisher's exact test: may all of so many cases have fallen among `these` samples, and none among `those`? */
function isChance(cases: number, these: number, those: number): boolean {
  let likelihood = 1
  for (let n = 0; n < Math.min(cases, these) && likelihood >= UNLIKELY; n++)
    likelihood *= (these - n) / (these + those - n)
  return likelihood >= UNLIKELY
}
