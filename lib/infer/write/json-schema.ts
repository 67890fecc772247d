// What `JSON.stringify` makes of a value: from what was put into it, or else from its type.
import { ts } from 'ts-morph'
import {
  asArray,
  asObject,
  getOwn,
  isObject,
  setOwn,
  without,
  type JsonObject,
} from '../../schema/json'
import type { Typed } from '../../typescript/convert/context'
import { membersOf, typeOfProperty } from '../../typescript/program'
import { isTelling } from '../declared/telling'
import { isSymbol } from '../live/protocol'
import { findMember } from '../run/classes'
import { isPresent } from '../run/facts'
import { typesOf } from '../run/hints'
import { behaviourOf, type Machine } from '../run/machine'
import { current, HIDDEN, opened } from '../run/members'
import { AS_BEFORE } from '../run/merge'
import type { Path } from '../run/path'
import { identityOf, type Atom, type Built, type Input, type Value } from '../run/values'
import { combine, objectSchema } from './combine'
import { shapeOfLive, shapeOfRecords } from './live-shape'
import { sentAs } from './sent-types'
import { trusted } from './trusted'

const MAX_DEPTH = 10

/** A schema, or none for what JSON leaves out, and whether the value may be left out. */
interface Written {
  schema: JsonObject | undefined
  isOptional: boolean
}

const ABSENT: Written = { schema: undefined, isOptional: true }
const ANYTHING: Written = { schema: {}, isOptional: true }

export class JsonWriter {
  /** Counts what a model has described. A type that the app declares does not outrank that. */
  modelled = 0
  private readonly active: Atom[] = []

  constructor(
    private readonly machine: Machine,
    private readonly path: Path,
    private readonly ofInput: (key: string) => JsonObject | undefined = () => undefined,
  ) {}

  /** `expected` is the type of the place that the value goes to. */
  write(value: Value, expected?: Typed): Written {
    const all = value
      .flatMap((atom) => current(atom, this.path))
      .map((atom) => {
        const before = this.modelled
        return { ...this.ofAtom(atom, expected), isModelled: this.modelled > before }
      })
    const schemas = trusted(all, this.machine.app)
    return {
      schema: schemas.length > 0 ? combine(schemas) : undefined,
      isOptional: all.some(({ isOptional }) => isOptional),
    }
  }

  private ofAtom(atom: Atom, expected: Typed | undefined): Written {
    if (atom.kind === 'literal') {
      const { value } = atom
      if (value === undefined || isSymbol(value)) return ABSENT
      return sure(
        typeof value === 'bigint'
          ? { type: 'integer' }
          : { type: value === null ? 'null' : typeof value },
      )
    }
    if (atom.kind === 'closure' || atom.kind === 'native') return ABSENT
    if (atom.kind === 'promise' || atom.kind === 'regexp') return sure({ type: 'object' })
    if (
      this.active.length >= MAX_DEPTH ||
      this.active.includes(identityOf(atom)) ||
      atom === AS_BEFORE
    )
      return ANYTHING
    // What a test has found falsy is mostly absent.
    if (atom.truth === false) return ABSENT
    this.active.push(identityOf(atom))
    try {
      const written = behaviourOf(atom)?.json?.(atom, this.path, this.machine)
      if (written) {
        this.modelled++
        return this.write(written)
      }
      if (atom.kind === 'built') return this.ofBuilt(atom, expected)
      const base = atom.kind === 'input' ? this.ofField(atom) : this.ofOpaque(atom, expected)
      return base.schema ? { ...base, schema: this.withChanges(base.schema, atom) } : base
    } finally {
      this.active.pop()
    }
  }

  private ofField(atom: Input): Written {
    if (atom.as === 'number' || atom.as === 'length') return sure({ type: 'number' })
    if (atom.as === 'text' || atom.as === 'typeof') return sure({ type: 'string' })
    const isThere =
      !!atom.truth ||
      !!atom.isDefined ||
      isPresent(this.path.facts.get(atom.key)) ||
      atom.key.startsWith('params')
    const typed = this.ofTypes([...typesOf(atom, this.machine.app.sources.checker)], atom)
    if (typed) return { ...typed, isOptional: typed.isOptional && !isThere }
    return { schema: (atom.as ? undefined : this.ofInput(atom.key)) ?? {}, isOptional: !isThere }
  }

