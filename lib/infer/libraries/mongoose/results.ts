// What each kind of query gives.
import { asObject, type JsonObject } from '../../../schema/json'
import type { Machine } from '../../run/machine'
import { boolean, NULL, union, unknown, type Value } from '../../run/values'
import { objectSchema } from '../../write/combine'
import { Document } from './document'
import { typeOf } from './fields'
import { fieldAt, schemaOf, type Model } from './models'
import { autopopulated, isUnread } from './projection'
import type { Form } from './serialise'
import type { View } from './view'
import type { Write, Writing } from './writes'

export interface Plan {
  operation: string
  view: View
  options: JsonObject
  compared: Write[]
  writes: Write[]
  /** The path that `distinct` lists. */
  field?: string | undefined
  /** What `orFail` was given. */
  failure?: Value
  /** The credential that it looks something up by. */
  from?: string | undefined
}

const COUNT = { type: 'integer' }
const FLAG = { type: 'boolean' }

export function resultOf(plans: Plan[], writing: Writing): Value {
  const { model, machine, path } = writing
  const lists = plans.filter(({ operation }) => operation === 'find')
  const found = lists.flatMap((plan) => recordOf(model, plan, machine))
  return union(
    found.length > 0 ? machine.arrayOf(found, path) : [],
    ...plans.filter((plan) => !lists.includes(plan)).map((plan) => otherResultOf(plan, writing)),
  )
}

/** Gives a document, or the plain object of a lean query. */
export function recordOf(
  model: Model,
  plan: Pick<Plan, 'operation' | 'view' | 'options' | 'from'>,
  machine: Machine,
): Value {
  const { operation, options, from } = plan
  const { lean, autopopulate } = options
  const isPopulating =
    model.autopopulates.includes(operation) &&
    autopopulate === undefined &&
    (!lean || !!asObject(lean).autopopulate)
  const view = asFetched(isPopulating ? autopopulated(plan.view, model, machine) : plan.view, model)
  const { value } = new Document(model, view, undefined, from)
  if (!lean) return value
  // A plugin adds the virtuals that are asked for in this way.
  const form: Form = asObject(lean).virtuals
    ? { method: 'toObject', options: { virtuals: true, transform: false } }
    : { method: 'lean' }
  const schema = schemaOf(model, view, form, machine)
  return union([{ kind: 'unknown', schema, truth: true, from }], isUnread(lean) ? value : [])
}

/** Recent releases fetch a populated path even though `-path` excludes it. */
function asFetched(view: View, { major }: Model): View {
  const both = major < 7 ? [] : view.not.filter((each) => each in view.populated)
  const not = view.not.filter((each) => !both.includes(each))
  return { ...view, not, maybe: [...view.maybe, ...both] }
}

function otherResultOf(plan: Plan, { model, machine }: Writing): Value {
  const { operation, options, failure } = plan
  const isOld = model.major < 6
  if (operation.startsWith('findOne')) {
    if (options.rawResult ?? options.includeResultMetadata) return unknown({ type: 'object' })
    const givesNew =
      !!options.new || options.returnDocument === 'after' || options.returnOriginal === false
    const isSure = !!failure || (!!options.upsert && givesNew)
    return union(recordOf(model, plan, machine), isSure ? [] : NULL)
  }
  if (/count/i.test(operation)) return unknown(COUNT)
  if (operation === 'distinct') {
    const field = fieldAt(model, plan.field ?? '', machine)
    return unknown({ type: 'array', items: field ? typeOf(field) : {} })
  }
  if (operation === 'exists')
    return isOld ? boolean() : union(summary({ _id: { type: 'string' } }), NULL)
  if (/^(?:delete|remove)/.test(operation))
    return summary({
      ...(isOld ? { n: COUNT, ok: COUNT } : { acknowledged: FLAG }),
      deletedCount: COUNT,
    })
  if (isOld) return summary({ n: COUNT, nModified: COUNT, ok: COUNT })
  // An update with nothing in it is not sent, and gives only the first of these.
  const counts = { modifiedCount: COUNT, upsertedId: {}, upsertedCount: COUNT, matchedCount: COUNT }
  return unknown(objectSchema({ acknowledged: FLAG, ...counts }, ['acknowledged']))
}

function summary(properties: JsonObject): Value {
  return unknown(objectSchema(properties, Object.keys(properties)))
}
