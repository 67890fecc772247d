import { partsOf } from '../compose'
import { asArray, asObject, getOwn, type JsonObject } from '../json'
import { allOf, isAnything, mayBe, type View } from './flat-schema'
import { boundOf } from './keywords'
import { bySender, type Pair } from './pair'
import { matches } from './scalars'

/** Compares the items of two arrays, place by place and then the rest. */
export function compareItems(pair: Pair): void {
  const { old, now } = pair
  const tuples = [...allOf(old, 'prefixItems'), ...allOf(now, 'prefixItems')]
  const length = Math.max(0, ...tuples.map((each) => asArray(each).length))
  const most = -boundOf(bySender(pair, old, now)[0], 'maxItems', '', -1)[0]
  for (let index = 0; index <= length && index < most; index++) {
    const schemasOf = (view: View): unknown[] =>
      gather(view, 'unevaluatedItems', ({ prefixItems, items }) =>
        defined(asArray(prefixItems)[index] ?? items),
      )
    pair.descend(index < length ? `[${index}]` : '[]', schemasOf(old), schemasOf(now))
  }
}

/** Compares the properties of two objects: the named ones, and then the rest. */
export function compareProperties(pair: Pair): void {
  const { old, now, note, descend } = pair
  compareOthers(pair)
  const flag = pair.flow === 'request' ? 'readOnly' : 'writeOnly'
  const [sender] = bySender(pair, old, now)
  const names = [
    ...old.properties.keys(),
    ...now.properties.keys(),
    ...old.required,
    ...now.required,
  ]
  for (const name of new Set(names)) {
    const isHidden = (view: View): boolean =>
      allOf(view.owner.of(view.properties.get(name) ?? []), flag).includes(true)
    const stateIn = (view: View): 'absent' | 'optional' | 'required' => {
      if (isHidden(view)) return 'absent'
      return view.required.has(name)
        ? 'required'
        : view.properties.has(name)
          ? 'optional'
          : 'absent'
    }
    const [was, is] = [stateIn(old), stateIn(now)]
    const [before, after] = [schemasFor(old, name), schemasFor(now, name)]
    const at = `.${name}`
    if (was === 'absent' && is === 'absent') continue
    if (was !== 'absent' && is !== 'absent') {
      if (was !== is)
        note({ narrower: is === 'required', wider: is === 'optional', message: `became ${is}` }, at)
      descend(at, before, after)
      continue
    }
    const [lacking, others] = was === 'absent' ? [old, before] : [now, after]
    const isClosed = (isHidden(lacking) ? allOf(lacking, 'additionalProperties') : others).includes(
      false,
    )
    if (was === 'absent') {
      const wider = isClosed && !isHidden(old)
      note({ narrower: is === 'required', wider, message: `was added, ${is}` }, at)
    } else note({ narrower: isClosed, wider: true, message: 'was removed' }, at)
    // A client sends no property that its schema is silent on. Otherwise none could ever be added.
    const isSpokenOf =
      !others.every(isAnything) ||
      (lacking === sender && (pair.isStrict || conditionalNames(sender).has(name)))
    if (isSpokenOf && !isClosed && !isHidden(lacking)) descend(at, before, after)
  }
}

/** Gives all that the value of a property must fit. */
export function schemasFor(view: View, name: string): unknown[] {
  return gather(view, 'unevaluatedProperties', (part) => {
    const own = defined(getOwn(part.properties, name))
    for (const [pattern, schema] of Object.entries(asObject(part.patternProperties)))
      if (matches(pattern, name) ?? mayShare(pattern, `^${name}`)) own.push(schema)
    return own.length > 0 ? own : defined(part.additionalProperties)
  })
}

