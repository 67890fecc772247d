import { ts } from 'ts-morph'
import { asArray, asObject, type JsonObject } from '../../schema/json'
import { docOf } from '../doc-comment'
import { TypeGraph } from '../missing'
import { fileOf, membersOf, placeOf, typeOfProperty, type Sources } from '../program'
import { convertArray } from './arrays'
import { Components, type Component } from './components'
import type { Context, Substitutions, Typed } from './context'
import { withDoc } from './keywords'
import { nameOf, type Name } from './names'
import { convertObject, fieldsOf, uniteFields, type Field } from './objects'
import { convertPrimitive } from './primitives'
import { convertUnion } from './unions'
import { applyUtility, isOpen } from './utilities'

/** How often a generic type may nest in itself, with new arguments each time, before it is cut. */
const MAX_EXPANSIONS = 12
const MAX_DEPTH = 100

const LEFT_OUT = ts.TypeFlags.VoidLike | ts.TypeFlags.Never | ts.TypeFlags.ESSymbolLike

/** Converts TypeScript types to JSON Schema 2020-12 of what `JSON.stringify` makes of their values. */
export class Converter {
  readonly components = new Components()
  readonly graph = new TypeGraph()
  readonly warnings = new Set<string>()
  /** Counts the type parameters that were met and whose arguments are not known. */
  unresolved = 0
  private readonly refs = new Map<ts.Type, JsonObject>()
  /** Named types wait here, since a chain of them can be longer than the call stack. */
  private readonly queue: (() => void)[] = []
  private readonly path: ts.Type[] = []
  private readonly selfReferences = new Map<ts.Type, JsonObject>()
  private readonly endless = new Set<ts.Symbol | undefined>()
  private substitutions: Substitutions | undefined
  private readonly context: Context

  constructor(readonly sources: Sources) {
    this.context = {
      sources,
      convert: (type) => this.convert(type),
      share: (wanted, schema) =>
        this.components.add({ wanted: wanted.replace(/[^\w.-]+/g, '_'), file: '', schema }),
      warn: (node, problem) =>
        this.warnings.add(node ? `${placeOf(node, sources)}: ${problem}.` : `${problem}.`),
    }
  }

  /** Gives undefined for a type that JSON has no form for. */
  schemaOf({ type, substitutions }: Typed): JsonObject | undefined {
    return this.withContext(substitutions, () => this.convert(type))
  }

  /** Gives the properties of a type one by one, as parameters need them. */
  fieldsOf({ type, substitutions }: Typed): Field[] {
    const meant = substitutions?.get(type)
    if (meant) return this.fieldsOf(meant)
    const own = this.sources.checker.getNonNullableType(type)
    return this.withContext(substitutions, (context) => {
      if (!isOpen(type))
        return uniteFields(membersOf(own).map((member) => fieldsOf(member, context)))
      const { properties, required } = this.whole(type)
      return Object.entries(asObject(properties)).map(([name, schema]) => ({
        name,
        schema: asObject(schema),
        required: asArray(required).includes(name),
      }))
    })
  }

  withContext<T>(substitutions: Substitutions | undefined, convert: (context: Context) => T): T {
    this.substitutions = substitutions
    const result = convert(this.context)
    this.substitutions = undefined
    for (const job of this.queue) job()
    this.queue.length = 0
    this.endless.clear()
    return result
  }

  private convert(type: ts.Type): JsonObject | undefined {
    const { checker } = this.sources
    if (type.flags & LEFT_OUT) return undefined
    this.graph.add(this.path.at(-1), type)
    const primitive = convertPrimitive(type, checker)
    if (primitive) return primitive
    if (isOpen(type) || type.flags & ts.TypeFlags.Instantiable) return this.convertParameter(type)
    if (type.getCallSignatures().length + type.getConstructSignatures().length > 0) return undefined
    // A brand is an object that is never there.
    const branded =
      type.isIntersection() &&
      type.types.find(
        (each) =>
          !(each.flags & ts.TypeFlags.Object) ||
          checker.isArrayLikeType(each) ||
          convertPrimitive(each, checker),
      )
    if (branded && !(branded.flags & (ts.TypeFlags.TypeParameter | ts.TypeFlags.NonPrimitive)))
      return this.convert(branded)

    const known = this.refs.get(type)
    if (known) return { ...known }
    const name = nameOf(type, this.sources)
    return name ? this.convertNamed(type, name) : this.convertNameless(type)
  }

