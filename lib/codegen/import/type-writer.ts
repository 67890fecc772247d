import { RoutebookError } from '../../errors'
import { isBinary, partsOf, typesOf } from '../../schema/compose'
import { asArray, asObject, isObject, without, type JsonObject } from '../../schema/json'
import { keysOfRef, resolveRef, toRef } from '../../schema/pointer'
import { mapOwnRefs, mappingRef, mapTree } from '../../schema/walk'
import { keyOf, quote, toComment, type Identifiers } from './syntax'
import { Tagger, type Tag } from './tags'

/** The longest type of a property that an index signature repeats. Nested, they would double. */
const MAX_REPEATED = 4000

/** One member of an object type. */
export interface Member {
  name: string
  required: boolean
  /** Is given the indent of the member's own line. */
  type: (indent: string) => string
  description?: unknown
  tags?: Tag[]
}

/** Writes the schemas of an OpenAPI 3.1 document as TypeScript types. */
export class TypeWriter {
  readonly tagger: Tagger
  /** Each schema that is referred to gets an alias, by its reference. */
  private readonly names = new Map<string, string>()
  /** References that would make an alias its own part, which TypeScript refuses. */
  private readonly cut = new Set<JsonObject>()

  constructor(
    private readonly document: JsonObject,
    private readonly identifiers: Identifiers,
    readonly withComments: boolean,
  ) {
    this.tagger = new Tagger(document, (schema) => this.withNames(schema))
    for (const name of Object.keys(asObject(asObject(document.components).schemas)))
      this.nameOf(toRef('components', 'schemas', name))
  }

  /** Writes the alias of every component, and of whatever else has been referred to. */
  declarations(): string[] {
    const written: string[] = []
    for (const [ref, name] of this.names) {
      const schema = resolveRef(this.document, ref)
      const comment = this.withComments
        ? toComment(asObject(schema).description, this.tagger.tagsOf(asObject(schema)), '')
        : ''
      this.cutCycles(schema)
      written.push(`${comment}export type ${name} = ${this.write(schema, '')};\n`)
    }
    return written
  }

  isObject(schema: unknown): boolean {
    return partsOf(this.document, [schema]).always.some(
      ({ type, properties }) => type === 'object' || properties,
    )
  }

  isFile(schema: unknown): boolean {
    return partsOf(this.document, [schema]).always.some(isBinary)
  }

  /** Gives a schema for a tag, in which references are the names of types. */
  withNames(schema: unknown): unknown {
    return mapTree(schema, 'schema', (node) => {
      const named = mapOwnRefs(this.withMapping(node), (ref) =>
        ref === node.$ref || resolveRef(this.document, ref) !== undefined ? this.nameOf(ref) : ref,
      )
      // They would move the base of the references, and what `$defs` holds has types of its own.
      return without(named, '$id', '$anchor', '$schema', '$defs', 'definitions')
    })
  }

  withMappings(schema: unknown): unknown {
    return mapTree(schema, 'schema', (node) => this.withMapping(node))
  }

  /** Spells out the variants of a discriminator that would be lost: heirs, and those that are renamed. */
  private withMapping(schema: JsonObject): JsonObject {
    if (!isObject(schema.discriminator)) return schema
    const mapping = asObject(schema.discriminator.mapping)
    const mapped = Object.values(mapping).map((each) => mappingRef(String(each)))
    const members = asArray(schema.oneOf ?? schema.anyOf).map((each) => asObject(each).$ref)
    const isHeir = (other: unknown): boolean =>
      partsOf(this.document, asArray(asObject(other).allOf)).always.some(
        ({ discriminator }) => discriminator === schema.discriminator,
      )
    const implied = Object.entries(asObject(asObject(this.document.components).schemas)).flatMap(
      ([name, other]): [string, string][] => {
        const ref = toRef('components', 'schemas', name)
        const isAtRisk =
          members.length > 0 ? members.includes(ref) && this.nameOf(ref) !== name : isHeir(other)
        return isAtRisk && !mapped.includes(ref) ? [[name, ref]] : []
      },
    )
    if (implied.length === 0) return schema
    const whole = { ...Object.fromEntries(implied), ...mapping }
    return { ...schema, discriminator: { ...schema.discriminator, mapping: whole } }
  }