  private ofOpaque(atom: Atom, expected: Typed | undefined): Written {
    const { checker } = this.machine.app.sources
    const known = atom.kind === 'unknown' ? atom : undefined
    const isOptional = !!known?.isOptional && !atom.truth
    // A bare type is all that an operator tells, and a declared one may add a format or a list of values.
    if (known?.schema) {
      if (Object.keys(known.schema).length > 1 || known.schema.$ref)
        this.modelled += Number(!!(known.schema.properties ?? known.schema.$ref))
      return { schema: atom.truth ? withoutNull(known.schema) : known.schema, isOptional }
    }
    const live = atom.kind === 'foreign' ? atom.live : known?.itemOf
    const types = [...typesOf(atom, checker), ...(expected ? [expected] : [])]
    const typed = this.ofTypes(live ? types.filter(({ type }) => !isGuessed(type)) : types, atom)
    const isUntold = isVague(typed?.schema ?? {})
    const shapeOf = known ? shapeOfRecords : shapeOfLive
    const shape = live && isUntold ? shapeOf(live, this.machine) : undefined
    if (shape) return { schema: shape, isOptional }
    const field = isUntold && known?.memberOf ? this.ofStoredField(...known.memberOf) : undefined
    return field ?? (typed ? { ...typed, isOptional: typed.isOptional || isOptional } : ANYTHING)
  }

  private ofStoredField(record: Atom, name: string): Written | undefined {
    const { schema, isOptional } = this.ofOpaque(record, undefined)
    const { properties, required } = opened(schema, this.machine) ?? {}
    const field = getOwn(properties, name)
    if (!isObject(field)) return undefined
    return { schema: field, isOptional: isOptional || !asArray(required).includes(name) }
  }

  /** Converts the first type that can be converted in full, or else the first that says anything. */
  private ofTypes(candidates: Typed[], atom: Atom): Written | undefined {
    const { converter, sources } = this.machine.app
    let second: Written | undefined
    for (const typed of candidates) {
      const isDefined =
        !!atom.truth || (atom.kind === 'unknown' && !!atom.isDefined) || atom.kind === 'foreign'
      const type = isDefined ? sources.checker.getNonNullableType(typed.type) : typed.type
      const { schema, isResolved } = sentAs({ ...typed, type }, converter)
      if (!schema || isVague(schema)) {
        second ??= schema && sure(schema)
        continue
      }
      const written = {
        schema,
        isOptional: membersOf(type).some(({ flags }) => flags & ts.TypeFlags.VoidLike),
      }
      if (isResolved) return written
      if (!second || isVague(second.schema ?? {})) second = written
    }
    return second?.schema && Object.keys(second.schema).length > 0 ? second : undefined
  }

  /** Lays what a path has set and deleted over a schema. */
  private withChanges(schema: JsonObject, atom: Atom): JsonObject {
    const { properties } = this.path.contentOf(atom)
    if (properties.size === 0) return schema
    const base = opened(schema, this.machine) ?? {}
    return base.type === 'array' ? schema : this.withProperties(base, properties, undefined)
  }

  private withProperties(
    base: JsonObject,
    changes: ReadonlyMap<string, Value>,
    expected: Typed | undefined,
  ): JsonObject {
    const { checker } = this.machine.app.sources
    const properties = { ...asObject(base.properties) }
    const required = new Set(asArray(base.required).map(String))
    for (const [name, value] of changes) {
      if (name.startsWith(HIDDEN)) continue
      const type = expected && typeOfProperty(expected.type, name, checker)
      const typed = type && { type, substitutions: expected.substitutions }
      const isGetter = value.some((atom) => atom.kind === 'closure' && ts.isGetAccessor(atom.node))
      const own = isGetter
        ? ANYTHING
        : this.write(
            value.filter((atom) => atom !== AS_BEFORE),
            typed && isTelling(typed, checker) ? typed : undefined,
          )
      const before = value.includes(AS_BEFORE) ? getOwn(properties, name) : undefined
      const schemas = [own.schema, before].filter(isObject)
      if (schemas.length > 0) setOwn(properties, name, combine(schemas))
      else Reflect.deleteProperty(properties, name)
      if (own.isOptional || !own.schema) required.delete(name)
      else if (!value.includes(AS_BEFORE)) required.add(name)
    }
    return objectSchema(
      properties,
      Object.keys(properties).filter((name) => required.has(name)),
    )
  }

