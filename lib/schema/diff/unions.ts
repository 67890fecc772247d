import { asObject, canonicalJson, without, type JsonObject } from '../json'
import type { Claim } from './claim'
import { allOf, mayBe, TYPES, type View } from './flat-schema'
import { acceptsEach, boundOf, finiteValues } from './keywords'
import { conditionalNames, schemasFor } from './members'
import { bySender, requireSame, turned, unjudged, type Pair } from './pair'

/** One way to fit a schema: a member of each of its unions, with all that stands beside them. */
interface Variant {
  view: View
  member: JsonObject | undefined
  /** The other members of each `oneOf`, which a value must not fit. */
  rivals: JsonObject[]
}

/** Unions side by side multiply. */
const MAX_VARIANTS = 1000
const NOT_NULL = { type: TYPES.filter((type) => type !== 'null') }
const KINDS = [['string'], ['number', 'integer'], ['boolean'], ['array'], ['object']].map(
  (type) => ({ type }),
)

/** Finds, for each variant of the sender, one of the receiver that accepts it. False if there are too many. */
export function compareVariants(pair: Pair): boolean {
  const { old, now, note, remark } = pair
  const [before, after] = [variantsOf(old), variantsOf(now)]
  if (!before || !after) {
    compareInOrder(pair)
    return false
  }
  const [was, is] = [mayBe(old, 'null'), mayBe(now, 'null')]
  if (was !== is)
    note({ narrower: was, wider: is, message: is ? 'may now be null' : 'may no longer be null' })

  const [sent, received] = bySender(pair, before, after)
  const [sender, receiver] = bySender(pair, old, now)
  const [lost, gained] = bySender(pair, 'removed', 'added')
  const partners = match(sent, received)
  const ask = (from: View, to: View): Claim => pair.ask(...bySender(pair, from, to))
  const isDiscriminated = [old, now].every((view) => allOf(view, 'discriminator').length > 0)
  const declared = new Set(
    sent.flatMap(({ view }) => [
      ...view.properties.keys(),
      ...view.required,
      ...conditionalNames(view),
    ]),
  )
  const isNeverSent = (name: string): boolean => !pair.isStrict && !declared.has(name)
  const rivalOf = (side: View, rival: JsonObject): View => side.owner.of([rival])

  /** A value must fit no rival: because it cannot, or because the sender rules such values out too. */
  const avoidRivals = (claim: Claim, from: Variant, to: Variant): void => {
    // The member alone: the whole variant has the `oneOf` in it, which is what is in question.
    const chosen = rivalOf(receiver, to.member ?? {})
    for (const rival of isDiscriminated ? [] : to.rivals) {
      const view = rivalOf(receiver, rival)
      if (areDisjoint(from.view, view, isNeverSent) || areDisjoint(chosen, view)) continue
      if (from.rivals.some((own) => differOnlyInTag(from.view, rivalOf(sender, own), view)))
        continue
      const isTwin = (each: JsonObject): number => Number(textOf(each) === textOf(rival))
      claim.needsOne(
        from.rivals.toSorted((a, b) => isTwin(b) - isTwin(a)),
        (own) => pair.ask(...bySender(pair, rivalOf(sender, own), view), turned(pair)),
      )
    }
  }

  const used = new Set<Variant>()
  for (const variant of sent) {
    const partner = partners.get(variant)
    const tried: [Variant, View, Claim][] = []
    const attempt = (view: View, to: Variant): Claim => {
      const claim = pair.newClaim()
      if (to !== partner && !mayStandIn(view, to.view)) claim.fail()
      else {
        claim.needs(ask(view, to.view))
        avoidRivals(claim, { ...variant, view }, to)
        tried.push([to, view, claim])
      }
      return claim
    }
    const options = partner ? [partner, ...received.filter((each) => each !== partner)] : received
    const cover = (views: View[]): Claim => {
      const claim = pair.newClaim()
      for (const view of views) {
        const [from, to] = bySender(pair, view, receiver)
        if (views[0] === variant.view || !acceptsEach({ ...pair, old: from, now: to }))
          claim.needsOne(options, (each) => attempt(view, each))
      }
      return claim
    }
    const covered = pair.claim.needsOne(
      [() => [variant.view], () => piecesOf(variant.view)],
      (views) => cover(views()),
    )
    pair.later(() => {
      const held = tried.filter(([, , claim]) => !claim.hasFailed)
      const shown = covered.hasFailed
        ? (partner ??
          tried.find(([to, view]) => view === variant.view && !ask(view, to.view).hasFailed)?.[0])
        : undefined
      for (const [to, view] of covered.hasFailed ? [] : held) {
        used.add(to)
        pair.adopt(...bySender(pair, view, to.view))
      }
      if (!covered.hasFailed) {
        if (!partner && variant.member?.$ref)
          remark(false, `the variant ${nameOf(variant)} was ${lost}, but another covers it`)
        else if (held.length === 0)
          remark(false, `the variant ${nameOf(variant)} is now written in another way`)
      } else if (!shown)
        note({ narrower: true, wider: true, message: `the variant ${nameOf(variant)} was ${lost}` })
      else {
        used.add(shown)
        pair.adopt(...bySender(pair, variant.view, shown.view))
        const message =
          pair.sender === 'old'
            ? 'a value may now fit several variants of oneOf, which refuses it'
            : 'a value may now fit several of the old variants of oneOf, which refused it'
        if (!ask(variant.view, shown.view).hasFailed) note(unjudged(message))
      }
    })
  }
  pair.later(() => {
    for (const each of received)
      if (!used.has(each)) remark(false, `the variant ${nameOf(each)} was ${gained}`)
    const isExclusive = (all: Variant[]): boolean => all.some((each) => each.rivals.length > 0)
    if (before.length > 1 && after.length > 1 && isExclusive(before) !== isExclusive(after))
      remark(false, isExclusive(after) ? 'anyOf became oneOf' : 'oneOf became anyOf')
  })
  return true
}

