import { asObject, getOwn, mapValues, without, type JsonObject } from '../../schema/json'
import { essenceOf } from '../../schema/media-type'
import { ITEM } from '../run/facts'
import type { Certainty } from './certainty'
import { mergeSchema, type Judge } from './merge-schema'
import type { Schemas } from './written-schemas'

/** What it takes to merge a block into what was found of one route. */
export interface Merging {
  certainty: Certainty
  schemas: Schemas
  /** Tells of a contradiction, at some keys of the block's operation. */
  tell(keys: string[], text: string): void
}

/** Gives the function that tells how a body or a parameter, or a field in it, differs. */
export function tellerOf(keys: string[], subject: string, merging: Merging): Judge['differs'] {
  return (names, block, code) => {
    const inner = names.flatMap((name) => (name === ITEM ? 'items' : ['properties', name]))
    const field = names.join('.').replaceAll(`.${ITEM}`, ITEM)
    const what = field ? `"${field}" of ${subject}` : subject
    merging.tell([...keys, ...inner], `in the block ${what} ${block}, but the code ${code}`)
  }
}

/** Merges the `content` of a body or a response. The code says which media types there are, where it can. */
export function mergeContent(
  found: unknown,
  written: unknown,
  judge: Judge,
  merging: Merging,
): JsonObject {
  const { schemas, certainty } = merging
  const [ours, theirs] = [asObject(found), asObject(written)]
  const ownFor = (type: string): unknown =>
    getOwn(theirs, Object.keys(theirs).find((each) => essenceOf(each) === essenceOf(type)) ?? '')
  const isApart = !Object.keys(ours).some(ownFor)
  const isOpen = Object.keys(ours).length === 0 || (isApart && !certainty.isFollowed)
  const content = mapValues(ours, (media, type) => {
    // JSON and a form mostly hold the same fields, but a page beside JSON is something else.
    const isAlike =
      judge.side === 'request' || (isApart && !isOpen && Object.keys(ours).length === 1)
    const own = ownFor(type)
    const said = asObject(own ?? (isAlike ? Object.values(theirs)[0] : undefined))
    const at = { judge, schemas, names: [], pairs: [] }
    const schema = mergeSchema(asObject(media).schema, said.schema, at)
    return without({ ...asObject(media), ...(!!own && said), schema })
  })
  return isOpen ? { ...theirs, ...content } : content
}
