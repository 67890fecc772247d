// mongoose-paginate, mongoose-paginate-v2 and mongoose-aggregate-paginate-v2.
import { asObject, type JsonObject } from '../../../schema/json'
import type { Outcome, Path } from '../../run/path'
import { boolean, NULL, text, UNDEFINED, union, unknown, type Value } from '../../run/values'
import type { ForeignCall } from '../library'
import { aggregateIn } from './aggregate'
import { ask, type Model } from './models'
import { dataIn, isUnread, populated, selected } from './projection'
import { comparedIn, refuseCasts } from './refusals'
import { recordOf } from './results'
import { givenTo, settle } from './settle'
import { WHOLE } from './view'

const count = (): Value => unknown({ type: 'integer' })
const maybe = (): Value => union(count(), UNDEFINED)

const pages = (): Record<string, Value> => ({
  totalDocs: count(),
  offset: maybe(),
  limit: count(),
  totalPages: count(),
  page: count(),
  pagingCounter: count(),
  hasPrevPage: boolean(),
  hasNextPage: boolean(),
  prevPage: union(count(), NULL),
  nextPage: union(count(), NULL),
})

const TOTALS: Partial<Record<string, () => Record<string, Value>>> = {
  'mongoose-paginate': () => ({
    total: count(),
    limit: count(),
    offset: maybe(),
    page: maybe(),
    pages: maybe(),
  }),
  'mongoose-paginate-v2': pages,
  'mongoose-aggregate-paginate-v2': pages,
}

export function paginate(model: Model, call: ForeignCall): Outcome[] | undefined {
  const { machine, callee } = call
  const totals = TOTALS[callee.live?.package ?? '']
  if (!totals || !callee.live) return undefined
  const [filter = UNDEFINED, given = UNDEFINED] = givenTo(call)
  const data = dataIn(given, call)
  const options: JsonObject = {
    ...asObject(ask(machine, 'pageOptions', { $live: callee.live.id })),
    ...(isUnread(data) ? {} : asObject(data)),
  }
  if (isUnread(options.customLabels)) return undefined
  const chosen = selected(selected(WHOLE, options.select), options.projection)
  const view = populated(chosen, [options.populate], model, machine)
  const labels = asObject(options.customLabels)
  const labelled = (all: Record<string, Value>): Record<string, Value> =>
    Object.fromEntries(
      Object.entries(all).flatMap(([name, value]) => {
        const label = labels[name] ?? name
        return typeof label === 'string' ? [[label, value]] : []
      }),
    )
  const pageOf = ({ path, value }: Outcome): Outcome => {
    const rest = labelled(totals())
    const meta =
      typeof labels.meta === 'string' ? { [labels.meta]: machine.object(rest, path) } : rest
    return { path, value: machine.object({ ...labelled({ docs: value }), ...meta }, path) }
  }
  if (callee.live.package?.includes('aggregate')) {
    const aggregate = aggregateIn(filter)
    const rows = (path: Path): Outcome[] =>
      aggregate?.run(path, machine) ?? [{ path, value: unknown({ type: 'array' }) }]
    return settle(call, (path) => rows(path).map(pageOf))
  }
  return settle(call, (path) => {
    const writing = { model, path, machine }
    refuseCasts(comparedIn(filter, writing), writing)
    const record = recordOf(model, { operation: 'find', view, options }, machine)
    if (options.lean === true && options.leanWithId !== false)
      machine.assign(record, 'id', text(), path)
    return [pageOf({ path, value: machine.arrayOf(record, path) })]
  })
}