function variantsOf(whole: View): Variant[] | undefined {
  const { owner } = whole
  const queue: Variant[] = [{ view: owner.narrow(whole, NOT_NULL), member: undefined, rivals: [] }]
  const limit = MAX_VARIANTS + (whole.unions[0]?.members.length ?? 0)
  for (const { view, rivals } of queue) {
    const { members = [], isExclusive } = view.unions[0] ?? {}
    if (queue.length + members.length > limit) return undefined
    for (const [index, member] of members.entries()) {
      const others = isExclusive ? members.toSpliced(index, 1) : []
      queue.push({ view: owner.narrow(view, member), member, rivals: [...rivals, ...others] })
    }
  }
  return queue.filter(({ view }) => view.unions.length === 0 && view.types?.size !== 0)
}

function compareInOrder(pair: Pair): void {
  const message = 'a union changed, and it has too many variants to compare'
  const outline = ({ unions }: View): string =>
    unions.map(({ members, isExclusive }) => [members.length, isExclusive]).join()
  const [before = [], after = []] = [pair.old, pair.now].map(({ unions, owner }) =>
    unions.flatMap(({ members }) => members.map((each) => owner.of([each]))),
  )
  if (outline(pair.old) !== outline(pair.now)) pair.note(unjudged(message))
  else
    for (const [index, view] of before.entries())
      requireSame(pair, view, after[index] ?? view, message)
}

const pieces = new WeakMap<View, View[]>()

/** Splits a view by its values, its types or its tag, as each piece may fit another variant. */
function piecesOf(view: View): View[] {
  const tag = [...view.required].find((name) => (propertyOf(view, name).values?.size ?? 0) > 1)
  const tags = tag !== undefined && isObjectOnly(view) && finiteValues(propertyOf(view, tag))
  const splits =
    finiteValues(view)?.map((value) => ({ const: value })) ??
    (tags ? tags.map((value) => ({ properties: { [tag]: { const: value } } })) : KINDS)
  const found =
    pieces.get(view) ??
    (splits.length > 64 ? [] : splits)
      .map((each) => view.owner.narrow(view, each))
      .filter((each) => each.types?.size !== 0)
  pieces.set(view, found)
  return found.length > 1 || finiteValues(view)?.length === found.length ? found : [view]
}

const propertyOf = (view: View, name: string): View => view.owner.of(schemasFor(view, name))
const isObjectOnly = ({ types }: View): boolean => types?.size === 1 && types.has('object')

/** An open object accepts nearly any other, but is not its successor unless it has its properties. */
function mayStandIn(from: View, to: View): boolean {
  const hasAll = [...from.properties.keys()].every((name) => to.properties.has(name))
  return (hasAll || to.properties.size === 0 || !mayBe(from, 'object')) && !areDisjoint(from, to)
}