/** Lists the properties that only a condition speaks of. */
export function conditionalNames(view: View): Set<string> {
  const dependent = allOf(view, 'dependentSchemas').map(asObject)
  const { always, maybe } = partsOf(view.owner.document, [
    ...['if', 'then', 'else'].flatMap((keyword) => allOf(view, keyword)),
    ...dependent.flatMap((each) => Object.values(each)),
  ])
  const needed = allOf(view, 'dependentRequired').flatMap((each) => Object.entries(asObject(each)))
  const named = [...always, ...maybe].flatMap(({ properties, required }) => [
    ...Object.keys(asObject(properties)),
    ...asArray(required),
  ])
  return new Set([...named, ...dependent.flatMap(Object.keys), ...needed.flat(2)].map(String))
}

/** Tells whether what counts as unevaluated depends on the value, which `gather` cannot follow. */
export function isTangled(view: View): boolean {
  const has = (keyword: string): boolean => allOf(view, keyword).length > 0
  const limits = (keyword: string): boolean => !allOf(view, keyword).every(isAnything)
  const isBranched = has('if') || allOf(view, 'anyOf').some((each) => asArray(each).length > 1)
  return (
    (limits('unevaluatedProperties') &&
      mayBe(view, 'object') &&
      (isBranched || has('dependentSchemas'))) ||
    (limits('unevaluatedItems') && mayBe(view, 'array') && (isBranched || has('contains')))
  )
}

function compareOthers(pair: Pair): void {
  const [sender, receiver] = bySender(pair, pair.old, pair.now)
  const patternsOf = (view: View): [string, unknown][] =>
    allOf(view, 'patternProperties').flatMap((each) => Object.entries(asObject(each)))
  const othersOf = (view: View, pattern?: string): unknown[] =>
    gather(view, 'unevaluatedProperties', ({ patternProperties, additionalProperties }) => {
      if (pattern === undefined) return defined(additionalProperties)
      const own = getOwn(patternProperties, pattern)
      // The name may match another pattern of the sender's, and then escape its `additionalProperties`.
      return defined(own ?? (view === sender && patternProperties ? true : additionalProperties))
    })
  const sent = new Set(patternsOf(sender).map(([pattern]) => pattern))
  const unsent = patternsOf(receiver).filter(([pattern]) => !sent.has(pattern))
  const [before, after] = [othersOf(pair.old), othersOf(pair.now)]
  const [wasClosed, isClosed] = [before.includes(false), after.includes(false)]
  if (wasClosed !== isClosed) {
    const message = `other properties are ${isClosed ? 'no longer' : 'now'} allowed`
    pair.note({ narrower: isClosed, wider: wasClosed, message })
  } else if (!isClosed) pair.descend('.*', before, after)

  const compare = (pattern: string, from: unknown[], to: unknown[]): void =>
    pair.descend(`./${pattern}/`, ...bySender(pair, from, to))
  for (const own of sent) compare(own, othersOf(sender, own), othersOf(receiver, own))
  for (const [pattern, schema] of unsent) {
    compare(pattern, othersOf(sender), [schema])
    for (const own of sent)
      if (mayShare(own, pattern)) compare(pattern, othersOf(sender, own), [schema])
  }
}

/** Tells whether a name may match two patterns, by the letters that each starts with. */
function mayShare(...patterns: [string, string]): boolean {
  const [a = '', b = ''] = patterns.map((each) =>
    each.includes('|') ? '' : /^\^((?:[\w-](?![?*{]))*)/.exec(each)?.[1],
  )
  return a.startsWith(b) || b.startsWith(a)
}

const defined = (schema: unknown): unknown[] => (schema === undefined ? [] : [schema])

/** Gives what each part says of one member, with `unevaluated…` where nothing within a part does. */
function gather(view: View, unevaluated: string, own: (part: JsonObject) => unknown[]): unknown[] {
  const schemas = view.parts.flatMap(own)
  for (const part of view.parts) {
    if (part[unevaluated] === undefined) continue
    const { always, maybe } = partsOf(view.owner.document, [part])
    const isEvaluated = [...always, ...maybe].some(
      (each) =>
        view.parts.includes(each) &&
        (own(each).length > 0 || (each !== part && each[unevaluated] !== undefined)),
    )
    if (!isEvaluated) schemas.push(part[unevaluated])
  }
  return schemas
}
