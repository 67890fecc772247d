import { asArray, asObject, isObject, mapValues, setOwn, without, type JsonObject } from './json'
import { essenceOf, isFormType } from './media-type'
import { dereference, keysOfRef, legalName, resolveRef, toRef } from './pointer'
import type { Remark } from './remarks'
import { bodyExamples, serversOf, splitValue, styleOf } from './upgrade-values'
import { upgradeScheme, withExamples } from './upgrade-values'
import { METHODS } from './version'
import { mapTree } from './walk'

const MOVED = `swagger host basePath schemes consumes produces definitions parameters responses
  securityDefinitions`.split(/\s+/)

/** Writes a Swagger 2.0 document as OpenAPI 3.0. */
export function upgrade(swagger: JsonObject, remark: Remark): JsonObject {
  return new Upgrade(swagger, remark).document()
}

class Upgrade {
  /** The names given to schemas that are referred to outside `definitions`, since those places move. */
  private readonly hoisted = new Map<string, string>()
  private readonly taken: Set<string>

  constructor(
    private readonly old: JsonObject,
    private readonly remark: Remark,
  ) {
    this.taken = new Set(Object.keys(asObject(old.definitions)))
  }

  document(): JsonObject {
    const { old } = this
    const section = (
      name: string,
      change: (node: unknown, keys: string[]) => unknown,
    ): JsonObject => mapValues(asObject(old[name]), (node, key) => change(node, [name, key]))
    const paths = section('paths', (item, keys) => this.pathItem(item, keys))
    const schemas = section('definitions', (schema) => this.schema(schema))
    const sections = {
      schemas,
      parameters: section('parameters', (each, keys) =>
        isInBody(this.open(each)) ? undefined : this.parameter(each, keys),
      ),
      requestBodies: section('parameters', (each, keys) =>
        this.requestBody([this.open(each)], {}, keys),
      ),
      responses: section('responses', (each, keys) => this.response(each, {}, keys)),
      securitySchemes: section('securityDefinitions', upgradeScheme),
    }
    for (const [ref, name] of this.hoisted) setOwn(schemas, name, this.schema(resolveRef(old, ref)))
    // Some documents mix the two versions.
    const given = asObject(old.components)
    const joined = mapValues(sections, (each, name) =>
      unlessEmpty({ ...asObject(given[name]), ...asObject(each) }),
    )
    return without({
      openapi: '3.0.4',
      ...without(old, ...MOVED),
      servers: serversOf(old, textsIn(old.schemes)) ?? old.servers,
      // With no host there is no URL to carry them.
      ...(!old.host && { 'x-schemes': old.schemes }),
      paths: isObject(old.paths) ? paths : old.paths,
      components: unlessEmpty({ ...given, ...joined }),
    })
  }

  private pathItem(item: unknown, keys: string[]): unknown {
    if (!isObject(item) || keys[1]?.startsWith('x-')) return item
    return mapValues(item, (value, key) => {
      if (key === 'parameters') return this.parameters(value, keys)
      const isOperation = METHODS.includes(key) && isObject(value)
      return isOperation ? this.operation(value, item, [...keys, key]) : value
    })
  }

  private operation(operation: JsonObject, item: JsonObject, keys: string[]): JsonObject {
    const all = [item, operation].flatMap(({ parameters }) => asArray(parameters))
    const inBody = all.map((each) => this.open(each)).filter(isInBody)
    const schemes = textsIn(operation.schemes)
    return without({
      ...without(operation, 'consumes', 'produces', 'schemes'),
      ...(schemes.length > 0 &&
        (this.old.host ? { servers: serversOf(this.old, schemes) } : { 'x-schemes': schemes })),
      parameters: this.parameters(operation.parameters, keys),
      requestBody: this.requestBody(inBody, operation, keys) ?? operation.requestBody,
      responses: isObject(operation.responses)
        ? mapValues(operation.responses, (each, status) =>
            status.startsWith('x-')
              ? each
              : this.response(each, operation, [...keys, 'responses', status]),
          )
        : operation.responses,
    })
  }

  private parameters(list: unknown, keys: string[]): unknown {
    if (!Array.isArray(list)) return list
    const kept = list.flatMap((each, index) =>
      isInBody(this.open(each)) ? [] : [this.parameter(each, [...keys, 'parameters', `${index}`])],
    )
    return kept.length > 0 ? kept : undefined
  }

  /** Upgrades a parameter that is not in the body, or a header. */
  private parameter(given: unknown, keys: string[]): unknown {
    if (!isObject(given)) return given
    const name = nameIn('parameters', given)
    if (name !== undefined) return { $ref: toRef('components', 'parameters', name) }
    const value = this.open(given)
    if (value.$ref) return value
    const [schema, rest] = splitValue(value)
    return {
      schema: this.schema(schema),
      ...styleOf(value, keys, this.remark),
      ...withExamples(rest),
    }
  }

