// A query is refined step by step, and runs when it is waited for.
import { asObject, type JsonObject } from '../../../schema/json'
import { give, type Acting, type Call, type Machine } from '../../run/machine'
import type { Outcome, Path } from '../../run/path'
import { credentialIn, stringOf, UNDEFINED, unknown, type Atom, type Value } from '../../run/values'
import { notFoundError } from './errors'
import { afterHooks } from './hooks'
import { LIBRARY, modelIn, valueAt, type Model } from './models'
import { dataIn, isUnread, populated, selected } from './projection'
import { comparedIn, refuseCasts, refuseDuplicates, refuseInvalid } from './refusals'
import { resultOf, type Plan } from './results'
import { callbackOf, givenTo, settle } from './settle'
import { State } from './state'
import { WHOLE } from './view'
import { storeUpdate, type Writing } from './writes'

type Parameter = 'filter' | 'id' | 'projection' | 'update' | 'options' | 'field'

/** The parameters of each method that says what a query is to do. */
const OPERATIONS = new Map<string, Parameter[]>(
  Object.entries({
    find: ['filter', 'projection', 'options'],
    findOne: ['filter', 'projection', 'options'],
    findById: ['id', 'projection', 'options'],
    findOneAndUpdate: ['filter', 'update', 'options'],
    findOneAndReplace: ['filter', 'update', 'options'],
    findByIdAndUpdate: ['id', 'update', 'options'],
    findOneAndDelete: ['filter', 'options'],
    findOneAndRemove: ['filter', 'options'],
    findByIdAndDelete: ['id', 'options'],
    findByIdAndRemove: ['id', 'options'],
    update: ['filter', 'update', 'options'],
    updateOne: ['filter', 'update', 'options'],
    updateMany: ['filter', 'update', 'options'],
    replaceOne: ['filter', 'update', 'options'],
    remove: ['filter'],
    deleteOne: ['filter'],
    deleteMany: ['filter'],
    count: ['filter'],
    countDocuments: ['filter'],
    estimatedDocumentCount: [],
    exists: ['filter'],
    distinct: ['field', 'filter'],
  }),
)
/** The methods that give something other than the query. */
const LEAVES = /^(?:cursor|stream|explain|transform|map|toConstructor|get[A-Z]?\w*|\w+Options)$/

export function startsQuery(name: string): boolean {
  return OPERATIONS.has(name) || name === 'where'
}

export class Query implements Acting {
  readonly library = LIBRARY
  readonly value: Value
  private readonly plans: State<Plan>

  constructor(
    private readonly model: Model,
    path: Path,
    plan: Plan = { operation: 'find', view: WHOLE, options: {}, compared: [], writes: [] },
  ) {
    const atom = path.make<Atom>({ kind: 'unknown', schema: {}, behaviour: this, truth: true })
    this.value = [atom]
    this.plans = new State(atom, 'plan', plan)
  }

  member(_self: Atom, name: string, _path: Path, machine: Machine): Value | undefined {
    const helper = this.model.helpers.get(name)
    if (helper) return machine.fromLive(helper)
    return name === 'model' ? valueAt(this.model.handle, machine) : undefined
  }

  call(name: string | undefined, call: Call): Outcome[] | undefined {
    const { machine, path } = call
    const { model } = this
    if (!name || /^(?:then|catch|finally)$/.test(name) || model.helpers.has(name)) return undefined
    if (name === 'clone')
      return give(
        call,
        this.plans.on(path).flatMap((plan) => new Query(model, path, plan).value),
      )
    if (LEAVES.test(name) && name !== 'setOptions') return give(call, unknown({}))
    // On a query, `exists` is a condition on a path.
    const isOperation = OPERATIONS.has(name) && (name !== 'exists' || !!modelIn(call.self, machine))
    const refined = isOperation ? this.operation(name, call) : this.refinement(name, call)
    if (refined) this.plans.change(path, refined)
    const runs = name === 'exec' || (isOperation && callbackOf(call))
    return runs ? settle(call, (on) => this.run(on, machine)) : give(call, this.value)
  }