  hasFiles(schema: unknown): boolean {
    const fields = partsOf(this.document, [schema]).always.flatMap(({ properties }) =>
      Object.values(asObject(properties)),
    )
    return partsOf(this.document, [
      ...fields,
      ...fields.map((each) => asObject(each).items),
    ]).always.some(isBinary)
  }

  member(name: string, schema: unknown, required: boolean, more: Tag[] = []): Member {
    const tags = this.withComments ? [...this.tagger.tagsOf(asObject(schema)), ...more] : []
    return {
      name,
      required,
      type: (indent) => this.write(schema, indent),
      description: asObject(schema).description,
      tags,
    }
  }

  object(members: Member[], indent: string): string {
    const inner = `${indent}  `
    const lines = members.map(({ name, required, type, description, tags = [] }) => {
      const comment = this.withComments ? toComment(description, tags, inner) : ''
      return `${comment}${inner}${keyOf(name)}${required ? '' : '?'}: ${type(inner)};\n`
    })
    return members.length > 0 ? `{\n${lines.join('')}${indent}}` : '{}'
  }

  write(schema: unknown, indent: string): string {
    return this.alternatives(schema, indent).join(' | ') || 'never'
  }

  /** Writes a type that is safe beside `&`, `[]` or another member of a union. */
  operand(schema: unknown, indent: string): string {
    const alternatives = this.alternatives(schema, indent)
    const [only = 'never'] = alternatives
    return alternatives.length > 1 || only.includes(' & ') ? `(${alternatives.join(' | ')})` : only
  }

  /** Beside another side of an `allOf`, a bare `required` speaks of that side's fields. */
  private alternatives(schema: unknown, indent: string, isSide = false): string[] {
    if (!isObject(schema)) return schema === false ? [] : ['unknown']
    const unionOf = (members: unknown): string[] => [
      ...new Set(asArray(members).flatMap((each) => this.alternatives(each, indent))),
    ]
    const isRecord =
      !!schema.allOf && [...(typesOf(this.document, schema) ?? [])].join() === 'object'
    const factors = [
      typeof schema.$ref === 'string' && !this.cut.has(schema)
        ? [this.nameOf(schema.$ref)]
        : undefined,
      ...asArray(schema.allOf).map((each) => this.alternatives(each, indent, isRecord)),
      ...[schema.oneOf, schema.anyOf].map((members) =>
        asArray(members).length > 0 ? unionOf(members) : undefined,
      ),
    ].filter((each): each is string[] => !!each && !each.includes('unknown'))
    const own = this.own(schema, indent, factors.length > 0, isSide)
    if (own) factors.push(own)
    if (factors.length < 2) return factors[0] ?? ['unknown']
    return [
      factors
        .map((each) => (each.length === 1 ? each.join('') : `(${each.join(' | ') || 'never'})`))
        .join(' & '),
    ]
  }

  /** Writes what a schema says apart from its references and combinations. */
  private own(
    schema: JsonObject,
    indent: string,
    hasOthers: boolean,
    isSide: boolean,
  ): string[] | undefined {
    const values =
      'const' in schema
        ? [schema.const]
        : Array.isArray(schema.enum)
          ? asArray(schema.enum)
          : undefined
    if (values)
      return [
        ...new Set(
          values.map((value) => (typeof value === 'string' ? quote(value) : JSON.stringify(value))),
        ),
      ]
    const hasFields =
      !!schema.properties ||
      isObject(schema.additionalProperties) ||
      ((hasOthers || isSide) && !!schema.required)
    const implied = hasFields
      ? 'object'
      : (schema.items ?? schema.prefixItems)
        ? 'array'
        : isBinary(schema)
          ? 'string'
          : undefined
    const types = [schema.type ?? implied ?? []].flat()
    if (types.length === 0 || (hasOthers && !implied)) return undefined
    const written = types.map((type) => {
      if (type === 'object') return this.record(schema, indent)
      if (type === 'array') return this.list(schema, indent)
      if (type === 'string') return isBinary(schema) ? 'File' : 'string'
      if (type === 'integer' || type === 'number') return 'number'
      return type === 'boolean' || type === 'null' ? type : type === 'file' ? 'File' : 'unknown'
    })
    return [...new Set(written)]
  }

