import { ts } from 'ts-morph'
import { asArray, asObject, type JsonObject } from '../../schema/json'
import { legalName } from '../../schema/pointer'
import { unite } from '../../schema/union'
import { TypeGraph } from '../missing'
import { fileOf, membersOf, locationOf, typeOfProperty, type Sources } from '../program'
import { alternativesOf } from './alternatives'
import { convertArray } from './arrays'
import { bigintAsJson } from './bigints'
import { Components, type Component } from './components'
import type { Context, Substitutions, Typed } from './context'
import { convertFlags } from './flags'
import { carriersOf, convertCarriers } from './intersections'
import { nameOf, nameWithAliases, type Name } from './names'
import {
  argumentsOf,
  docOfNote,
  hiddenRulesIn,
  replacementOf,
  withNotes,
  type HiddenRule,
} from './notes'
import { convertObject, fieldsOf, uniteFields, type Field } from './objects'
import { convertPrimitive, isBinaryType } from './primitives'
import { bytesAsJson, markSent, SentSchemas } from './sent'
import { convertUnion, presentMemberOf } from './unions'
import { applyUtility, isOpen } from './utilities'
import { read, typeOf, type Note, type Reading, type Written } from './written'
import { convertZodError } from './zod-error'

export interface SchemaOptions {
  /** The value goes through `JSON.stringify`, so bytes are not binary and a bigint has its `toJSON`. */
  asJson?: boolean
}

/** How often a generic type may nest in itself, with new arguments each time, before it is cut. */
const MAX_EXPANSIONS = 12
const MAX_DEPTH = 100
const MAX_STAND_INS = 6

const LEFT_OUT = ts.TypeFlags.VoidLike | ts.TypeFlags.Never | ts.TypeFlags.ESSymbolLike

/** Converts TypeScript types to JSON Schema 2020-12 of what `JSON.stringify` makes of their values. */
export class Converter {
  readonly components = new Components()
  readonly graph = new TypeGraph()
  readonly warnings = new Set<string>()
  /** Counts the type parameters that were met and whose arguments are not known. */
  unresolved = 0
  /** One type has a component for each set of rules that its arguments were written with. */
  private readonly refs = new Map<ts.Type, Map<string, JsonObject>>()
  /** The declarations whose comments a component has, so that a reference does not repeat them. */
  private readonly noted = new Map<Component | undefined, Note[]>()
  /** Is made with the first value that differs in JSON. Most projects have none. */
  private sent: SentSchemas | undefined
  /** Named types wait here, since a chain of them can be longer than the call stack. */
  private readonly queue: (() => void)[] = []
  private readonly path: ts.Type[] = []
  private readonly selfReferences = new Map<ts.Type, JsonObject>()
  private readonly referred = new Map<ts.Symbol, JsonObject>()
  private readonly endless = new Set<ts.Symbol | undefined>()
  private standIns = 0
  private substitutions: Substitutions | undefined
  private readonly context: Context

  constructor(readonly sources: Sources) {
    this.context = {
      sources,
      convert: (type, written, outer) => this.convert(type, written, outer),
      share: (wanted, schema) =>
        this.components.add({ wanted: wanted.replace(/[^\w.-]+/g, '_'), file: '', schema }),
      refer: (symbol) => this.refer(symbol),
      warn: (node, problem) =>
        this.warnings.add(node ? `${locationOf(node, sources)}: ${problem}.` : `${problem}.`),
    }
  }

  /** Gives undefined for a type that JSON has no form for. */
  schemaOf(
    { type, substitutions, written }: Typed,
    { asJson }: SchemaOptions = {},
  ): JsonObject | undefined {
    const schema = this.withContext(substitutions, () => this.convert(type, written))
    return schema && asJson && this.sent ? this.sent.of(schema) : schema
  }