  awaited({ path, machine }: Call): Outcome[] {
    return this.run(path, machine)
  }

  private operation(name: string, call: Call): (plan: Plan) => Plan {
    const { machine, path } = call
    const writing: Writing = { model: this.model, path, machine }
    const args = givenTo(call)
    const given = (parameter: Parameter): Value =>
      args[OPERATIONS.get(name)?.indexOf(parameter) ?? -1] ?? UNDEFINED
    const compared = [
      ...comparedIn(given('filter'), writing),
      ...comparedIn(given('id'), writing, '_id'),
    ]
    const writes = storeUpdate(given('update'), writing)
    const values = given('filter').flatMap((atom) => [...path.contentOf(atom).properties.values()])
    return (plan) =>
      this.withOptions(dataIn(given('options'), call), machine, {
        ...plan,
        operation: name.replace('ById', 'One'),
        view: selected(plan.view, dataIn(given('projection'), call)),
        compared: [...plan.compared, ...compared],
        writes: [...plan.writes, ...writes],
        field: stringOf(given('field')),
        from: plan.from ?? credentialIn([given('id'), ...values]),
      })
  }

  private refinement(name: string, call: Call): ((plan: Plan) => Plan) | undefined {
    const { machine, path, args } = call
    const { model } = this
    const data = (): unknown[] => args.map((each) => dataIn(each, call))
    switch (name) {
      case 'select':
        return (plan) => ({ ...plan, view: selected(plan.view, data()[0]) })
      case 'populate':
        return (plan) => ({ ...plan, view: populated(plan.view, data(), model, machine) })
      case 'lean':
        return (plan) => ({ ...plan, options: { ...plan.options, lean: data()[0] ?? true } })
      case 'setOptions':
        return (plan) => this.withOptions(data()[0], machine, plan)
      case 'orFail':
        return (plan) => ({ ...plan, failure: args[0] ?? [] })
      case 'where': {
        const compared = comparedIn(args.at(-1) ?? [], { model, path, machine }, stringOf(args[0]))
        return (plan) => ({ ...plan, compared: [...plan.compared, ...compared] })
      }
      default:
        return undefined
    }
  }

  private withOptions(data: unknown, machine: Machine, plan: Plan): Plan {
    const options: JsonObject = isUnread(data) ? {} : asObject(data)
    const view = selected(plan.view, options.projection ?? options.select ?? options.fields)
    return {
      ...plan,
      options: { ...plan.options, ...options },
      view: populated(view, [options.populate], this.model, machine),
    }
  }

  private run(start: Path, machine: Machine): Outcome[] {
    const operations = new Set(this.plans.on(start).map(({ operation }) => operation))
    const [first = ''] = operations
    const paths = first.startsWith('find')
      ? afterHooks(first, this.value, { model: this.model, path: start, machine })
      : [start.fork()]
    return paths.flatMap((path) => {
      // A hook that calls `this.find()` only adds to the filter.
      const plans = this.plans
        .on(path)
        .map((plan) => (operations.has(plan.operation) ? plan : { ...plan, operation: first }))
      const writing: Writing = { model: this.model, path, machine }
      const writes = plans.flatMap((plan) => plan.writes)
      refuseCasts([...plans.flatMap((plan) => plan.compared), ...writes], writing)
      if (plans.some(({ options }) => options.runValidators)) refuseInvalid(writes, writing, true)
      refuseDuplicates(writes, writing)
      const failure = plans.find((plan) => plan.failure)?.failure
      if (failure) fail(failure, { ...writing, path: path.fork() })
      return [{ path, value: resultOf(plans, writing) }]
    })
  }
}

/** Throws what `orFail` was given: an error, a function that makes one, or nothing. */
function fail(given: Value, writing: Writing): void {
  const { machine, path } = writing
  const made = given.some(({ kind }) => kind === 'closure')
    ? machine.call(given, [], path)
    : [{ path, value: given.length > 0 ? given : notFoundError(writing) }]
  for (const each of made) machine.throw(each.value, each.path)
}
