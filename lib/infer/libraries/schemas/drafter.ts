// Runs in the app's thread, and walks a library's schema.
import {
  asArray,
  asObject,
  canonicalJson,
  isObject,
  setOwn,
  type JsonObject,
} from '../../../schema/json'
import type { Side } from '../../../schema/standard'
import { unite } from '../../../schema/union'
import { isObjectLike } from '../../live/descriptors'
import type { Named, Probing } from '../library'
import type { Draft, Drafted } from './draft'
import { isPlainData } from './keywords'
import { markOf } from './stand-ins'
import { adding, ANYTHING, withRule } from './steps'

/** Such a name tells a reader of the document nothing. */
const PLAIN_NAME = /^(?:schemas?|body|query|params|headers|rules|validat(?:e|or|ion)(?:Schema)?)$/i
const RECURSIVE = { name: 'Recursive', file: '' }
const MAX_DEPTH = 48
/** A function that makes a new schema for each level of a tree never meets one again. */
const MAX_NODES = 20_000
const ids = new WeakMap<object, Map<string, string>>()
let count = 0

/** Is the same in every draft, so that a part is finished once. */
function idOf(node: object, form = ''): string {
  const known = ids.get(node) ?? new Map<string, string>()
  const id = known.get(form) ?? String(count++)
  ids.set(node, known.set(form, id))
  return id
}

/** The parts of one draft. */
export class Parts {
  readonly all: Draft['parts'] = {}

  constructor(private readonly probing: Probing) {}

  /** Gives a reference for the schema of a record that has a name. `options` are for one that depends on them. */
  named(node: unknown, schema: JsonObject, options?: string[], fallback?: Named): JsonObject {
    if (!isObjectLike(node) || !isRecord(schema)) return schema
    const found = this.probing.nameOf(node)
    const named = found && !PLAIN_NAME.test(found.name) ? found : fallback
    return named ? this.add(node, schema, named, options) : schema
  }

  add(node: object, schema: JsonObject, named: Named, options?: string[]): JsonObject {
    const $ref = idOf(node, options && canonicalJson([options, schema]))
    this.all[$ref] = { schema, named, source: idOf(node), options: options ?? [] }
    return { $ref }
  }

  readonly open = (schema: JsonObject): JsonObject =>
    this.all[String(schema.$ref)]?.schema ?? schema
}

/** Drafts the schemas of a library in which each means the same wherever it is used. */
export class Drafter {
  private readonly parts: Parts
  private readonly done = new Map<object, Drafted>()
  private readonly active = new Set<object>()
  private readonly recursive = new Set<object>()

  constructor(
    readonly probing: Probing,
    readonly side: Side,
    private readonly convert: (node: object, drafter: Drafter) => Drafted,
  ) {
    this.parts = new Parts(probing)
  }

  draft(root: unknown): Draft {
    return { ...this.of(root), parts: this.parts.all }
  }

  /** `name` is one that the schema gives itself. */
  of(node: unknown, name?: string): Drafted {
    if (!isObjectLike(node) || this.active.size > MAX_DEPTH) return ANYTHING
    const known = this.done.get(node)
    if (known ?? this.done.size > MAX_NODES) return known ?? ANYTHING
    if (this.active.has(node)) {
      this.recursive.add(node)
      return { schema: { $ref: idOf(node) } }
    }
    this.active.add(node)
    const own = this.convert(node, this)
    this.active.delete(node)
    const given = name ? { name, file: '' } : undefined
    const schema = this.recursive.has(node)
      ? this.parts.add(node, own.schema, this.probing.nameOf(node) ?? given ?? RECURSIVE)
      : this.parts.named(node, own.schema, undefined, given)
    const drafted = { ...own, schema }
    this.done.set(node, drafted)
    return drafted
  }

  /** `others` is the schema of the fields that are not named, or whether they are let through. */
  object(shape: unknown, others?: unknown): Drafted {
    const properties: JsonObject = {}
    const required: string[] = []
    for (const [name, field] of Object.entries(asObject(shape))) {
      const { schema, isOptional } = this.of(field)
      setOwn(properties, name, schema)
      if (!isOptional) required.push(name)
    }
    const rest = isObjectLike(others) ? this.of(others).schema : others
    const additionalProperties = isObject(rest) ? asOthers(rest) : rest
    return {
      schema: {
        type: 'object',
        ...(Object.keys(properties).length > 0 && { properties }),
        ...(required.length > 0 && { required }),
        ...(additionalProperties !== undefined && { additionalProperties }),
      },
    }
  }

  array(item: unknown): Drafted {
    const items = this.of(item).schema
    return { schema: { type: 'array', ...(Object.keys(items).length > 0 && { items }) } }
  }

  tuple(items: unknown, rest: unknown): Drafted {
    const all = asArray(items).map((each) => this.of(each))
    const schema = {
      type: 'array',
      ...(all.length > 0 && { prefixItems: all.map((each) => each.schema) }),
      minItems: all.findLastIndex(({ isOptional }) => !isOptional) + 1,
      ...(isObjectLike(rest) && { items: this.of(rest).schema }),
      ...(rest === false && { maxItems: all.length }),
    }
    return { schema }
  }

  union(options: unknown): Drafted {
    const all = asArray(options).map((each) => this.of(each))
    if (all.length === 0) return ANYTHING
    return {
      schema: unite(all.map(({ schema }) => schema).filter((each) => !each.not)),
      isOptional: all.some(({ isOptional }) => isOptional),
      isConverted: all.some(({ isConverted }) => isConverted),
    }
  }

  intersection(members: unknown[]): Drafted {
    const all = members.map((each) => this.of(each))
    const opened = all.map(({ schema }) => this.parts.open(schema))
    const entries = opened.flatMap(({ properties }) => Object.entries(asObject(properties)))
    const properties = Object.fromEntries(entries)
    const isDisjoint =
      opened.every((each) => each.type === 'object' && !('additionalProperties' in each)) &&
      Object.keys(properties).length === entries.length
    const required = opened.flatMap((each) => asArray(each.required))
    return {
      schema: isDisjoint
        ? { type: 'object', properties, ...(required.length > 0 && { required }) }
        : { allOf: all.map(({ schema }) => schema) },
      isOptional: all.every(({ isOptional }) => isOptional),
    }
  }

  /** A value that is a function is left out. */
  defaulted(inner: Drafted, value: unknown): Drafted {
    if (this.side === 'output') return { ...inner, isOptional: false }
    const isTold = isPlainData(value) && !inner.isConverted
    return { ...(isTold ? adding(inner, { default: value }) : inner), isOptional: true }
  }

  /** What a function of the app's returns is not known. */
  transformed(inner: Drafted): Drafted {
    return { ...(this.side === 'input' ? inner : ANYTHING), isConverted: true }
  }

  ruled(inner: Drafted, kind: 'returns' | 'reports', fn: unknown): Drafted {
    if (typeof fn !== 'function' || inner.isConverted) return inner
    return withRule(inner, {
      kind,
      fn: markOf(fn, this.probing) ?? { $rule: this.probing.refer(fn) },
    })
  }
}

function isRecord({ properties, anyOf, oneOf, allOf }: JsonObject): boolean {
  const members = asArray(anyOf ?? oneOf ?? allOf).map(asObject)
  return (
    !!properties || (members.length > 1 && members.every((each) => each.properties ?? each.$ref))
  )
}

function asOthers(schema: JsonObject): JsonObject | boolean {
  return schema.not ? false : Object.keys(schema).length === 0 || schema
}
