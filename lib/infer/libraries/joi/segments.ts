// What celebrate and express-validation share: each part of the request has a schema of its own.
import { dataOf } from '../../live/descriptors'
import type { Call } from '../../run/machine'
import type { Path } from '../../run/path'
import { stringOf, type Value } from '../../run/values'
import type { Probing } from '../library'
import { checkJoi, type JoiChecked } from './check'

/** The schema of one part and Joi's options for it, as data for a probe. */
export interface Segment {
  name: string
  schema: unknown
  options: unknown
}

export interface Refusal extends Omit<JoiChecked, 'passed'> {
  name: string
}

const NAMES = ['headers', 'params', 'query', 'cookies', 'signedCookies', 'body']

/** Lists the parts that have a schema. It runs in the app's thread. */
export function segmentsIn(
  schemas: unknown,
  optionsFor: (name: string) => unknown,
  probing: Probing,
): Segment[] {
  const asData = (value: unknown): unknown => {
    const live = probing.refer(value)
    return 'id' in live ? { $live: live.id } : undefined
  }
  return NAMES.filter((name) => dataOf(schemas, name)).map((name) => ({
    name,
    schema: asData(dataOf(schemas, name)),
    options: asData(optionsFor(name)),
  }))
}

/** Checks the parts in turn, and gives the path on which all pass beside a refusal for each. */
export function checkSegments(
  segments: Segment[],
  req: Value,
  call: Call,
): { path: Path; refusals: Refusal[] } {
  const { machine } = call
  let { path } = call
  const hasBody = !/^(?:GET|HEAD)$/.test(stringOf(machine.member(req, 'method', path)) ?? '')
  const refusals = segments
    .filter(({ name }) => hasBody || name !== 'body')
    .map(({ name, schema, options }) => {
      const { passed, ...refusal } = checkJoi(schema, options, machine.member(req, name, path), {
        ...call,
        path,
      })
      path = passed.path
      return { name, ...refusal }
    })
  return { path, refusals }
}