  /** Gives the properties of a type one by one, as parameters need them. */
  fieldsOf({ type, substitutions, written = [] }: Typed): Field[] {
    const meant = substitutions?.get(type)
    if (meant) return this.fieldsOf(meant)
    const { checker } = this.sources
    const own = checker.getNonNullableType(type)
    return this.withContext(substitutions, (context) => {
      const fieldsIn = (member: ts.Type, forms: Written[]): Field[][] => {
        const alternatives = alternativesOf(member, forms, checker)
        if (alternatives.length === 0)
          return [fieldsOf(member, this.formsOf(member, forms), context)]
        return alternatives.flatMap((each) => fieldsIn(member, read(each.written, checker).forms))
      }
      if (!isOpen(type)) {
        const forms = this.formsOf(own, read(written, checker).forms)
        return uniteFields(membersOf(own).flatMap((member) => fieldsIn(member, forms))).map(
          withSharedType,
        )
      }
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

  /** `outer` are the comments of the place where the type is used, such as a property's. */
  private convert(
    type: ts.Type,
    written: Written[] = [],
    outer: Note[] = [],
  ): JsonObject | undefined {
    const { checker } = this.sources
    if (type.flags & LEFT_OUT) return replacementOf(type, written, outer, this.context)
    const present = type.aliasSymbol ? undefined : presentMemberOf(type)
    if (present) return this.convert(present, written, outer)
    this.graph.add(this.path.at(-1), type)
    const { notes, forms, standIn } = read(written, checker)
    const schema = this.convertStandIn(standIn, forms) ?? this.convertBare(type, forms)
    if (!schema || notes.length + outer.length === 0) return schema

    const inside = this.noted.get(this.components.behind(schema))
    const added = inside
      ? notes
          .filter((note) => !inside.some(({ declaration }) => declaration === note.declaration))
          .map((note) => ({ ...note, isDerived: true }))
      : notes
    const all = [...outer, ...added]
    // Beside a reference, `additionalProperties` would not see the properties, and refuse them all.
    const isClosed = (note: Note): boolean =>
      !!docOfNote(note)?.tags.some(([tag]) => tag === 'additionalproperties')
    if (inside && !this.path.includes(type) && all.some(isClosed)) {
      const whole = this.expand(type, undefined, this.formsOf(type, forms)) ?? {}
      return withNotes(whole, type, [...all, ...inside], this.context)
    }
    return withNotes(schema, type, all, this.context)
  }

  /** Documents what `LilSub` names, alone or in a union. */
  private convertStandIn(standIn: Written | undefined, [form]: Written[]): JsonObject | undefined {
    const { checker } = this.sources
    const members =
      form && ts.isUnionTypeNode(form.node)
        ? form.node.types.map((node) => ({ ...form, node }))
        : []
    const isMarked = (each: Written): boolean =>
      ts.isTypeReferenceNode(each.node) &&
      !!each.node.typeArguments &&
      !!read([each], checker).standIn
    const parts = standIn ? [standIn] : members.some(isMarked) ? members : []
    if (parts.length === 0) return undefined
    // An alias may stand in for itself.
    if (this.standIns >= MAX_STAND_INS) return {}
    this.standIns++
    const schemas = parts.map((each) => this.convert(typeOf(each, checker), [each]))
    this.standIns--
    return unite(schemas.filter((each) => each !== undefined))
  }

  private convertBare(type: ts.Type, forms: Written[]): JsonObject | undefined {
    const { checker } = this.sources
    const primitive = convertPrimitive(type, checker)
    const isPlain = forms.every(({ node }) => !ts.isUnionTypeNode(node))
    if (primitive && isPlain) return this.withSentForm(primitive, type)
    const shared =
      isPlain && forms.every(({ bindings }) => !bindings) && this.refs.get(type)?.get('')
    if (shared) return { ...shared }
    const carriers = carriersOf(type, checker)
    const isParameter = isOpen(type) || !!(type.flags & ts.TypeFlags.Instantiable)
    const name =
      primitive || isParameter || carriers.length > 0 ? undefined : nameOf(type, this.sources)
    const alternatives = alternativesOf(type, forms, checker)
    // A named union is its own component, whatever the checker has merged in it.
    if (
      alternatives.length > 0 &&
      !(name && forms.some(({ node }) => node.parent === name.declaration))
    ) {
      const schemas = alternatives
        .map((each) => this.convert(each.type, each.written))
        .filter((each) => each !== undefined)
      return schemas.length > 1 ? unite(schemas) : schemas[0]
    }
    if (primitive) return this.withSentForm(primitive, type)
    if (isParameter) return this.convertParameter(type)
    if (type.getCallSignatures().length + type.getConstructSignatures().length > 0) return undefined
    if (carriers.length > 0) return convertCarriers(type, carriers, forms, this.context)

    const rules = name?.isGeneric === false ? [] : hiddenRulesIn(argumentsOf(forms), checker)
    const known = this.refs.get(type)?.get(keyOf(rules))
    if (known) return { ...known }
    return name
      ? this.convertNamed(type, name, forms, rules)
      : this.convertNameless(type, forms, rules)
  }

  private refer(symbol: ts.Symbol): JsonObject {
    const known = this.referred.get(symbol)
    if (known) return known
    const { checker } = this.sources
    const type = checker.getDeclaredTypeOfSymbol(symbol)
    const [node] = symbol.declarations ?? []
    const isNamed =
      nameOf(type, this.sources)?.declaration === node &&
      !convertPrimitive(type, checker) &&
      carriersOf(type, checker).length === 0
    const own = isNamed ? this.convert(type) : undefined
    if (own?.$ref || !node) return own ?? {}
    const file = fileOf(node, this.sources)
    const component: Component = { wanted: legalName(symbol.name), file, schema: {} }
    const ref = this.components.add(component)
    this.referred.set(symbol, ref)
    // It waits, since its own comment may refer to it.
    this.queue.push(() => (component.schema = this.convert(type, [{ node }]) ?? { not: {} }))
    return ref
  }

  private withSentForm(schema: JsonObject, type: ts.Type): JsonObject {
    const result = type.flags & ts.TypeFlags.BigIntLike ? bigintAsJson(this.sources) : undefined
    const isOther =
      result && !membersOf(result).some(({ flags }) => flags & ts.TypeFlags.BigIntLike)
    const sent = isOther ? this.convert(result) : isBinaryType(type) && bytesAsJson(type)
    if (!sent) return schema
    this.sent ??= new SentSchemas(this.components)
    return markSent(schema, sent)
  }

  /** Where it is not known how a type was written, its own declaration is the next best. */
  private formsOf(type: ts.Type, forms: Written[]): Written[] {
    if (forms.length > 0) return forms
    const node = (type.aliasSymbol ?? type.getSymbol())?.declarations?.[0]
    if (node && (type.aliasSymbol || type.isClassOrInterface()))
      return read([{ node }], this.sources.checker).forms
    return type.isIntersection() ? type.types.flatMap((side) => this.formsOf(side, [])) : []
  }

  private remember(type: ts.Type, rules: HiddenRule[], ref: JsonObject): void {
    this.refs.set(
      type,
      (this.refs.get(type) ?? new Map<string, JsonObject>()).set(keyOf(rules), ref),
    )
  }

  /** With `isWhole`, a named type is written out and not referred to. */
  private convertParameter(type: ts.Type, isWhole = false): JsonObject | undefined {
    const outer = this.substitutions
    const meant = outer?.get(type)
    if (meant) {
      this.substitutions = meant.substitutions
      const schema = isWhole ? this.whole(meant.type) : this.convert(meant.type, meant.written)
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
    return (
      (isOpen(type)
        ? this.convertParameter(type, true)
        : this.expand(type, undefined, this.formsOf(type, []))) ?? {}
    )
  }

  private convertNamed(
    type: ts.Type,
    { text, declaration, isGeneric }: Name,
    forms: Written[],
    rules: HiddenRule[],
  ): JsonObject {
    const component: Component = {
      wanted: nameWithAliases(
        text,
        rules.map((rule) => rule.declaration),
        this.sources,
      ),
      file: fileOf(declaration, this.sources),
      schema: {},
    }
    const ref = this.components.add(component)
    const own: Reading = read([{ node: declaration }], this.sources.checker)
    const notes = [{ declaration }, ...own.notes.filter((note) => note.declaration !== declaration)]
    this.remember(type, rules, ref)
    this.noted.set(component, notes)
    const fill = (): void => {
      const schema = this.expand(type, component.wanted, rules.length > 0 ? forms : own.forms) ?? {}
      component.schema = withNotes(schema, type, notes, this.context)
    }
    if (isGeneric) fill()
    else this.queue.push(fill)
    return { ...ref }
  }

  /** A type with no name is written in place, unless it turns out to contain itself. */
  private convertNameless(
    type: ts.Type,
    forms: Written[],
    rules: HiddenRule[],
  ): JsonObject | undefined {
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
    const schema = this.expand(type, undefined, this.formsOf(type, forms))
    const ref = start < 0 ? this.selfReferences.get(type) : undefined
    const component = ref && this.components.behind(ref)
    if (!ref || !component) return schema
    component.schema = schema ?? {}
    this.selfReferences.delete(type)
    if (!this.substitutions?.size) this.remember(type, rules, ref)
    return { ...ref }
  }

  private expand(
    type: ts.Type,
    name: string | undefined,
    forms: Written[],
  ): JsonObject | undefined {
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
      const special = convertFlags(type, this.sources) ?? convertZodError(type)
      if (special) return special
      if (type.isUnion()) return convertUnion(type, name, forms, this.context)
      const toJSON = typeOfProperty(type, 'toJSON', checker)
        ?.getCallSignatures()[0]
        ?.getReturnType()
      if (toJSON && toJSON !== type) return this.convert(toJSON)
      return convertArray(type, forms, this.context) ?? this.convertRecord(type, forms)
    } finally {
      this.path.pop()
    }
  }

  /** `{ ...item, id }` in a generic function is `T & { id }`, whose `T` the checker cannot open. */
  private convertRecord(type: ts.Type, forms: Written[]): JsonObject {
    const schema = convertObject(type, forms, this.context)
    const open = type.isIntersection()
      ? type.types.filter((each) => this.substitutions?.has(each))
      : []
    return open.length > 0
      ? { allOf: [...open.map((each) => this.convert(each) ?? {}), schema] }
      : schema
  }
}

function keyOf(rules: HiddenRule[]): string {
  return rules
    .map(
      ({ path, declaration }) =>
        `${path}${declaration.getSourceFile().fileName}:${declaration.pos}`,
    )
    .join()
}

/** A parameter is read by its `type`, which `Uuid | Slug` has only in its alternatives. */
function withSharedType(field: Field): Field {
  const types = new Set(asArray(field.schema.anyOf).map((each) => asObject(each).type))
  const [type] = types
  const isShared =
    types.size === 1 && typeof type === 'string' && type !== 'object' && type !== 'array'
  return isShared ? { ...field, schema: { type, ...field.schema } } : field
}
