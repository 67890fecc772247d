import { STATUS_CODES } from 'node:http'
import { ts } from 'ts-morph'
import { asArray, asObject, type JsonObject } from '../../schema/json'
import { isJsonType } from '../../schema/media-type'
import { unite } from '../../schema/union'
import type { Typed } from '../../typescript/convert/context'
import type { Converter } from '../../typescript/convert/converter'
import { isBinaryType } from '../../typescript/convert/primitives'
import { membersOf } from '../../typescript/program'
import type { Evaluator } from './evaluator'
import type { Findings, Send } from './findings'
import { isTelling } from './reads'
import { ANY_STATUS } from './statuses'
import { bare, type Scope } from './value'

const JSON_TYPE = 'application/json'
const BYTES = { type: 'string', format: 'binary' }
const TEXT = { type: 'string' }
const AS_JSON = { asJson: true }

export interface Tools {
  evaluator: Evaluator
  converter: Converter
}

/** Writes the `responses` of what handlers were seen to send. */
export function toResponses(
  { sends, errors, isCutShort, declaredResponse }: Findings,
  tools: Tools,
): JsonObject {
  const byStatus = new Map<string, Map<string, JsonObject[]>>()
  const add = (status: string, bodies: [string, JsonObject][]): void => {
    const content = byStatus.get(status) ?? new Map<string, JsonObject[]>()
    byStatus.set(status, content)
    for (const [type, schema] of status === '204' || status === '304' ? [] : bodies)
      content.set(type, [...(content.get(type) ?? []), schema])
  }
  for (const send of sends) {
    const bodies = send.mediaTypes.flatMap((type) => bodiesOf(send, type, tools))
    for (const status of send.statuses) add(status, bodies)
  }
  for (const status of errors) add(status, [])
  const declared =
    sends.length === 0 &&
    declaredResponse &&
    tools.converter.schemaOf(declaredResponse, {
      asJson: !isBinaryType(
        tools.evaluator.sources.checker.getNonNullableType(declaredResponse.type),
      ),
    })
  if (declared || (isCutShort && byStatus.size > 0))
    add(ANY_STATUS, declared ? [[JSON_TYPE, declared]] : [])

  const redirects = sends
    .filter(({ how }) => how === 'redirect')
    .flatMap(({ statuses }) => statuses)
  const responses = [...byStatus].map(([status, content]): [string, JsonObject] => [
    status,
    {
      description: STATUS_CODES[status] ?? 'Any other status',
      ...(redirects.includes(status) && { headers: { Location: { schema: TEXT } } }),
      ...(content.size > 0 && {
        content: Object.fromEntries(
          [...content].map(([type, schemas]) => [type, { schema: unite(schemas) }]),
        ),
      }),
    },
  ])
  return Object.fromEntries(responses)
}

/** Gives the media types and schemas of one send, where `set` is the media type set before it. */
function bodiesOf(
  { how, body, declared }: Send,
  set: string,
  tools: Tools,
): [string, JsonObject][] {
  if (how === 'html') return [[set || 'text/html', TEXT]]
  if (how === 'file')
    return [
      [
        set || 'application/octet-stream',
        isJsonType(set) ? {} : set.startsWith('text/') ? TEXT : BYTES,
      ],
    ]
  if (!body || how === 'empty' || how === 'redirect') return []
  const json = (): [string, JsonObject][] => {
    const schema = schemaOfBody(body.node, body.scope, declared, tools)
    return schema ? [[set || JSON_TYPE, schema]] : []
  }
  if (how === 'json') return json()

  const { type } = typedOf(body.node, body.scope, tools.evaluator)
  const members = membersOf(type).filter(
    ({ flags }) => !(flags & (ts.TypeFlags.VoidLike | ts.TypeFlags.Null)),
  )
  const isText = (each: ts.Type): boolean => !!(each.flags & ts.TypeFlags.StringLike)
  const bodies: [string, JsonObject][] = []
  if (members.some(isText))
    bodies.push([set || (how === 'send' ? 'text/html' : 'text/plain'), isJsonType(set) ? {} : TEXT])
  if (members.some(isBinaryType)) bodies.push([set || 'application/octet-stream', BYTES])
  if (members.every((each) => isText(each) || isBinaryType(each))) return bodies
  return how === 'send' && (!set || isJsonType(set))
    ? [...bodies, ...json()]
    : [[set || 'application/octet-stream', {}]]
}

