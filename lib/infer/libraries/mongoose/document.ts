// A document or a subdocument, with the methods that Mongoose and the app give it.
import { asObject, isObject } from '../../../schema/json'
import { give, type Acting, type Call, type Machine } from '../../run/machine'
import { AS_BEFORE } from '../../run/merge'
import type { Outcome, Path } from '../../run/path'
import { boolean, DELETED, isNullish, stringOf, UNDEFINED, union, unknown } from '../../run/values'
import type { Atom, Value } from '../../run/values'
import {
  fieldValue,
  getterValue,
  isNested,
  nestedValue,
  type Owner,
  type Embedding,
} from './members'
import { handleOf, LIBRARY, schemaOf, valueAt, type Model } from './models'
import { dataIn, isUnread, populated } from './projection'
import { isBarred, refuseDuplicates, refuseInvalid } from './refusals'
import type { Form } from './serialise'
import { givenTo, settle } from './settle'
import { State } from './state'
import { isShown, type View } from './view'
import { store, type Write, type Writing } from './writes'

export function documentIn(atom: Atom): Document | undefined {
  return atom.kind === 'unknown' && atom.behaviour instanceof Document ? atom.behaviour : undefined
}

export class Document implements Acting, Owner {
  readonly library = LIBRARY
  readonly value: Value
  private readonly atom: Atom
  private readonly views: State<View>
  private readonly unsaved: State<Write[]>
  /** A field is the same atom whenever it is read, so that what is done to it lasts. */
  private readonly members = new Map<string, Value>()

  constructor(
    readonly model: Model,
    view: View,
    private readonly embedding?: Embedding,
    from?: string,
  ) {
    this.atom = { kind: 'unknown', schema: { type: 'object' }, behaviour: this, truth: true, from }
    this.value = [this.atom]
    this.views = new State(this.atom, 'view', view)
    this.unsaved = new State<Write[]>(this.atom, 'unsaved', [])
  }

  another(model: Model, view: View, embedding?: Embedding): Value {
    return new Document(model, view, embedding).value
  }

  member(_self: Atom, name: string, path: Path, machine: Machine): Value | undefined {
    const { model } = this
    const method = model.methods.get(name)
    const getter = model.getters.get(name)
    if (method) return machine.fromLive(method)
    if (Object.hasOwn(model.fields, name))
      return union(
        ...this.views
          .on(path)
          .map((view) => this.once([name, view], () => fieldValue(this, name, view, machine))),
      )
    if (isNested(model, name)) return this.once(name, () => nestedValue(this, name))
    if (getter) return getterValue(machine.fromLive(getter), this.value, path, machine)
    if (name === 'id' && model.hasId)
      return [{ kind: 'unknown', schema: { type: 'string' }, truth: true }]
    if (name === '_doc') return this.once(name, () => this.plain({ method: name }, path, machine))
    if (name === 'constructor') return valueAt(model.handle, machine)
    return name === 'isNew' ? boolean() : undefined
  }

  json(_self: Atom, path: Path, machine: Machine): Value {
    return this.plain({ method: 'toJSON' }, path, machine)
  }

  /** A spread copies Mongoose's own insides, and none of the fields. */
  spread(_self: Atom, path: Path, machine: Machine): Value {
    return machine.object({ _doc: this.plain({ method: '_doc' }, path, machine) }, path)
  }

  assigned(name: string, value: Value, machine: Machine, path: Path): boolean {
    const { model } = this
    // Fields are accessors on its prototype, so `delete` does nothing to them.
    if (value === DELETED) return true
    const given = value.filter((atom) => atom !== AS_BEFORE)
    const isField = Object.hasOwn(model.fields, name)
    if (name && !isField && !isNested(model, name)) return false
    const isCleared = value.every((atom) => atom.kind === 'literal' && atom.value === undefined)
    const isNull = given.some((atom) => atom.kind === 'literal' && atom.value === null)
    const inner = given.map(documentIn).find((each) => each?.model.name)
    const [shown] = inner?.views.on(path) ?? []
    const population = shown &&
      model.fields[name]?.isReference && { [name]: { view: shown, model: inner?.model.handle } }
    if (isCleared || isNull || population)
      this.views.change(path, (view) => ({
        ...view,
        not: isCleared ? [...view.not, name] : view.not,
        nulls: isNull ? [...view.nulls, name] : view.nulls,
        populated: { ...view.populated, ...population },
      }))
    this.wrote(store(name, given, { model, path, machine }), path, machine)
    return true
  }

