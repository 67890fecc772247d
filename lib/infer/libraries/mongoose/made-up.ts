// Makes documents that are never saved, in the app's thread. No default, setter or hook runs for them.
import type { JsonObject } from '../../../schema/json'
import { dataOf } from '../../live/descriptors'
import { fieldsOf, schemaOfClass, typeOf, variantsOf, type Field } from './fields'
import { isShown, within, type View } from './view'

/**
 * `full` has every field, and `bare` only those that it must have. `hollow` is bare but for the
 * fields that hold others, and `nulls` is bare with null wherever that can be. An empty object is
 * not sent, so only `odd` and `even`, which have every other field, show what is optional in one.
 */
export type Filling = 'full' | 'hollow' | 'nulls' | 'bare' | 'odd' | 'even'

/** The one key of a made-up map. */
export const ANY_KEY = 'routebookKey'
/** The one key of a value of which nothing is known. */
export const ANY_VALUE = 'routebookValue'

const MAX_DEPTH = 6

interface Mongoose {
  Document: (this: object, data: undefined, projection: object, options: object) => void
  Types: { ObjectId: new (hex: string) => object }
}

export interface MadeDocument {
  _doc: JsonObject
  $__: { selected?: unknown }
  $$populatedVirtuals?: JsonObject
  toJSON(options?: unknown): unknown
  toObject(options?: unknown): unknown
}

export class MadeUp {
  /** The schema of each value that was made, by its JSON, and by that behind its field's name. */
  readonly origins = new Map<string, JsonObject>()
  /** How many levels of documents were made. */
  depth = 0
  /** The most kinds that one of them could have been of. */
  variants = 1
  private readonly mongoose: Mongoose
  private readonly active: object[] = []
  private count = 1000

  constructor(
    private readonly model: object,
    private readonly isLean: boolean,
    private readonly wanted: Filling,
    /** Which discriminator to make, wherever there are some. The first is the base. */
    private readonly variant = 0,
    /** The documents above this level are hollow, so that there is something in them to fill. */
    private readonly level = 0,
  ) {
    this.mongoose = dataOf(model, 'base') as Mongoose
  }

  document(base: object, view: View<object>): object {
    const variants = variantsOf(base)
    this.variants = Math.max(this.variants, variants.length)
    const maker = variants[this.variant] ?? base
    const data: JsonObject = {}
    const virtuals: JsonObject = {}
    this.depth = Math.max(this.depth, this.active.push(base))
    // A query of the base does not know what a discriminator hides, and a lean one is not trimmed later.
    const isBeyondBase = (path: string): boolean =>
      this.isLean && !(path in schemaOfClass(base).paths)
    const fields = Object.entries(fieldsOf(maker, this.model)).filter(([path, field]) =>
      isInView(
        path,
        isBeyondBase(path) ? { ...field, isSelected: undefined } : field,
        view,
        this.isLean,
      ),
    )
    for (const [index, [path, field]] of fields.entries()) {
      const names = field.isVirtual ? [path] : path.split('.')
      const top = field.isVirtual && !this.isLean ? virtuals : data
      if (this.filling === (index % 2 ? 'odd' : 'even') || this.has(path, field, view))
        holderAt(top, names)[names.at(-1) ?? ''] = this.field(path, field, view)
      // The object of a nested path may be there with nothing in it.
      else if (this.filling === 'nulls') holderAt(top, names)
    }
    this.active.pop()
    if (this.isLean) return data
    const made = Object.create(dataOf(maker, 'prototype') as object) as MadeDocument
    // A projection that has none of the fields keeps their defaults from running.
    this.mongoose.Document.call(
      made,
      undefined,
      { [ANY_KEY]: 1 },
      { skipId: true, defaults: false },
    )
    made.$__.selected = undefined
    return Object.assign(made, { _doc: data, $$populatedVirtuals: virtuals })
  }

  private get filling(): Filling {
    return this.active.length > this.level ? this.wanted : 'hollow'
  }

  private has(path: string, field: Field<object>, view: View<object>): boolean {
    const isPopulated = path in view.populated
    if (isSureIn(view, path, field) || this.filling === 'full') return true
    if (this.filling === 'nulls') return mayBeNull(path, field, view)
    return (
      this.filling === 'hollow' && (isPopulated || !!field.embedded || field.wrappers.length > 0)
    )
  }

  private field(path: string, field: Field<object>, view: View<object>): unknown {
    if (this.filling === 'nulls' && mayBeNull(path, field, view)) return null
    const isEmpty = this.filling === 'bare' && field.wrappers[0] === 'array'
    return isEmpty
      ? []
      : field.wrappers.reduceRight(
          (inner, wrapper) => (wrapper === 'array' ? [inner] : this.map(inner)),
          this.value(path, field, view),
        )
  }

  private map(value: unknown): object {
    if (this.isLean) return { [ANY_KEY]: value }
    const toJSON = (): object => ({ [ANY_KEY]: value })
    return Object.defineProperty(new Map([[ANY_KEY, value]]), 'toJSON', { value: toJSON })
  }

  private value(path: string, field: Field<object>, view: View<object>): unknown {
    const anything = { [ANY_VALUE]: true }
    const { embedded } = field
    if (this.active.length > MAX_DEPTH) return anything
    if (embedded)
      return this.active.includes(embedded) ? anything : this.document(embedded, within(view, path))
    const population = view.populated[path]
    if (population && (field.isReference || population.model)) {
      const target = population.model ?? field.target
      return target ? this.document(target, population.view) : anything
    }
    if (field.isReference && (view.isOpen || (field.isAutopopulated && !this.isLean)))
      return anything
    const value = this.scalar(field)
    if (value === undefined) return anything
    const json = JSON.stringify(value)
    this.origins.set(`${path.split('.').at(-1) ?? ''} ${json}`, typeOf(field))
    if (!field.choices) this.origins.set(json, typeOf(field))
    return value
  }

  /** Each differs from all others, so that it is known again under another name. */
  private scalar({ instance, choices }: Field<object>): unknown {
    const count = this.count++
    if (choices) return choices[0]
    if (instance === 'String' || instance === 'UUID') return `text${count}`
    if (instance === 'ObjectId')
      return new this.mongoose.Types.ObjectId(`${count}`.padStart(24, 'a'))
    if (instance === 'Date') return new Date(Date.UTC(2000, 0, 1, 0, 0, count))
    if (instance === 'Boolean') return this.filling === 'full'
    return /^(?:Number|Double|Int32)$/.test(instance) ? count : undefined
  }
}

function isInView(
  path: string,
  field: Field<unknown>,
  view: View<unknown>,
  isLean: boolean,
): boolean {
  const isFetched = path in view.populated || (!!field.isAutopopulated && !isLean)
  return (field.isVirtual ? isFetched : !field.isTransient) && isShown(view, path, field)
}

function isSureIn(view: View<unknown>, path: string, field: Field<unknown>): boolean {
  const mayBeLeftOut = view.maybe.includes(path) || (!!view.isLoose && path !== '_id')
  return field.isSure && !mayBeLeftOut && !(view.isUnsaved && field.isNeeded)
}

/** A reference is populated with null where its target is gone. */
export function mayBeNull(path: string, field: Field<unknown>, view: View<unknown>): boolean {
  const mayDangle = path in view.populated && field.isReference && field.wrappers.length === 0
  return field.isNullable || mayDangle || view.nulls.includes(path)
}

function holderAt(top: JsonObject, names: string[]): JsonObject {
  return names.slice(0, -1).reduce((holder, name) => (holder[name] ??= {}) as JsonObject, top)
}