  /** Of two parameters for one thing the later holds, which is the operation's over its path's. */
  private requestBody(all: JsonObject[], operation: JsonObject, keys: string[]): unknown {
    const body = all.findLast((each) => each.in === 'body')
    const inForm = all.filter((each) => each.in === 'formData' && each.name !== undefined)
    const fields = new Map(inForm.map((each) => [textOf(each.name), each]))
    if (!body && fields.size === 0) return undefined
    if (asArray(operation.parameters).filter((each) => this.open(each).in === 'body').length > 1)
      this.remark(keys, 'of several parameters in "body", only the last is read')

    const consumes = textsIn(operation.consumes ?? this.old.consumes)
    const content: JsonObject = {}
    if (body) {
      const schema = this.schema(splitValue(body)[0])
      for (const type of orElse(consumes, 'application/json'))
        setOwn(content, type, { schema, ...bodyExamples(body, type) })
    }
    if (fields.size > 0) {
      if (body) this.remark(keys, '"body" and "formData" are read as a choice, by media type')
      const form = this.form(fields, keys)
      const types = consumes.filter((type) => isFormType(essenceOf(type)))
      for (const type of orElse(types, 'multipart/form-data')) setOwn(content, type, form)
    }
    const [, rest] = splitValue(body ?? {})
    return {
      content,
      ...without(rest, 'name', 'in', 'example', 'x-example', 'x-examples'),
      ...([...fields.values()].some((each) => each.required === true) && { required: true }),
    }
  }

  private form(fields: Map<string, JsonObject>, keys: string[]): JsonObject {
    const byName = Object.fromEntries(fields)
    const properties = mapValues(byName, (field) => {
      const [schema, { allowEmptyValue, 'x-example': example, ...rest }] = splitValue(
        asObject(field),
      )
      const about = without(rest, 'name', 'in', 'required')
      return this.schema({ ...schema, example, ...about, 'x-allowEmptyValue': allowEmptyValue })
    })
    // Each file is a part of its own, whatever is said of separators.
    const encoding = mapValues(byName, (field, name) =>
      asObject(asObject(asObject(properties[name]).items)).format === 'binary'
        ? undefined
        : unlessEmpty(styleOf(asObject(field), keys, this.remark)),
    )
    const required = [...fields.keys()].filter((name) => fields.get(name)?.required === true)
    return without({
      schema: { type: 'object', properties, ...(required.length > 0 && { required }) },
      encoding: unlessEmpty(encoding),
    })
  }

  private response(given: unknown, operation: JsonObject, keys: string[]): unknown {
    if (!isObject(given)) return given
    const { schema, examples, headers, ...rest } = this.open(given)
    const produces = textsIn(operation.produces ?? this.old.produces)
    const name = nameIn('responses', given)
    // A shared response has the document's media types, so an operation with its own gets a copy.
    if (name !== undefined && (!schema || produces.join() === textsIn(this.old.produces).join()))
      return { $ref: toRef('components', 'responses', name) }

    const isFile = this.open(schema).type === 'file'
    const types = schema
      ? orElse(produces, isFile ? 'application/octet-stream' : 'application/json')
      : []
    const upgraded = this.schema(schema ?? undefined)
    const shown = new Map(Object.entries(asObject(examples)))
    const content = [...types, ...shown.keys()].map((type): [string, unknown] => [
      type,
      without({ schema: types.includes(type) ? upgraded : undefined, example: shown.get(type) }),
    ])
    return without({
      ...rest,
      headers: isObject(headers)
        ? mapValues(headers, (header, key) => this.parameter(header, [...keys, 'headers', key]))
        : headers,
      content: unlessEmpty(Object.fromEntries(content)) ?? rest.content,
    })
  }

  private schema(given: unknown): unknown {
    return mapTree(given, 'schema', (node) => {
      if (typeof node.$ref === 'string') node.$ref = this.schemaRef(node.$ref)
      if (node.type === 'file') Object.assign(node, { type: 'string', format: 'binary' })
      if (node['x-nullable'] === true) node.nullable = true
      if (typeof node.discriminator === 'string')
        node.discriminator = { propertyName: node.discriminator }
      const { collectionFormat, ...rest } = node
      return collectionFormat ? { ...rest, 'x-collectionFormat': collectionFormat } : node
    })
  }

  private schemaRef(ref: string): string {
    const keys = keysOfRef(ref)
    if (ref.startsWith('#/definitions/')) return ref.replace('definitions', 'components/schemas')
    if (!keys || keys[0] === 'components' || resolveRef(this.old, ref) === undefined) return ref
    let name = this.hoisted.get(ref)
    if (name === undefined) {
      const wanted = legalName(keys.slice(1).join('_'))
      name = wanted
      for (let count = 2; this.taken.has(name); count++) name = `${wanted}_${count}`
      this.taken.add(name)
      this.hoisted.set(ref, name)
    }
    return toRef('components', 'schemas', name)
  }

  /** A reference that leads nowhere stays, for whatever reads the document to name. */
  private open(node: unknown): JsonObject {
    return dereference(this.old, node) ?? asObject(node)
  }
}

function isInBody(parameter: JsonObject): boolean {
  return parameter.in === 'body' || parameter.in === 'formData'
}

/** Gives the name that a node refers to in one section of the document. */
function nameIn(section: string, { $ref }: JsonObject): string | undefined {
  const keys = typeof $ref === 'string' ? keysOfRef($ref) : undefined
  return keys?.length === 2 && keys[0] === section ? keys[1] : undefined
}

function textOf(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value)
}

function textsIn(list: unknown): string[] {
  return asArray(list).filter((each) => typeof each === 'string')
}

function orElse(types: string[], usual: string): string[] {
  return types.length > 0 ? types : [usual]
}

function unlessEmpty(object: unknown): unknown {
  return Object.keys(asObject(object)).length > 0 ? object : undefined
}
