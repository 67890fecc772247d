import { asObject, type JsonObject } from '../json'
import { schemaOfParameter } from '../operations'
import { compareFields, PROMISES, type Comparison } from './comparison'
import type { Flow } from './pair'

/** Notes what became of a parameter, a header or a body. Gives whether both documents have it. */
export function comparePresence(
  before: JsonObject | undefined,
  after: JsonObject | undefined,
  place: string,
  flow: Flow,
  { note }: Comparison,
): boolean {
  const [was, is] = [before, after].map((each) => each?.required === true || each?.in === 'path')
  if (!before && after)
    note(flow === 'request' && !!is, place, `was added, ${is ? 'required' : 'optional'}`)
  else if (before && !after)
    note(flow === 'response' || ('content' in before && !before.in), place, 'was removed')
  else if (was !== is)
    note((flow === 'request') === is, place, `became ${is ? 'required' : 'optional'}`)
  return !!before && !!after
}

/** Compares a parameter, or a response's header. */
export function compareValues(
  before: JsonObject | undefined,
  after: JsonObject | undefined,
  place: string,
  flow: Flow,
  comparison: Comparison,
): void {
  if (!comparePresence(before, after, place, flow, comparison) || !before || !after) return
  const [was, is] = [before, after].map(
    ({
      in: where,
      content,
      style = where === 'query' || where === 'cookie' ? 'form' : 'simple',
      explode = style === 'form',
    }) =>
      content ? Object.keys(content).join() : `${String(style)}${explode ? ', exploded' : ''}`,
  )
  const isScalar =
    /^(?:string|number|integer|boolean)$/.test(String(asObject(after.schema).type)) &&
    was?.split(',')[0] === is?.split(',')[0]
  if (was !== is && !isScalar)
    comparison.note(true, place, `style changed from ${was ?? ''} to ${is ?? ''}`)
  const { note, schemas } = comparison
  if (!before.deprecated && after.deprecated) note(false, place, 'was deprecated')
  compareFields(before, after, PROMISES, place, comparison, false)
  for (const field of ['allowEmptyValue', 'allowReserved'])
    if (!before[field] !== !after[field])
      compareFields(before, after, [field], place, comparison, !after[field])
  // A client that leaves a parameter out gets its default.
  const isDefaulted = flow === 'request' && !before.required && before.in !== 'path'
  for (const each of schemas.compare(schemaOfParameter(before), schemaOfParameter(after), flow)) {
    const breaking = each.breaking || (isDefaulted && each.message.startsWith('default changed'))
    note(breaking, place + each.at, each.message, each.unjudged)
  }
}
