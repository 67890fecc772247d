// A model as the compiler's thread knows it.
import { asObject, canonicalJson, isObject, type JsonObject } from '../../../schema/json'
import type { LiveObject, LiveValue } from '../../live/protocol'
import type { App, Machine } from '../../run/machine'
import type { Value } from '../../run/values'
import { share } from '../components'
import type { Field } from './fields'
import type { Description } from './probes'
import type { Form } from './serialise'
import { WHOLE, type Handle, type View } from './view'

export const LIBRARY = 'mongoose'

/** A model, or the class of a subdocument. */
export interface Model extends Description {
  handle: Handle
  /** The model that it is, or is embedded in. */
  root: Handle
}

const answers = new WeakMap<App, Map<string, unknown>>()

/** Runs a probe once for an app. */
export function ask(machine: Machine, name: string, ...args: unknown[]): unknown {
  const known = answers.get(machine.app) ?? new Map<string, unknown>()
  answers.set(machine.app, known)
  const key = JSON.stringify([name, args])
  if (!known.has(key)) known.set(key, machine.probe(LIBRARY, name, ...args))
  return known.get(key)
}

export function modelAt(handle: Handle, machine: Machine, root = handle): Model | undefined {
  const description = ask(machine, 'describe', handle, root) as Description | undefined
  return description && { ...description, handle, root }
}

export function modelIn([atom]: Value, machine: Machine): Model | undefined {
  const live = atom?.kind === 'foreign' || atom?.kind === 'closure' ? atom.live : undefined
  return live?.library === LIBRARY ? modelAt({ $live: live.id }, machine) : undefined
}

export function handleOf(name: string, near: Model, machine: Machine): Handle | undefined {
  const live = ask(machine, 'named', near.root, name) as LiveObject | undefined
  return live && { $live: live.id }
}

export function valueAt(handle: Handle | undefined, machine: Machine): Value {
  return machine.fromLive(handle && (ask(machine, 'refer', handle) as LiveValue))
}

export function embeddedIn(
  model: Model,
  field: Field<Handle>,
  machine: Machine,
): Model | undefined {
  return field.embedded && modelAt(field.embedded, machine, model.root)
}

/** Finds the field at a path, which may lead into subdocuments and have positions in it. */
export function fieldAt(model: Model, path: string, machine: Machine): Field<Handle> | undefined {
  const names = path.split('.').filter((each) => !/^(?:\d+|\$.*)$/.test(each))
  for (let end = names.length; end > 0; end--) {
    const key = names.slice(0, end).join('.')
    const field = Object.hasOwn(model.fields, key) ? model.fields[key] : undefined
    if (!field) continue
    if (end === names.length) return field
    const inner = embeddedIn(model, field, machine)
    return inner && fieldAt(inner, names.slice(end).join('.'), machine)
  }
  return undefined
}

/** Gives the schema of a document. Each part of it that is a whole model is that model's component. */
export function schemaOf(model: Model, view: View, form: Form, machine: Machine): JsonObject {
  const schema = serialised(model, view, form, machine)
  return withComponents(schema, modelsIn(model, view, machine), machine)
}

export function serialised(model: Model, view: View, form: Form, machine: Machine): JsonObject {
  return asObject(ask(machine, 'serialise', model.handle, model.root, view, form))
}

export function withComponents(whole: JsonObject, models: Model[], machine: Machine): JsonObject {
  const wholes = new Map(
    models.map((each) => [
      canonicalJson(serialised(each, WHOLE, { method: 'toJSON' }, machine)),
      each.name,
    ]),
  )
  const named = (schema: JsonObject): JsonObject => {
    const name = schema.properties ? wholes.get(canonicalJson(schema)) : undefined
    if (name) return share(schema, { name, file: 'model' }, machine.app)
    const inner = (each: unknown): unknown =>
      Array.isArray(each) ? each.map(inner) : isObject(each) ? named(each) : each
    return Object.fromEntries(Object.entries(schema).map(([key, each]) => [key, inner(each)]))
  }
  return named(whole)
}

function modelsIn(model: Model, view: View, machine: Machine): Model[] {
  const populated = Object.entries(view.populated).flatMap(([path, how]) => {
    const handle = how.model ?? fieldAt(model, path, machine)?.target
    const target = handle && modelAt(handle, machine)
    return target ? modelsIn(target, how.view, machine) : []
  })
  return [...populated, model]
}
