import { ts } from 'ts-morph'
import {
  asArray,
  asObject,
  canonicalJson,
  isObject,
  without,
  type JsonObject,
} from '../../schema/json'
import type { Typed } from '../../typescript/convert/context'
import type { Converter } from '../../typescript/convert/converter'
import { membersOf } from '../../typescript/program'
import type { RouteFacts } from '../question'
import { ANY_FILE, isPresent, ITEM, keyOf, type Facts } from '../run/facts'
import type { Findings } from '../run/findings'
import { objectSchema } from './combine'
import { InputSchemas, type Evidence } from './input-schema'
import { toParameter } from './parameter'

/** Headers that other fields of a document describe, or that a browser or a proxy sets by itself. */
const NOT_PARAMETERS =
  /^(?:accept(?:-encoding)?|authorization|content-(?:type|length)|cookie|host|origin|referr?er|user-agent|x-forwarded-.*|x-real-ip|connection|upgrade)$/
const LOCATIONS = { params: 'path', query: 'query', headers: 'header', cookies: 'cookie' } as const
const FORM = 'application/x-www-form-urlencoded'

/** Writes the `parameters` and `requestBody` of a route. `credentials` are left to its `security`. */
export function toRequest(
  evidence: Evidence,
  route: RouteFacts,
  findings: Findings,
  credentials: string[] = [],
): JsonObject {
  const schemas = new InputSchemas(evidence)
  const parameters = Object.entries(LOCATIONS).flatMap(([part, location]) => {
    const { properties, required } = schemas.open(schemas.of(part))
    return Object.entries(asObject(properties)).flatMap(([name, given]) => {
      const schema = asObject(given)
      const isElsewhere =
        credentials.includes(keyOf(part, name)) ||
        (part === 'headers' && NOT_PARAMETERS.test(name.toLowerCase()))
      if (
        isElsewhere ||
        (part === 'params' && (!route.pathNames.includes(name) || isAnyText(schema)))
      )
        return []
      const isTyped =
        schema.type ?? schema.$ref ?? schema.anyOf ?? schema.oneOf ?? schema.allOf ?? schema.enum
      const field = {
        name,
        schema: isTyped ? schema : { type: 'string', ...schema },
        required: asArray(required).includes(name),
      }
      return [toParameter(field, location, evidence)]
    })
  })
  const hasBody = route.method !== 'GET' && route.method !== 'HEAD'
  const requestBody = hasBody ? toBody(schemas, evidence, findings) : undefined
  return { ...(parameters.length > 0 && { parameters }), ...(requestBody && { requestBody }) }
}

/** Express's own types say of each path parameter that it is text, and of a wildcard a list. */
function isAnyText({ type = 'string', items = {}, anyOf, ...rest }: JsonObject): boolean {
  if (anyOf) return asArray(anyOf).every((each) => isAnyText(asObject(each)))
  return (
    Object.keys(rest).length === 0 &&
    (type === 'string' || (type === 'array' && isAnyText(asObject(items))))
  )
}

/** Tells an alias for any request's body, such as `Record<string, string>`, from one that describes this one's. */
export function isCatchAll(typed: Typed, converter: Converter): boolean {
  const schema = converter.schemaOf(typed) ?? {}
  const { properties, additionalProperties } = converter.components.behind(schema)?.schema ?? schema
  return (
    !properties &&
    isObject(additionalProperties) &&
    !additionalProperties.$ref &&
    !additionalProperties.properties
  )
}

function isUploadNeeded(name: string, uploads: JsonObject, facts: Facts): boolean {
  const fact = facts.get(keyOf('files', name))
  const isOnlyOne = Object.keys(uploads).length === 1 && isPresent(facts.get(ANY_FILE))
  if (asObject(uploads[name]).type !== 'array') return isPresent(fact) || isOnlyOne
  const hasItem = isPresent(facts.get(keyOf('files', name, ITEM)))
  return hasItem || fact?.presence === 'truthy' || Number(fact?.keywords?.minLength) > 0
}

/** A validator that is given `req.file` among the fields describes the parser's record of it, which no client sends. */
function withoutFiles(body: JsonObject, uploads: JsonObject, schemas: InputSchemas): JsonObject {
  const names = Object.keys(uploads)
  const choices = asArray(body.anyOf).map((each) => {
    const { properties, required, ...rest } = schemas.open(asObject(each))
    const needed = asArray(required)
      .map(String)
      .filter((name) => !names.includes(name))
    return { ...rest, ...objectSchema(without(asObject(properties), ...names), needed) }
  })
  const [only, other] = new Map(choices.map((each) => [canonicalJson(each), each])).values()
  return only && !other ? only : body
}

function toBody(
  schemas: InputSchemas,
  { declared: { body: declared }, facts }: Evidence,
  { parsed, uploads }: Findings,
): JsonObject | undefined {
  const schema = schemas.of('body')
  if (!schema && !uploads) return undefined
  const own = schemas.open(schema)
  const demands = (each: JsonObject): boolean => {
    const choices = asArray(each.anyOf ?? each.oneOf).map((one) => schemas.open(asObject(one)))
    const hasNeeds =
      asArray(each.required).length > 0 ||
      Number(each.minProperties) > 0 ||
      (!!each.type && each.type !== 'object')
    return hasNeeds || (choices.length > 0 && choices.every(demands))
  }
  const required = declared
    ? !membersOf(declared.type).some(({ flags }) => flags & ts.TypeFlags.VoidLike)
    : demands(own)
  if (uploads) {
    const needed = Object.keys(uploads).filter((name) => isUploadNeeded(name, uploads, facts))
    const fields = withoutFiles(own, uploads, schemas)
    const names = [...new Set([...asArray(fields.required), ...needed])]
    const withFiles = {
      type: 'object',
      ...fields,
      properties: { ...asObject(fields.properties), ...uploads },
      ...(names.length > 0 && { required: names }),
    }
    return {
      required: required || needed.length > 0,
      content: { 'multipart/form-data': { schema: withFiles } },
    }
  }
  let types = ['application/json', FORM].filter((type) => parsed.has(type))
  if (own.format === 'binary') types = ['application/octet-stream']
  else if (own.type === 'string' && parsed.has('text/plain')) types = ['text/plain']
  return {
    required,
    content: Object.fromEntries(
      (types.length > 0 ? types : ['application/json']).map((type) => [type, { schema }]),
    ),
  }
}