/** Tells that no value fits both views. False where there is no telling. */
function areDisjoint(
  a: View,
  b: View,
  isNeverSent?: (name: string) => boolean,
  depth = 3,
): boolean {
  const refusesAll = (from: View, to: View): boolean =>
    finiteValues(from)?.every((value) => to.owner.accepts(to, value) === false) ?? false
  const areApart = (noun: string, exclusive = ''): boolean =>
    [
      [a, b],
      [b, a],
    ].some(([low = a, high = b]) => {
      const [least, isAbove] = boundOf(high, `min${noun}`, exclusive && `${exclusive}Minimum`, 1)
      const [most, isBelow] = boundOf(low, `max${noun}`, exclusive && `${exclusive}Maximum`, -1)
      return least > -most || (least === -most && (isAbove || isBelow))
    })
  const isApartAs = (type: string): boolean => {
    if (!mayBe(a, type) || !mayBe(b, type)) return true
    if (type === 'number' || type === 'integer') return areApart('imum', 'exclusive')
    if (type === 'string' || type === 'array')
      return areApart(type === 'array' ? 'Items' : 'Length')
    if (type !== 'object' || depth === 0) return false
    return [...new Set([...a.required, ...b.required])].some(
      (name) =>
        (isNeverSent?.(name) && schemasFor(a, name).length === 0) ||
        areDisjoint(propertyOf(a, name), propertyOf(b, name), undefined, depth - 1),
    )
  }
  return TYPES.every(isApartAs) || refusesAll(a, b) || refusesAll(b, a)
}

/** Tells two rivals that are alike but for an optional tag. A value that lacks it fits both or neither. */
function differOnlyInTag(view: View, own: View, rival: View): boolean {
  const rest = ({ parts }: View, tag: string): string =>
    canonicalJson(
      parts.map((part) => ({ ...part, properties: without(asObject(part.properties), tag) })),
    )
  return (
    isObjectOnly(view) &&
    [...rival.properties.keys()].some(
      (tag) =>
        areDisjoint(propertyOf(view, tag), propertyOf(rival, tag)) &&
        rest(own, tag) === rest(rival, tag),
    )
  )
}

const texts = new WeakMap<JsonObject, string>()

function textOf(member: JsonObject): string {
  const text = texts.get(member) ?? canonicalJson(member)
  texts.set(member, text)
  return text
}

/** Pairs variants: by their text, then their constants, their properties, and last their type. */
function match(sent: Variant[], received: Variant[]): Map<Variant, Variant> {
  const tags = ({ view }: Variant): string =>
    [...view.properties.keys()]
      .sort()
      .flatMap((name) => {
        const { values } = propertyOf(view, name)
        return values?.size === 1 ? [name, ...values.keys()] : []
      })
      .join()
  const types = ({ view }: Variant): string =>
    TYPES.filter((type) => type !== 'number' && mayBe(view, type)).join()
  const names = (each: Variant, all: Iterable<string>): string =>
    [...all]
      .sort()
      .join()
      .replace(/.+/s, (list) => `${list} ${tags(each)}`)
  const marks: ((variant: Variant) => string)[] = [
    ({ view }) =>
      view.schemas
        .slice(view.schemas.indexOf(NOT_NULL) + 1)
        .map((each) => textOf(asObject(each)))
        .join(),
    tags,
    (each) => names(each, each.view.properties.keys()),
    (each) => names(each, each.view.required),
    (each) => names(each, [...each.view.properties.keys()].slice(0, 1)),
    (each) => `${types(each)} ${tags(each)}`,
  ]
  const [partners, free] = [new Map<Variant, Variant>(), new Set(received)]
  for (const markOf of marks) {
    const waiting = new Map<string, Variant[]>()
    for (const each of free) waiting.set(markOf(each), [...(waiting.get(markOf(each)) ?? []), each])
    waiting.delete('')
    for (const each of sent) {
      const partner = partners.has(each) ? undefined : waiting.get(markOf(each))?.shift()
      if (partner && free.delete(partner)) partners.set(each, partner)
    }
  }
  return partners
}

function nameOf({ member, view }: Variant): string {
  const { $ref, title, type } = member ?? view.parts[0] ?? {}
  return typeof $ref === 'string'
    ? $ref.replace(/.*\//, '')
    : canonicalJson(title ?? type ?? 'with no name')
}