  /** Keeps some writes for the next `save`. A field that is written is there to be sent, even a hidden one. */
  wrote(all: Write[], path: Path, machine: Machine, isNew = false): void {
    const writes = all.filter((each) => !isBarred(each, { model: this.model, path, machine }))
    if (writes.length === 0) return
    const missingIn = (view: View): string[] =>
      writes.filter(({ name, field }) => !isShown(view, name, field)).map(({ name }) => name)
    if (this.views.on(path).some((view) => missingIn(view).length > 0))
      this.views.change(path, (view) => {
        const added = missingIn(view)
        return {
          ...view,
          not: view.not.filter((each) => !added.includes(each)),
          plus: [...view.plus, ...added],
          maybe: isNew ? view.maybe : [...view.maybe, ...added],
        }
      })
    const before = [...new Set(this.unsaved.on(path).flat())]
    if (!this.embedding) return this.unsaved.change(path, () => [...before, ...writes])
    const { parent, name } = this.embedding
    parent.wrote(
      writes.map((each) => ({ ...each, name: `${name}.${each.name}` })),
      path,
      machine,
    )
  }

  save(path: Path, machine: Machine, isChecked = true): void {
    const writing: Writing = { model: this.model, path, machine }
    const writes = this.unsaved.on(path).flat()
    if (isChecked) refuseInvalid(writes, writing)
    refuseDuplicates(writes, writing)
    this.unsaved.change(path, () => [])
    this.stamp(path)
  }

  /** Notes that it has been saved. */
  stamp(path: Path): void {
    if (!this.views.on(path).some(({ isUnsaved }) => isUnsaved)) return
    this.views.change(path, (view) => ({ ...view, isUnsaved: undefined }))
  }

  populate(args: unknown[], path: Path, machine: Machine): void {
    this.views.change(path, (view) => populated(view, args, this.model, machine))
  }

  call(name: string | undefined, call: Call): Outcome[] | undefined {
    const { machine, path } = call
    const { model, value } = this
    const args = givenTo(call)
    const data = (): unknown[] => args.map((each) => dataIn(each, call))
    if (name === 'toJSON' || name === 'toObject') return give(call, this.converted(name, call))
    if (name === undefined || model.methods.has(name)) return undefined
    switch (name.replace(/^\$/, '')) {
      case 'save':
        return settle(call, (on) => {
          this.save(on, machine, asObject(data()[0]).validateBeforeSave !== false)
          return [{ path: on, value }]
        })
      case 'validate':
        return settle(call, (on) => {
          refuseInvalid(this.unsaved.on(on).flat(), { model, path: on, machine })
          return [{ path: on, value: UNDEFINED }]
        })
      case 'populate':
        this.populate(data(), path, machine)
        return model.major < 6 && args === call.args ? give(call, value) : this.itself(call)
      case 'execPopulate':
        this.populate(data(), path, machine)
        return this.itself(call)
      case 'deleteOne':
      case 'remove':
        if (model.major < 8 || this.embedding) return this.itself(call)
        return machine.invoke(valueAt(model.root, machine), name, [], path)
      case 'update':
      case 'updateOne':
        return machine.invoke(valueAt(model.root, machine), name, [UNDEFINED, ...call.args], path)
      case 'set':
      case 'overwrite':
        this.set(call)
        return give(call, value)
      case 'get':
        return give(call, this.get(stringOf(args[0]), call))
      case 'model':
        return give(call, valueAt(handleOf(stringOf(args[0]) ?? '', model, machine), machine))
      case 'isModified':
      case 'equals':
        return give(call, boolean())
      default:
        return undefined
    }
  }

  plain(form: Form, path: Path, machine: Machine): Value {
    // What the code has done to `_doc` is done to the document.
    const [raw] = this.members.get(JSON.stringify('_doc')) ?? []
    const changes =
      raw && form.method !== '_doc' ? path.contentOf(raw).properties : new Map<string, Value>()
    const gone = [...changes].filter(([, value]) => value.every(isNullish)).map(([name]) => name)
    return this.views.on(path).map((view) => {
      const schema = schemaOf(this.model, { ...view, not: [...view.not, ...gone] }, form, machine)
      const added = [...changes].filter(([name]) => !gone.includes(name))
      return { kind: 'unknown', schema, truth: true, content: { properties: new Map(added) } }
    })
  }

  private converted(method: Form['method'], call: Call): Value {
    const { args, path, machine } = call
    const options = dataIn(args[0] ?? UNDEFINED, call)
    const isRead = !isUnread(options) && !Object.values(asObject(options)).some(isUnread)
    if (!isRead) return unknown({ type: 'object' })
    return this.plain({ method, options: isObject(options) ? options : undefined }, path, machine)
  }

  private itself(call: Call): Outcome[] {
    return settle(call, (path) => [{ path, value: this.value }])
  }

  private get(name: string | undefined, { machine, path }: Call): Value {
    const read = (holder: Value, key: string): Value => machine.member(holder, key, path)
    return name?.split('.').reduce(read, this.value) ?? unknown({})
  }

  private set({ args: [first = [], second], machine, path }: Call): void {
    const name = stringOf(first)
    if (name !== undefined && second) this.assigned(name, second, machine, path)
    else if (!second) this.assigned('', first, machine, path)
  }

  private once(key: unknown, make: () => Value): Value {
    const name = JSON.stringify(key)
    const value = this.members.get(name) ?? make()
    this.members.set(name, value)
    return value
  }
}
