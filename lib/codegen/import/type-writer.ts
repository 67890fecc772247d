import { RoutebookError } from '../../errors'
import { isBinary, partsOf } from '../../schema/compose'
import { asArray, asObject, isObject, type JsonObject } from '../../schema/json'
import { keysOfRef, resolveRef, toRef } from '../../schema/pointer'
import { keyOf, quote, toComment, type Identifiers } from './syntax'
import { tagsOf, type Tag } from './tags'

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
  /** Each schema that is referred to gets an alias, by its reference. */
  private readonly names = new Map<string, string>()
  /** References that would make an alias its own part, which TypeScript refuses. */
  private readonly cut = new Set<JsonObject>()

  constructor(
    private readonly document: JsonObject,
    private readonly identifiers: Identifiers,
    private readonly withComments: boolean,
  ) {
    for (const name of Object.keys(asObject(asObject(document.components).schemas)))
      this.nameOf(toRef('components', 'schemas', name))
  }

  /** Writes the alias of every component, and of whatever else has been referred to. */
  declarations(): string[] {
    const written: string[] = []
    for (const [ref, name] of this.names) {
      const schema = resolveRef(this.document, ref)
      const comment = this.withComments
        ? toComment(asObject(schema).description, tagsOf(asObject(schema)), '')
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
    const tags = this.withComments ? [...tagsOf(asObject(schema)), ...more] : []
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

  private alternatives(schema: unknown, indent: string): string[] {
    if (!isObject(schema)) return schema === false ? [] : ['unknown']
    const unionOf = (members: unknown): string[] => [
      ...new Set(asArray(members).flatMap((each) => this.alternatives(each, indent))),
    ]
    const factors = [
      typeof schema.$ref === 'string' && !this.cut.has(schema)
        ? [this.nameOf(schema.$ref)]
        : undefined,
      ...asArray(schema.allOf).map((each) => this.alternatives(each, indent)),
      ...[schema.oneOf, schema.anyOf].map((members) =>
        asArray(members).length > 0 ? unionOf(members) : undefined,
      ),
    ].filter((each): each is string[] => !!each && !each.includes('unknown'))
    const own = this.own(schema, indent, factors.length > 0)
    if (own) factors.push(own)
    if (factors.length < 2) return factors[0] ?? ['unknown']
    return [
      factors
        .map((each) => (each.length === 1 ? each.join('') : `(${each.join(' | ') || 'never'})`))
        .join(' & '),
    ]
  }

  /** Writes what a schema says apart from its references and combinations. */
  private own(schema: JsonObject, indent: string, hasOthers: boolean): string[] | undefined {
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
      (hasOthers && !!schema.required)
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
    const fields = this.object(
      names.map((name) => this.member(name, declared.get(name), needed.has(name))),
      indent,
    )
    const values = [others, ...Object.values(asObject(patternProperties))].filter(isObject)
    if (values.length === 0 && names.length > 0) return fields
    const index = `{ [key: string]: ${values.length > 0 ? this.write({ anyOf: values }, indent) : others === false ? 'never' : 'unknown'} }`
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

  private nameOf(given: string): string {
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