  /** With `isWhole`, a named type is written out and not referred to. */
  private convertParameter(type: ts.Type, isWhole = false): JsonObject | undefined {
    const outer = this.substitutions
    const meant = outer?.get(type)
    if (meant) {
      this.substitutions = meant.substitutions
      const schema = isWhole ? this.whole(meant.type) : this.convert(meant.type)
      this.substitutions = outer
      return schema
    }
    const applied = applyUtility(
      type,
      (each) => this.convert(each),
      (each) => this.whole(each),
    )
    if (applied) return applied
    this.unresolved++
    const constraint = this.sources.checker.getBaseConstraintOfType(type)
    return constraint && !isOpen(constraint) && constraint !== type ? this.convert(constraint) : {}
  }

  private whole(type: ts.Type): JsonObject {
    return (isOpen(type) ? this.convertParameter(type, true) : this.expand(type, undefined)) ?? {}
  }

  private convertNamed(type: ts.Type, { text, declaration, isGeneric }: Name): JsonObject {
    const component: Component = {
      wanted: text,
      file: fileOf(declaration, this.sources),
      schema: {},
    }
    const ref = this.components.add(component)
    this.refs.set(type, ref)
    const fill = (): void => {
      const schema = this.expand(type, text) ?? {}
      component.schema = withDoc(schema, docOf(declaration), (problem) =>
        this.context.warn(declaration, problem),
      )
    }
    if (isGeneric) fill()
    else this.queue.push(fill)
    return { ...ref }
  }

  /** A type with no name is written in place, unless it turns out to contain itself. */
  private convertNameless(type: ts.Type): JsonObject | undefined {
    const start = this.path.lastIndexOf(type)
    const { checker } = this.sources
    const isHolder = !type.isUnion() && !checker.isArrayType(type)
    if (start >= 0 && (isHolder || this.path.indexOf(type) < start)) {
      const ref =
        this.selfReferences.get(type) ??
        this.components.add({
          wanted: type.aliasSymbol?.name.replace(/\W/g, '') ?? 'Recursive',
          file: '',
          schema: {},
        })
      this.selfReferences.set(type, ref)
      return { ...ref }
    }
    const schema = this.expand(type, undefined)
    const ref = start < 0 ? this.selfReferences.get(type) : undefined
    const component = ref && this.components.behind(ref)
    if (!ref || !component) return schema
    component.schema = schema ?? {}
    this.selfReferences.delete(type)
    if (!this.substitutions?.size) this.refs.set(type, ref)
    return { ...ref }
  }

  private expand(type: ts.Type, name: string | undefined): JsonObject | undefined {
    const { checker } = this.sources
    const originOf = (each: ts.Type): ts.Symbol | undefined =>
      checker.isArrayType(each) ? undefined : (each.aliasSymbol ?? each.getSymbol())
    const origin = originOf(type)
    const nesting = origin ? this.path.filter((each) => originOf(each) === origin).length : 0
    // Once a type is known to be endless its other branches are cut early, or they would multiply.
    if (
      nesting >= (this.endless.has(origin) ? 2 : MAX_EXPANSIONS) ||
      this.path.length >= MAX_DEPTH
    ) {
      this.endless.add(origin)
      const what = origin?.name.startsWith('__') === false ? `the type ${origin.name}` : 'a type'
      this.context.warn(
        origin?.declarations?.[0],
        `${what} expands without end, and accepts anything past ${MAX_EXPANSIONS} levels`,
      )
      return {}
    }

    this.path.push(type)
    try {
      if (type.isUnion()) return convertUnion(type, name, this.context)
      const toJSON = typeOfProperty(type, 'toJSON', checker)
        ?.getCallSignatures()[0]
        ?.getReturnType()
      if (toJSON && toJSON !== type) return this.convert(toJSON)
      return convertArray(type, this.context) ?? this.convertRecord(type)
    } finally {
      this.path.pop()
    }
  }

  /** `{ ...item, id }` in a generic function is `T & { id }`, whose `T` the checker cannot open. */
  private convertRecord(type: ts.Type): JsonObject {
    const schema = convertObject(type, this.context)
    const open = type.isIntersection()
      ? type.types.filter((each) => this.substitutions?.has(each))
      : []
    return open.length > 0
      ? { allOf: [...open.map((each) => this.convert(each) ?? {}), schema] }
      : schema
  }
}
