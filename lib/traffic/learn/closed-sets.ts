import { FLAG, TEXTS, type Rule } from '../../settings'
import { privacyOf, wordsIn } from '../../store/sensitive'
import type { Shape } from './shape'

/** Whose values are kept: nobody's, those of closed sets, or those and the listed names'. */
export type Enums = boolean | readonly string[]

export const ENUMS: Rule = [
  'true, false or an array of names',
  (value) => FLAG[1](value) || TEXTS[1](value),
]

const anyOf = (words: string): string => `(?:${words.split(/\s+/).join('|')})`

/** A name that ends in one of these means a closed set, as `paymentStatus` does. */
const HEAD =
  anyOf(`status(?:es)? states? types? kinds? currenc(?:y|ies) roles? modes? levels? tiers?
  priorit(?:y|ies) severit(?:y|ies) categor(?:y|ies) stage phase methods? formats? units? direction
  visibility interval frequency locale language`)
/** These do only as a whole name: a `plan` is one of a few, and a `treatmentPlan` is not. */
const WHOLE = anyOf('sort order plan lang period protocol encoding environment env')
const CLOSED = new RegExp(
  `(?:^| )${HEAD}(?: code)?$|^${WHOLE}$|^(?:sort|order|group) (?:by|order|dir)$`,
)
/** Even the kinds of these say too much. This only narrows what the lists above let in. */
const DELICATE = new RegExp(
  `(?:^| )${anyOf(`disease illness condition disorder disability cancer tumou?r hiv blood pregnancy
    treatment therapy medication drug symptom marital immigration visa criminal offen[cs]e
    political religious sexual ethnic home`)}s?(?: |$)`,
)

const MAX_REMEMBERED = 4096
const meanings = new Map<string, 'closed' | 'private' | 'open'>()

function meaningOf(name: string): 'closed' | 'private' | 'open' {
  let meaning = meanings.get(name)
  if (meaning) return meaning
  const words = wordsIn(name)
  const isPrivate = privacyOf(name) === 'all' || DELICATE.test(words)
  meaning = isPrivate ? 'private' : CLOSED.test(words) ? 'closed' : 'open'
  if (meanings.size >= MAX_REMEMBERED) meanings.clear()
  meanings.set(name, meaning)
  return meaning
}

/** Why the values in a place are kept, or that they are not: `private` holds for all below it too. */
export type Standing = 'closed' | 'listed' | 'open' | 'private'

/** Gives the standing of a field. One whose key is data has no name. */
export function standingOf(name: string | undefined, holder: Standing, enums: Enums): Standing {
  if (enums === false) return 'private'
  if (name !== undefined && enums !== true && isListed(name, enums)) return 'listed'
  if (holder === 'private') return holder
  return name === undefined ? 'open' : meaningOf(name)
}

/** `colour` also lists a query's `colour[]` and `filter[colour]`. */
function isListed(name: string, names: readonly string[]): boolean {
  if (names.includes(name)) return true
  return name.endsWith(']') && names.includes(name.split(/[[\]]+/).at(-2) ?? '')
}

/** Gives what the fields of an object inherit. To list a name is not to list all that is under it. */
export function heldBy(name: string, standing: Standing): Standing {
  return standing === 'listed' && meaningOf(name) === 'private' ? 'private' : standing
}

/**
 * Holds a stored shape to the rule, since it may have been written under another. With `trusts`, a
 * name that was listed when its values were taken still counts as listed.
 */
export function screen(root: Shape, enums: Enums, trusts: boolean): void {
  const visit = (shape: Shape, standing: Standing, name: string): void => {
    if (standing === 'closed' || standing === 'listed') {
      // Nothing was counted while it was withheld, so it starts afresh.
      if (shape.withheld) {
        delete shape.values
        delete shape.samples
        delete shape.withheld
      }
      if (standing === 'listed' && shape.values) shape.listed = true
    } else if (shape.values && !(trusts && shape.listed && enums)) {
      Object.assign(shape, { values: false, withheld: true, listed: undefined })
    }
    const holder = heldBy(name, standing)
    if (shape.items) visit(shape.items, standing, name)
    if (shape.others) visit(shape.others, standingOf(undefined, holder, enums), '')
    for (const [key, field] of Object.entries(shape.fields ?? {}))
      visit(field, standingOf(key, holder, enums), key)
  }
  visit(root, 'open', '')
}
