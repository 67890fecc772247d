// What is read from a document: a value, a subdocument, an array or a map of them, or a virtual.
import { isObject } from '../../../schema/json'
import { give, type Acting, type Machine } from '../../run/machine'
import type { Path } from '../../run/path'
import { NULL, UNDEFINED, union, unknown, type Value } from '../../run/values'
import { combine } from '../../write/combine'
import { typeOf, wrapped, type Field } from './fields'
import { mayBeNull } from './made-up'
import { embeddedIn, LIBRARY, modelAt, type Model } from './models'
import type { Form } from './serialise'
import { isShown, within, type Handle, type View } from './view'
import { storeItems, type Write } from './writes'

/** The document that a member is read from. */
export interface Owner extends Required<Pick<Acting, 'member' | 'assigned'>> {
  model: Model
  /** Makes a document that this one holds. */
  another(model: Model, view: View, embedding?: Embedding): Value
  wrote(writes: Write[], path: Path, machine: Machine): void
  plain(form: Form, path: Path, machine: Machine): Value
}

/** Where a subdocument is. */
export interface Embedding {
  parent: Owner
  name: string
}

export function isNested({ fields }: Model, name: string): boolean {
  return Object.keys(fields).some((each) => each.startsWith(`${name}.`))
}

export function fieldValue(owner: Owner, name: string, view: View, machine: Machine): Value {
  const field = owner.model.fields[name]
  if (!field) return UNDEFINED
  const isPopulated = name in view.populated
  if (!isShown(view, name, field) || (field.isVirtual && !isPopulated))
    // A test of it may still go either way, since a hook that was not followed can have set it.
    return [{ kind: 'unknown', behaviour: { library: LIBRARY, json: () => UNDEFINED } as Acting }]
  const item = itemOf(owner, name, field, view, machine)
  const isOptional = !field.isSure || view.isLoose
  const [outer, inner] = field.wrappers
  if (outer === 'array' && !inner) return arrayOf(owner, name, item)
  if (outer) return [{ kind: 'unknown', schema: wrapped(typeOf(field), field), isOptional }]
  const absence = mayBeNull(name, field, view) ? NULL : []
  const [atom] = item
  if (atom?.kind !== 'unknown' || atom.behaviour)
    return union(item, isOptional ? UNDEFINED : [], absence)
  const truth = (name === '_id' && !isOptional) || undefined
  return union([{ ...atom, isOptional, truth }], absence)
}

function itemOf(
  owner: Owner,
  name: string,
  field: Field<Handle>,
  view: View,
  machine: Machine,
): Value {
  const embedded = embeddedIn(owner.model, field, machine)
  if (embedded) return owner.another(embedded, within(view, name), { parent: owner, name })
  const population = view.populated[name]
  if (!field.isReference && !population?.model) return unknown(typeOf(field))
  if (!population) return unknown(view.isOpen || field.isAutopopulated ? {} : typeOf(field))
  const handle = population.model ?? field.target
  const target = handle && modelAt(handle, machine)
  return target ? owner.another(target, population.view) : unknown({})
}

/** What is added to it is cast, so its items stay as the schema has them. */
function arrayOf(owner: Owner, name: string, element: Value): Value {
  const behaviour: Acting = {
    library: LIBRARY,
    call(method, call) {
      const { args, path, machine, self } = call
      switch (method) {
        case 'push':
        case 'unshift':
        case 'addToSet':
          owner.wrote(
            storeItems(name, args.flat(), { model: owner.model, path, machine }),
            path,
            machine,
          )
          return give(call, method === 'addToSet' ? self : unknown({ type: 'integer' }))
        case 'id':
          return give(call, union(element, NULL))
        case 'create':
          return give(call, element)
        case 'pull':
        case 'remove':
        case 'toObject':
          return give(call, self)
        default:
          return undefined
      }
    },
  }
  return [{ kind: 'built', isArray: true, behaviour, content: { properties: new Map(), element } }]
}

/** Gives the object that holds the paths under a name. */
export function nestedValue(owner: Owner, prefix: string): Value {
  const behaviour: Acting = {
    library: LIBRARY,
    member: (self, name, path, machine) => owner.member(self, `${prefix}.${name}`, path, machine),
    assigned: (name, value, machine, path) =>
      owner.assigned(name ? `${prefix}.${name}` : prefix, value, machine, path),
    json: (_self, path, machine) =>
      prefix
        .split('.')
        .reduce(
          (holder, name) => machine.member(holder, name, path),
          owner.plain({ method: '_doc' }, path, machine),
        )
        .flatMap((atom) => unknown((atom.kind === 'unknown' && atom.schema) || { type: 'object' })),
    spread: (self, path, machine) => behaviour.json?.(self, path, machine),
  }
  return [{ kind: 'unknown', schema: { type: 'object' }, behaviour, truth: true }]
}

/** Follows a virtual's getter on a path of its own, and keeps only the type of what it gives. */
export function getterValue(getter: Value, self: Value, path: Path, machine: Machine): Value {
  const { returned } = machine.attempt(() => machine.call(getter, [], path.fork(), { self }))
  const schemas = returned.map((each) => machine.schemaOf(each.value, each.path))
  const isOptional = schemas.includes(undefined)
  return [{ kind: 'unknown', schema: combine(schemas.filter(isObject)), isOptional }]
}