/** Gives the argument that an expression stands for, if it is a parameter whose own type says nothing. */
function argumentFor(
  node: ts.Expression,
  scope: Scope,
  evaluator: Evaluator,
): { node: ts.Expression; scope: Scope } | 'absent' | undefined {
  const { checker } = evaluator.sources
  const declaration = ts.isIdentifier(node) ? evaluator.symbolOf(node)?.valueDeclaration : undefined
  const passed = declaration && scope.values.get(declaration)
  if (passed?.kind === 'absent') return 'absent'
  return passed?.kind === 'expression' &&
    !isTelling({ type: checker.getTypeAtLocation(node) }, checker)
    ? passed
    : undefined
}

function typedOf(node: ts.Expression, scope: Scope, evaluator: Evaluator): Typed {
  const { checker } = evaluator.sources
  const passed = argumentFor(node, scope, evaluator)
  if (passed === 'absent') return { type: checker.getUndefinedType() }
  if (passed) return typedOf(passed.node, passed.scope, evaluator)
  const type = checker.getTypeAtLocation(node)
  // `res.send('Hi')` shows a string, not that it will always be this one.
  return {
    type: ts.isLiteralExpression(node) ? checker.getBaseTypeOfLiteralType(type) : type,
    substitutions: scope.substitutions,
  }
}

/** A value is described by the member of `Response<T>` that it fits, since that has a name and comments. */
function schemaOfBody(
  node: ts.Expression,
  scope: Scope,
  declared: Typed | undefined,
  tools: Tools,
): JsonObject | undefined {
  const { checker } = tools.evaluator.sources
  if (!declared) return schemaOfValue(node, scope, tools)
  const { type } = typedOf(node, scope, tools.evaluator)
  const whole = checker.getNonNullableType(declared.type)
  if (type.flags & ts.TypeFlags.Any)
    return tools.converter.schemaOf({ ...declared, type: whole }, AS_JSON)
  const choices = membersOf(declared.type)
  const fits = membersOf(type).map((each) =>
    choices.includes(each)
      ? each
      : choices.find((choice) => checker.isTypeAssignableTo(each, choice)),
  )
  if (fits.includes(undefined)) return schemaOfValue(node, scope, tools)
  if (membersOf(whole).every((each) => fits.includes(each)))
    return tools.converter.schemaOf(
      {
        ...declared,
        type: fits.includes(checker.getNullType()) ? declared.type : whole,
      },
      AS_JSON,
    )
  const schemas = fits
    .map((each) => each && tools.converter.schemaOf({ ...declared, type: each }, AS_JSON))
    .filter((each) => each !== undefined)
  return schemas.length > 0 ? unite(schemas) : undefined
}

/** In a helper such as `reply(res, data: any)`, the envelope's fields have their arguments' types. */
function schemaOfValue(node: ts.Expression, scope: Scope, tools: Tools): JsonObject | undefined {
  const { evaluator, converter } = tools
  const passed = argumentFor(node, scope, evaluator)
  if (passed)
    return passed === 'absent' ? undefined : schemaOfValue(passed.node, passed.scope, tools)
  const schema = converter.schemaOf(typedOf(node, scope, evaluator), AS_JSON)
  const literal = bare(node)
  if (!schema?.properties || !ts.isObjectLiteralExpression(literal)) return schema

  const properties = { ...asObject(schema.properties) }
  const required = new Set(asArray(schema.required))
  for (const property of literal.properties) {
    const value = ts.isPropertyAssignment(property)
      ? property.initializer
      : ts.isShorthandPropertyAssignment(property)
        ? property.name
        : undefined
    const name = property.name && 'text' in property.name ? property.name.text : ''
    if (
      !value ||
      !Object.hasOwn(properties, name) ||
      !(ts.isObjectLiteralExpression(value) || argumentFor(value, scope, evaluator))
    )
      continue
    properties[name] = schemaOfValue(value, scope, tools)
    const isSure = !membersOf(typedOf(value, scope, evaluator).type).some(
      ({ flags }) => flags & ts.TypeFlags.VoidLike,
    )
    if (isSure) required.add(name)
    else required.delete(name)
  }
  return { ...schema, properties, required: required.size > 0 ? [...required] : undefined }
}
