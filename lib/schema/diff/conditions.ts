import { asArray, asObject, getOwn, type JsonObject } from '../json'
import { allOf, mayBe, type View } from './flat-schema'
import { compareSets } from './keywords'
import { presence, requireSame, turned, bySender, type Pair } from './pair'

const STRICT = { isStrict: true }

/** Compares the keywords whose schemas test a value, and do not describe it. */
export function compareConditions(pair: Pair): void {
  const { old, now, note, descend } = pair
  const both = (type: string): boolean => mayBe(old, type) && mayBe(now, type)
  const viewsOf = (was: unknown, is: unknown): [View, View] => [
    old.owner.of([was]),
    now.owner.of([is]),
  ]
  /** Takes the parts that have a keyword in their order. */
  const each = (keyword: string, compare: (was: JsonObject, is: JsonObject) => void): void => {
    const [before = [], after = []] = [old, now].map(({ parts }) =>
      parts.filter((part) => keyword in part),
    )
    for (let index = 0; index < Math.max(before.length, after.length); index++) {
      const [was, is] = [before[index], after[index]]
      if (was && is) compare(was, is)
      else note(presence(keyword, !was))
    }
  }

  each('not', (was, is) => descend(' (not)', [was.not], [is.not], { ...STRICT, ...turned(pair) }))
  each('if', (was, is) => {
    requireSame(pair, ...viewsOf(was.if, is.if), 'the condition of if changed')
    for (const branch of ['then', 'else'])
      descend(` (${branch})`, [was[branch] ?? true], [is[branch] ?? true], STRICT)
  })
  if (both('string'))
    descend(' (content)', allOf(old, 'contentSchema'), allOf(now, 'contentSchema'))
  if (both('array')) {
    each('contains', (was, is) => {
      for (const [keyword, unset, sign] of [
        ['minContains', 1, 1],
        ['maxContains', Infinity, -1],
      ] as const) {
        const [from, to] = [Number(was[keyword] ?? unset), Number(is[keyword] ?? unset)]
        const message = `${keyword} changed from ${from} to ${to}`.replace('Infinity', 'none')
        if (!Object.is(from, to))
          note({ narrower: to * sign > from * sign, wider: to * sign < from * sign, message })
      }
      // With an upper limit, matching more items is as bad as matching fewer.
      if (bySender(pair, was, is)[1].maxContains === undefined)
        descend(' (contains)', [was.contains], [is.contains], STRICT)
      else requireSame(pair, ...viewsOf(was.contains, is.contains), 'contains changed')
    })
  }
  if (!both('object')) return
  const namesOf = (view: View): unknown[] => allOf(view, 'propertyNames')
  if (namesOf(old).length + namesOf(now).length > 0)
    descend(' (property names)', [TEXT, ...namesOf(old)], [TEXT, ...namesOf(now)])
  const keysOf = (keyword: string): Set<string> =>
    new Set(
      [...allOf(old, keyword), ...allOf(now, keyword)].flatMap((map) => Object.keys(asObject(map))),
    )
  const under = (view: View, keyword: string, name: string): unknown[] =>
    allOf(view, keyword).flatMap((map) => getOwn(map, name) ?? [])
  for (const name of keysOf('dependentSchemas')) {
    const [was = [], is = []] = [old, now].map((view) => [
      OBJECT,
      ...under(view, 'dependentSchemas', name),
    ])
    descend(` (with ${name})`, was, is, STRICT)
  }
  for (const name of keysOf('dependentRequired')) {
    const [was, is] = [old, now].map(
      (view) => new Set(asArray(under(view, 'dependentRequired', name)).map(String)),
    )
    const shift = compareSets('the properties that it requires', was, is)
    if (shift) note({ ...shift, narrower: shift.wider, wider: shift.narrower }, `.${name}`)
  }
}

const [TEXT, OBJECT] = [{ type: 'string' }, { type: 'object' }]