  private ofBuilt(atom: Built, expected: Typed | undefined): Written {
    const { machine, path } = this
    const { checker } = machine.app.sources
    const content = path.contentOf(atom)
    const toJSON =
      content.properties.get('toJSON') ??
      (atom.maker && findMember(atom.maker, 'toJSON', false, machine))
    if (toJSON) {
      const { returned } = machine.attempt(() =>
        machine.call(toJSON, [], path.fork(), { self: [atom] }),
      )
      const schemas = returned
        .map(
          (each) =>
            new JsonWriter(machine, each.path, this.ofInput).write(
              each.value.filter((one) => identityOf(one) !== identityOf(atom)),
            ).schema,
        )
        .filter(isObject)
      return sure(combine(schemas))
    }
    const types = [...(expected ? [expected] : []), ...typesOf(atom, checker)].flatMap((typed) =>
      membersOf(checker.getNonNullableType(typed.type)).map((type) => ({
        ...typed,
        type,
        written: undefined,
      })),
    )
    if (atom.classes?.includes('Set')) return sure({ type: 'object' })
    if (atom.isArray) {
      const list = types.find(
        ({ type }) =>
          checker.isArrayType(type) &&
          isTelling({ type: type.getNumberIndexType() ?? checker.getAnyType() }, checker),
      )
      const type = list?.type.getNumberIndexType()
      const itemType = type && { type, substitutions: list?.substitutions }
      const element = content.items?.flat() ?? content.element ?? []
      const written = element.length > 0 ? this.write(element, itemType) : undefined
      // In an array, JSON has null for what is absent.
      const gap = written?.isOptional && content.items ? [{ type: 'null' }] : []
      const items = written
        ? combine([written.schema, ...gap].filter(isObject))
        : itemType && sentAs(itemType, machine.app.converter).schema
      return sure({ type: 'array', ...(items && Object.keys(items).length > 0 && { items }) })
    }

    const fitting = types.filter(({ type }) => this.fits(atom, type))
    const before = this.modelled
    const shown = [...content.properties].filter(([name]) => !atom.maker || !name.startsWith('#'))
    const schema = this.withProperties(this.ofRest(content.rest), new Map(shown), fitting[0])
    if (this.modelled > before) return sure(schema)
    // A type that the app has named brings that name, its comments and its literal values.
    const named = fitting
      .map((typed) => sentAs(typed, machine.app.converter).schema)
      .find((each) => each?.$ref && this.saysAsMuch(each, schema))
    // `{} as Pet` is filled in ways that were not followed.
    const [first] = typesOf(atom, checker)
    const isCast =
      shown.length === 0 &&
      !!first &&
      membersOf(first.type).length === 1 &&
      !this.fits(atom, first.type)
    const isBare = !schema.properties && (!!content.rest || isCast)
    return sure(named ?? (isBare ? this.ofTypes(types, atom)?.schema : undefined) ?? schema)
  }

  private ofRest(rest: Value | undefined): JsonObject {
    const all = (rest ?? []).map((atom) => opened(this.write([atom]).schema, this.machine) ?? {})
    const properties = Object.assign(
      {},
      ...all.map((each) => asObject(each.properties)),
    ) as JsonObject
    const isInAll = (name: string): boolean =>
      all.every((each) => asArray(each.required).includes(name))
    return { properties, required: Object.keys(properties).filter(isInAll) }
  }

  /** Tells whether an object has no property that a type lacks, and lacks none that it needs. */
  private fits(atom: Built, type: ts.Type): boolean {
    const { properties, rest } = this.path.contentOf(atom)
    const has = (name: string): boolean =>
      !!properties.get(name)?.some((each) => each.kind !== 'literal' || each.value !== undefined)
    const names = [...properties.keys()].filter((name) => !name.startsWith(HIDDEN) && has(name))
    const needed = type
      .getProperties()
      .filter(({ flags }) => flags & ts.SymbolFlags.Property && !(flags & ts.SymbolFlags.Optional))
    const isRecord =
      !!(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection)) &&
      !this.machine.app.sources.checker.isArrayLikeType(type)
    return (
      isRecord &&
      names.every((name) => type.getProperty(name)) &&
      needed.every(({ name }) => has(name) || (!!rest && !properties.has(name)))
    )
  }

  private saysAsMuch(named: JsonObject, own: JsonObject): boolean {
    const declared = asObject(opened(named, this.machine)?.properties)
    return Object.entries(asObject(own.properties)).every(([name, schema]) => {
      const other = getOwn(declared, name)
      return isObject(other) && (!isVague(other) || isVague(asObject(schema)))
    })
  }
}

function sure(schema: JsonObject): Written {
  return { schema, isOptional: false }
}

/** Tells a schema that says no more than "anything", "an object" or "an array". */
export function isVague(schema: JsonObject): boolean {
  const {
    type,
    items,
    additionalProperties: others,
    anyOf,
    ...rest
  } = without(schema, 'description')
  const isOpen = (inner: unknown): boolean =>
    inner === undefined || (isObject(inner) && Object.keys(inner).length === 0)
  const isContainer = [type ?? 'object']
    .flat()
    .every(
      (each) => each === 'object' || each === 'array' || (each === 'null' && Array.isArray(type)),
    )
  return isContainer && !anyOf && isOpen(items) && isOpen(others) && Object.keys(rest).length === 0
}

/** In JavaScript, the type of a list of records is only that of its first content. */
function isGuessed(type: ts.Type): boolean {
  return membersOf(type).some((each) => {
    const made = (each.getNumberIndexType() ?? each).getSymbol()?.valueDeclaration
    const isSeed =
      !!made && ts.isObjectLiteralExpression(made) && ts.isArrayLiteralExpression(made.parent)
    return isSeed && !!(made.flags & ts.NodeFlags.JavaScriptFile)
  })
}

function withoutNull(schema: JsonObject): JsonObject {
  if (!Array.isArray(schema.type)) return schema
  const types = asArray(schema.type).filter((each) => each !== 'null')
  return { ...schema, type: types.length === 1 ? types[0] : types }
}
