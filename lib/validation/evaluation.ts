import { asArray, asObject, getOwn, isObject, type JsonObject } from '../schema/json'
import { toPattern, type Pattern } from './pattern'

type Test = (value: unknown) => boolean

const BRANCHING = ['anyOf', 'oneOf', 'if', 'dependentSchemas', 'dependencies']

/** Tells which prepared schemas apply to a value, and so which of its members they speak of. */
export class Evaluation {
  private readonly tests = new Map<unknown, Test>()
  private readonly fixed = new Map<unknown, JsonObject[]>()
  private readonly flagged = new Map<unknown, boolean>()
  private readonly patterns = new Map<string, Pattern>()
  /** Without these, each level of a recursive union would double the work. */
  private verdicts: WeakMap<object, Map<unknown, boolean>> | undefined

  constructor(
    private readonly targets: ReadonlyMap<unknown, unknown>,
    private readonly compile: (schema: JsonObject) => Test,
  ) {}

  /** Is called ahead of each check, since a value may have changed since the last. */
  forget(): void {
    this.verdicts = undefined
  }

  /** Gives a schema, what it takes in, and the branches that the value meets. */
  partsFor(schema: unknown, value: unknown): JsonObject[] {
    const known = this.fixed.get(schema)
    if (known) return known
    const parts = this.open(schema, (part) => this.branchesFor(part, value))
    const isFixed = !parts.some((part) => BRANCHING.some((keyword) => keyword in part))
    if (isFixed) this.fixed.set(schema, parts)
    return parts
  }

  /** Any member of a union counts, or null could be written to a nullable property. */
  isReadOnly(schema: unknown): boolean {
    let flag = this.flagged.get(schema)
    if (flag === undefined) {
      const parts = this.open(schema, ({ anyOf, oneOf }) => [...asArray(anyOf), ...asArray(oneOf)])
      this.flagged.set(schema, (flag = parts.some((part) => part.readOnly === true)))
    }
    return flag
  }

  /** Gives what one schema says of a property, `unevaluatedProperties` aside. */
  ofProperty(part: JsonObject, name: string): unknown[] {
    const own = getOwn(part.properties, name)
    const found: unknown[] = own === undefined ? [] : [own]
    if (isObject(part.patternProperties)) {
      for (const [source, schema] of Object.entries(part.patternProperties)) {
        if (!this.patterns.has(source)) this.patterns.set(source, toPattern(source))
        if (this.patterns.get(source)?.test(name)) found.push(schema)
      }
    }
    const isAdditional = found.length === 0 && part.additionalProperties !== undefined
    return isAdditional ? [part.additionalProperties] : found
  }

  /** Gives what one schema says of an item by its position. */
  ofItem(part: JsonObject, index: number): unknown[] {
    const schema = asArray(part.prefixItems)[index] ?? part.items
    return schema === undefined ? [] : [schema]
  }

  unevaluatedProperties(schema: JsonObject, value: JsonObject): string[] {
    const parts = this.partsFor(schema, value)
    if (parts.some((part) => part !== schema && 'unevaluatedProperties' in part)) return []
    return Object.keys(value).filter(
      (name) => !parts.some((part) => this.ofProperty(part, name).length > 0),
    )
  }

  unevaluatedItems(schema: JsonObject, value: unknown[]): number[] {
    const parts = this.partsFor(schema, value)
    if (parts.some((part) => part !== schema && 'unevaluatedItems' in part)) return []
    const evaluates = (part: JsonObject, index: number): boolean =>
      this.ofItem(part, index).length > 0 || this.passes(part.contains, value[index])
    return [...value.keys()].filter((index) => !parts.some((part) => evaluates(part, index)))
  }

  private open(schema: unknown, branchesOf: (part: JsonObject) => unknown[]): JsonObject[] {
    const reached = new Set([schema])
    for (const part of reached) {
      if (!isObject(part)) continue
      const inner = [this.targets.get(part.$ref), ...asArray(part.allOf), ...branchesOf(part)]
      for (const each of inner) reached.add(each)
    }
    return [...reached].filter(isObject)
  }

  private branchesFor(part: JsonObject, value: unknown): unknown[] {
    const members = [...asArray(part.anyOf), ...asArray(part.oneOf)]
    const branches = members.filter((member) => this.passes(member, value))
    if (part.if !== undefined) {
      branches.push(...(this.passes(part.if, value) ? [part.if, part.then] : [part.else]))
    }
    for (const dependents of [part.dependentSchemas, part.dependencies]) {
      for (const [name, schema] of Object.entries(asObject(dependents))) {
        if (isObject(value) && Object.hasOwn(value, name)) branches.push(schema)
      }
    }
    return branches
  }

  private passes(schema: unknown, value: unknown): boolean {
    if (!isObject(schema)) return schema === true
    let test = this.tests.get(schema)
    if (!test) this.tests.set(schema, (test = this.compile(schema)))
    if (typeof value !== 'object' || value === null) return test(value)
    const verdicts = (this.verdicts ??= new WeakMap<object, Map<unknown, boolean>>())
    const own = verdicts.get(value) ?? new Map<unknown, boolean>()
    verdicts.set(value, own)
    if (!own.has(schema)) own.set(schema, test(value))
    return own.get(schema) === true
  }
}
