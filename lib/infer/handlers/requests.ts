import { ts } from 'ts-morph'
import { asObject, without, type JsonObject } from '../../schema/json'
import { unite } from '../../schema/union'
import type { Typed } from '../../typescript/convert/context'
import type { Field } from '../../typescript/convert/objects'
import { membersOf } from '../../typescript/program'
import type { RouteFacts } from '../question'
import type { Findings, Input } from './findings'
import type { Tools } from './responses'
import type { Value } from './value'

/** Headers that other fields of a document describe, or that a browser sets by itself. */
const NOT_PARAMETERS =
  /^(?:accept(?:-encoding)?|authorization|content-(?:type|length)|cookie|host|origin|referr?er|user-agent|x-forwarded-.*)$/
const LOCATIONS = { params: 'path', query: 'query', headers: 'header' } as const

/** Writes the `parameters` and `requestBody` of a route: all that is known, or only what is declared. */
export function toRequest(
  { inputs }: Findings,
  facts: RouteFacts,
  packaged: Value[],
  tools: Tools,
  onlyDeclared: boolean,
): JsonObject {
  const seen = (input: Input): Input =>
    onlyDeclared ? { declared: input.declared, inferred: [], fields: new Map() } : input
  const parameters = (['params', 'query', 'headers'] as const).flatMap((part) =>
    fieldsOfInput(seen(inputs[part]), true, tools)
      .filter(({ name, schema }) => {
        if (part === 'headers') return !NOT_PARAMETERS.test(name)
        // Express's own types say of each path parameter that it is text, and of a wildcard a list.
        return (
          part === 'query' ||
          (facts.pathNames.includes(name) &&
            !/^\{("type":"string"|"type":"array","items":\{"type":"string"\}|"anyOf".*)?\}$/.test(
              JSON.stringify(schema),
            ))
        )
      })
      .map((field) => toParameter(field, LOCATIONS[part], tools)),
  )
  const hasBody = facts.method !== 'GET' && facts.method !== 'HEAD'
  const requestBody = hasBody
    ? toBody(seen(inputs.body), facts, uploadsIn(packaged, tools), tools)
    : undefined
  return { ...(parameters.length > 0 && { parameters }), ...(requestBody && { requestBody }) }
}

export function toParameter(
  { name, schema, required }: Field,
  location: string,
  { converter }: Pick<Tools, 'converter'>,
): JsonObject {
  const { description, deprecated } = schema
  const { type, properties } = converter.components.behind(schema)?.schema ?? schema
  const isDeep = location === 'query' && (type === 'object' || !!properties)
  return {
    name,
    in: location,
    description,
    required: required || location === 'path',
    deprecated,
    ...(isDeep && { style: 'deepObject', explode: true }),
    schema: without(schema, 'description', 'deprecated'),
  }
}

/** Lists the fields of a part: those of its best type, and then any other that is read. */
function fieldsOfInput(
  { declared, parsed, inferred, fields }: Input,
  isText: boolean,
  { converter }: Tools,
): Field[] {
  const [input, output] = parsed ?? []
  const outputs = output ? converter.fieldsOf({ type: output }) : []
  // A schema that coerces takes `unknown`, and then what it gives is the better guide.
  const fromSchema = (input ? converter.fieldsOf({ type: input }) : []).map((field) => {
    const given = outputs.find(({ name }) => name === field.name)
    return given && Object.keys(field.schema).length === 0
      ? { ...field, schema: given.schema }
      : field
  })
  const read = [...fields].map(([name, { typed, hint }]): Field => {
    const schema = typed && converter.schemaOf(typed)
    const isVague = !schema || (schema.type === 'string' && !schema.enum)
    return {
      name,
      required: false,
      schema: (isVague && hint) || (schema ?? (isText ? { type: 'string' } : {})),
    }
  })
  const of = (typed: Typed | undefined): Field[] => (typed ? converter.fieldsOf(typed) : [])
  const all = [
    ...of(declared),
    ...fromSchema,
    ...inferred
      .flatMap(of)
      .map((field) => (fields.get(field.name)?.isOptional ? { ...field, required: false } : field)),
    ...read,
  ]
  return all.filter(({ name }, index) => all.findIndex((each) => each.name === name) === index)
}

function toBody(
  input: Input,
  { middleware }: RouteFacts,
  uploads: JsonObject | undefined,
  tools: Tools,
): JsonObject | undefined {
  const { converter } = tools
  const typed = input.declared ?? (input.parsed ? { type: input.parsed[0] } : input.inferred[0])
  const casts = typed === input.inferred[0] ? input.inferred : typed ? [typed] : []
  const schemas = casts.map((each) => converter.schemaOf(each)).filter((each) => each !== undefined)
  let schema = schemas.length > 1 ? unite(schemas) : schemas[0]
  const isLoose =
    !input.declared &&
    input.parsed &&
    Object.values(asObject(schema?.properties)).some(
      (each) => Object.keys(asObject(each)).length === 0,
    )
  const fields = !schema || isLoose ? fieldsOfInput(input, false, tools) : []
  if (fields.length > 0)
    schema = {
      ...schema,
      type: 'object',
      properties: Object.fromEntries(fields.map(({ name, schema: each }) => [name, each])),
    }
  if (!schema && !uploads) return undefined

  const required =
    !!schema && !(typed && membersOf(typed.type).some(({ flags }) => flags & ts.TypeFlags.VoidLike))
  if (uploads) {
    const own = (schema && converter.components.behind(schema)?.schema) ?? schema
    const withFiles = {
      type: 'object',
      ...own,
      properties: { ...asObject(own?.properties), ...uploads },
    }
    return { required, content: { 'multipart/form-data': { schema: withFiles } } }
  }
  const uses = (name: string): boolean => middleware.includes(name)
  const types = [
    uses('jsonParser') && 'application/json',
    uses('urlencodedParser') && 'application/x-www-form-urlencoded',
  ].filter((type) => type !== false)
  if (schema?.format === 'binary') types.splice(0, 2, 'application/octet-stream')
  else if (schema?.type === 'string' && uses('textParser')) types.splice(0, 2, 'text/plain')
  return {
    required,
    content: Object.fromEntries(
      (types.length > 0 ? types : ['application/json']).map((type) => [type, { schema }]),
    ),
  }
}

/** Gives the file fields that multer's middleware takes, or undefined if there is none on the route. */
function uploadsIn(packaged: Value[], { evaluator }: Tools): JsonObject | undefined {
  const file = { type: 'string', format: 'binary' }
  for (const value of packaged) {
    if (value.kind !== 'expression' || !ts.isCallExpression(value.node)) continue
    const { node, scope } = value
    const [holder, method] = evaluator.accessOf(node.expression, scope) ?? []
    if (
      !holder ||
      evaluator.sources.checker.getTypeAtLocation(holder).getSymbol()?.name !== 'Multer'
    )
      continue
    const [first] = node.arguments
    const list = first && evaluator.resolve(first, scope)
    const named =
      list?.kind === 'list'
        ? list.items.map((item) => evaluator.member(evaluator.open(item), 'name'))
        : [list]
    const names = named.flatMap(
      (each) => (each?.kind === 'expression' && evaluator.textOf(each.node, each.scope)) || [],
    )
    return Object.fromEntries(
      names.map((name) => [name, method === 'single' ? file : { type: 'array', items: file }]),
    )
  }
  return undefined
}
