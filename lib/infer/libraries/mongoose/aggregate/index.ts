// An aggregate gives rows as they are stored: hidden fields are in them, and no `toJSON` has a say.
import type { JsonObject } from '../../../../schema/json'
import { give, type Acting, type Call, type Machine } from '../../../run/machine'
import type { Outcome, Path } from '../../../run/path'
import { unknown, type Atom, type Value } from '../../../run/values'
import { afterHooks } from '../hooks'
import { ask, LIBRARY, modelAt, serialised, withComponents, type Model } from '../models'
import { callbackOf, givenTo, settle } from '../settle'
import { State } from '../state'
import { WHOLE, type Handle } from '../view'
import { stepsIn, stepsOfMethod, UNKNOWN_STEP, type Step } from './pipeline'
import { either, fromSchema, OPEN, toSchema, type Shape } from './shapes'
import { afterStage } from './stages'

export function aggregateIn([atom, other]: Value): Aggregate | undefined {
  const behaviour = atom?.kind === 'unknown' && !other ? atom.behaviour : undefined
  return behaviour instanceof Aggregate ? behaviour : undefined
}

export class Aggregate implements Acting {
  readonly library = LIBRARY
  readonly value: Value
  private readonly steps: State<Step[]>

  constructor(
    private readonly model: Model,
    path: Path,
  ) {
    const atom = path.make<Atom>({ kind: 'unknown', schema: {}, behaviour: this, truth: true })
    this.value = [atom]
    this.steps = new State<Step[]>(atom, 'steps', [])
  }

  /** Follows `Model.aggregate()`. */
  start(call: Call): Outcome[] {
    const [pipeline] = givenTo(call)
    if (pipeline) this.append(stepsIn(pipeline, call), call.path)
    return callbackOf(call) ? this.execute(call) : give(call, this.value)
  }

  call(name: string | undefined, call: Call): Outcome[] | undefined {
    if (!name || /^(?:then|catch|finally)$/.test(name)) return undefined
    if (name === 'exec') return this.execute(call)
    if (name === 'pipeline') return give(call, this.pipeline())
    if (/^(?:cursor|explain|model)$/.test(name)) return give(call, unknown({}))
    this.append(stepsOfMethod(name, call), call.path)
    return give(call, this.value)
  }

  awaited({ path, machine }: Call): Outcome[] {
    return this.run(path, machine)
  }

  run(start: Path, machine: Machine): Outcome[] {
    return afterHooks('aggregate', this.value, { model: this.model, path: start, machine }).map(
      (path) => {
        const schema = this.schemaOfRow(path, machine)
        const row = path.make<Atom>({ kind: 'unknown', schema, truth: true })
        return { path, value: machine.arrayOf([row], path) }
      },
    )
  }

  private execute(call: Call): Outcome[] {
    return settle(call, (path) => this.run(path, call.machine))
  }

  private append(steps: Step[], path: Path): void {
    if (steps.length > 0) this.steps.change(path, (before) => [...before, ...steps])
  }

  /** A hook adds its stages to this list. */
  private pipeline(): Value {
    const call: Acting['call'] = (name = '', made) => {
      const steps = made.args.flatMap((each) => stepsIn(each, made))
      if (name === 'push') this.append(steps, made.path)
      else if (name === 'unshift') this.steps.change(made.path, (after) => [...steps, ...after])
      else if (/^(?:splice|pop|shift)$/.test(name)) this.append([UNKNOWN_STEP], made.path)
      else return undefined
      return give(made, unknown())
    }
    return [{ kind: 'unknown', truth: true, behaviour: { library: LIBRARY, call } as Acting }]
  }

  private schemaOfRow(path: Path, machine: Machine): JsonObject {
    const models: Model[] = []
    const stored = (model: Model | undefined): Shape => {
      if (!model) return OPEN
      models.push(model)
      const view = { ...WHOLE, isStored: true }
      const row = fromSchema(serialised(model, view, { method: 'lean' }, machine))
      return row.fields ? row : OPEN
    }
    const collections = (name: unknown): Shape => {
      const handle = ask(machine, 'keptIn', this.model.handle, name) as Handle | undefined
      return stored(handle && modelAt(handle, machine))
    }
    const after = (row: Shape, step: Step): Shape =>
      either(step.map((stage) => afterStage(row, stage, collections)))
    const rows = this.steps.on(path).map((steps) => steps.reduce(after, stored(this.model)))
    return withComponents(toSchema(either(rows)), models, machine)
  }
}