  private record(
    { properties, required, additionalProperties: others, patternProperties }: JsonObject,
    indent: string,
  ): string {
    const needed = new Set(asArray(required).map(String))
    const declared = new Map(Object.entries(asObject(properties)))
    const names = [...new Set([...declared.keys(), ...needed])]
    const values = [others, ...Object.values(asObject(patternProperties))].filter(isObject)
    const inner = `${indent}  `
    const members = names.map((name) => {
      const schema = declared.get(name) ?? (patternProperties ? undefined : values[0])
      const types = this.alternatives(schema, inner)
      const type = (): string => types.join(' | ') || 'never'
      return { ...this.member(name, schema, needed.has(name)), type, types }
    })
    const fields = this.object(members, indent)
    if (values.length === 0 && names.length > 0) return fields
    if (values.length === 0) return `{ [key: string]: ${others === false ? 'never' : 'unknown'} }`

    // An index signature holds for the named properties too, so it must take their types in.
    const own = this.alternatives({ anyOf: values }, inner)
    const all = [...new Set([...own, ...members.flatMap(({ types }) => types)])]
    const isOpen = all.some(
      (each) => each === 'unknown' || (each.length > MAX_REPEATED && !own.includes(each)),
    )
    const type = isOpen ? 'unknown' : all.join(' | ') || 'never'
    const comment =
      this.withComments && isObject(others) && names.length === 0 && !patternProperties
        ? toComment(others.description, this.tagger.tagsOf(others), inner)
        : ''
    const index =
      comment || type.includes('\n')
        ? `{\n${comment}${inner}[key: string]: ${type};\n${indent}}`
        : `{ [key: string]: ${type} }`
    return names.length > 0 ? `${fields} & ${index}` : index
  }

  private list({ items, prefixItems, minItems, maxItems }: JsonObject, indent: string): string {
    const fixed = asArray(prefixItems)
    const rest = `${this.operand(items, indent)}[]`
    if (fixed.length === 0) return rest
    const members = fixed.map(
      (each, index) => this.operand(each, indent) + (index < Number(minItems ?? 0) ? '' : '?'),
    )
    return `[${[...members, ...(items === false || Number(maxItems) <= fixed.length ? [] : [`...${rest}`])].join(', ')}]`
  }

  nameOf(given: string): string {
    const keys = keysOfRef(given)
    const ref = keys ? toRef(...keys) : given
    let name = this.names.get(ref)
    if (name) return name
    if (resolveRef(this.document, ref) === undefined) {
      throw new RoutebookError(
        'ROUTEBOOK_BAD_REF',
        `The document refers to ${given}, which is not in it.`,
      )
    }
    this.names.set(ref, (name = this.identifiers.from(keys?.slice(2).join('_') ?? '')))
    return name
  }

  /** A variant that extends its own union gives up the reference upward; any other cycle, its first. */
  private cutCycles(start: unknown): void {
    const refsOf = (schema: unknown, keys: string[]): JsonObject[] =>
      isObject(schema)
        ? [
            ...(schema.$ref && !this.cut.has(schema) ? [schema] : []),
            ...keys.flatMap((key) => asArray(schema[key]).flatMap((each) => refsOf(each, keys))),
          ]
        : []
    const ALL = ['allOf', 'oneOf', 'anyOf']
    const leadsBack = (edge: JsonObject, to: unknown): boolean => {
      const seen = new Set([resolveRef(this.document, String(edge.$ref))])
      for (const each of seen)
        for (const next of refsOf(each, ALL)) seen.add(resolveRef(this.document, String(next.$ref)))
      return seen.has(to)
    }
    for (const edge of refsOf(start, ALL)) {
      if (!leadsBack(edge, start)) continue
      const target = resolveRef(this.document, String(edge.$ref))
      const isDownward = !refsOf(start, ['allOf']).includes(edge)
      for (const upward of isDownward ? refsOf(target, ['allOf']) : [])
        if (leadsBack(upward, start)) this.cut.add(upward)
      if (leadsBack(edge, start)) this.cut.add(edge)
    }
  }
}
