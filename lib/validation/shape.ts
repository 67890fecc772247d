import { isBinary, partsOf, typesOf } from '../schema/compose'
import { asArray, asObject, getOwn, isObject, type JsonObject } from '../schema/json'
import { toRegExp } from './pattern'

/** Gives the shapes of one document's schemas. Their number is bounded, whatever the data. */
export class Shapes {
  private readonly ids = new Map<unknown, number>()
  private readonly made = new Map<string, Shape>()

  constructor(readonly document: JsonObject) {}

  /** Gives the shape of a value that meets all of `schemas` and, if there are any, one of `branches`. */
  of(schemas: unknown[], branches: unknown[] = []): Shape {
    const idOf = (schema: unknown): number => {
      if (!this.ids.has(schema)) this.ids.set(schema, this.ids.size)
      return this.ids.get(schema) ?? 0
    }
    const key = `${schemas.map(idOf).join()}|${branches.map(idOf).join()}`
    let shape = this.made.get(key)
    if (!shape) this.made.set(key, (shape = new Shape(this, schemas, branches)))
    return shape
  }
}

/** What a schema says of a value's structure: enough to read text as it, and to fill defaults. */
export class Shape {
  /** Undefined if any type will do. */
  readonly types: Set<string> | undefined
  /** The declared properties. */
  readonly names: Set<string>
  readonly always: JsonObject[]
  readonly isBinary: boolean
  /** Whether it says what properties other than the declared ones are. */
  readonly isMap: boolean
  readonly default: unknown
  private readonly maybe: JsonObject[]
  private readonly patterns: [string, RegExp][]
  private readonly tupleLength: number
  private readonly properties = new Map<string, Shape>()
  private readonly items: Shape[] = []
  private otherProperty: Shape | undefined

  constructor(
    private readonly shapes: Shapes,
    schemas: unknown[],
    branches: unknown[],
  ) {
    const { always, maybe } = partsOf(shapes.document, schemas, branches)
    const parts = [...always, ...maybe]
    this.always = always
    this.maybe = maybe
    this.types = typesOf(shapes.document, { allOf: schemas, anyOf: branches })
    this.names = new Set(parts.flatMap((part) => Object.keys(asObject(part.properties))))
    this.patterns = parts
      .flatMap((part) => Object.keys(asObject(part.patternProperties)))
      .map((pattern) => [pattern, toRegExp(pattern)])
    this.isBinary = parts.some(isBinary)
    this.isMap =
      this.patterns.length > 0 ||
      parts.some((part) => !!part.additionalProperties || !!part.unevaluatedProperties)
    this.default = always.find((part) => part.default !== undefined)?.default
    this.tupleLength = Math.max(0, ...parts.map((part) => asArray(part.prefixItems).length))
  }

  /** Tells whether a type is declared, or for want of any, implied by its keywords. */
  is(type: 'array' | 'object'): boolean {
    if (this.types) return this.types.has(type)
    if (type === 'object') return this.names.size > 0 || this.isMap
    return this.always.some((part) => part.items ?? part.prefixItems)
  }

  property(name: string): Shape {
    const isDeclared = this.names.has(name)
    const kept = isDeclared ? this.properties.get(name) : this.otherProperty
    if (kept) return kept
    const matching = this.patterns.filter(([, regexp]) => regexp.test(name))
    const shape = this.child(
      (part) =>
        getOwn(part.properties, name) ??
        matching.map(([pattern]) => getOwn(part.patternProperties, pattern)).find(Boolean) ??
        part.additionalProperties ??
        (isDeclared || matching.length > 0 ? undefined : part.unevaluatedProperties),
    )
    if (isDeclared) this.properties.set(name, shape)
    else if (this.patterns.length === 0) this.otherProperty = shape
    return shape
  }

  item(index: number): Shape {
    const at = Math.min(index, this.tupleLength)
    return (this.items[at] ??= this.child((part) => asArray(part.prefixItems)[at] ?? part.items))
  }

  /** Gives every shape that a property or an item of this one can have, patterns aside. */
  children(): Shape[] {
    const items = Array.from({ length: this.tupleLength + 1 }, (_, index) => this.item(index))
    return [...[...this.names, ''].map((name) => this.property(name)), ...items]
  }

  /** Gives the value of a keyword that always holds, such as `maxLength`. */
  limit(keyword: string): number | undefined {
    return this.always.map((part) => part[keyword]).find((value) => typeof value === 'number')
  }

  /** Tells whether any part of it has one of these keywords. */
  uses(keywords: string[]): boolean {
    return [...this.always, ...this.maybe].some((part) => keywords.some((key) => key in part))
  }

  private child(pick: (part: JsonObject) => unknown): Shape {
    return this.shapes.of(
      this.always.map(pick).filter(isObject),
      this.maybe.map(pick).filter(isObject),
    )
  }
}
