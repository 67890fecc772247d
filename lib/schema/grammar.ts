import { METHODS } from './version'

/**
 * The fields of each object of OpenAPI. `a:b` holds an object of the kind b, `a:[b]` a list of
 * them and `a:{b}` a map. `a=b|c` is one of those words, `a?` true or false, and `a[]` a list.
 * `*:b` stands for every other field.
 */
type Table = Record<string, string>

const TYPES = 'string|number|integer|boolean|array|object|null'
const LIMITS = `format default enum[] multipleOf maximum exclusiveMaximum minimum exclusiveMinimum
  maxLength minLength pattern maxItems minItems uniqueItems?`
const SCHEMA = `${LIMITS} $ref $id $schema $anchor $dynamicRef $dynamicAnchor $comment $vocabulary
  title description const example examples nullable? deprecated? readOnly? writeOnly? required[]
  maxProperties minProperties maxContains minContains dependentRequired dependencies
  contentEncoding contentMediaType xml externalDocs discriminator
  allOf:[schema] anyOf:[schema] oneOf:[schema] prefixItems:[schema] properties:{schema}
  patternProperties:{schema} dependentSchemas:{schema} $defs:{schema} definitions:{schema}
  items:schema additionalItems:schema unevaluatedItems:schema contains:schema not:schema
  additionalProperties:schema unevaluatedProperties:schema propertyNames:schema if:schema
  then:schema else:schema contentSchema:schema`
const REFERENCE = '$ref summary description'
const DOCUMENT = 'swagger info:info tags[] externalDocs security[] paths:paths'
const PATH = `${REFERENCE} parameters:[parameter] ${METHODS.map((each) => `${each}:operation`).join(' ')}`
const OPERATION = `tags[] summary description externalDocs operationId deprecated? security[]
  parameters:[parameter] responses:responses`
const STYLE = `explode? allowReserved?
  style=matrix|label|simple|form|spaceDelimited|pipeDelimited|deepObject|cookie`
const VALUE = `${REFERENCE} ${STYLE} required? deprecated? allowEmptyValue? example examples
  schema:schema content:{mediaType}`
const ENCODINGS = 'encoding:{encoding} prefixEncoding:[encoding] itemEncoding:encoding'

const SHARED: Table = {
  info: 'title summary description termsOfService contact license version',
  paths: '*:pathItem',
  responses: '*:response',
}

const OPENAPI: Table = {
  ...SHARED,
  document: `${DOCUMENT} openapi $self jsonSchemaDialect servers:[server] webhooks:{pathItem}
    components:components`,
  server: 'url name description variables',
  components: `schemas:{schema} responses:{response} parameters:{parameter} examples links
    requestBodies:{requestBody} headers:{header} securitySchemes:{securityScheme}
    callbacks:{callback} pathItems:{pathItem} mediaTypes:{mediaType}`,
  pathItem: `${PATH} query:operation additionalOperations:{operation} servers:[server]`,
  operation: `${OPERATION} requestBody:requestBody callbacks:{callback} servers:[server]`,
  callback: `${REFERENCE} *:pathItem`,
  parameter: `${VALUE} name in=query|header|path|cookie|querystring`,
  header: VALUE,
  requestBody: `${REFERENCE} required? content:{mediaType}`,
  response: `${REFERENCE} headers:{header} content:{mediaType} links`,
  mediaType: `${REFERENCE} ${ENCODINGS} schema:schema itemSchema:schema example examples`,
  encoding: `${STYLE} ${ENCODINGS} contentType headers:{header}`,
  securityScheme: `${REFERENCE} type=apiKey|http|mutualTLS|oauth2|openIdConnect name scheme
    in=query|header|cookie bearerFormat flows:flows openIdConnectUrl oauth2MetadataUrl deprecated?`,
  flows: `implicit:flow password:flow clientCredentials:flow authorizationCode:flow
    deviceAuthorization:flow`,
  flow: 'authorizationUrl deviceAuthorizationUrl tokenUrl refreshUrl scopes',
  schema: `${SCHEMA} type=${TYPES} discriminator:discriminator`,
  discriminator: 'propertyName mapping defaultMapping',
}

const FORMAT = 'collectionFormat=csv|ssv|tsv|pipes|multi'
const SIMPLE = `${REFERENCE} ${LIMITS} ${FORMAT} type=${TYPES}|file items:items example`
const MEDIA = 'consumes[] produces[] schemes[]'

const SWAGGER: Table = {
  ...SHARED,
  document: `${DOCUMENT} ${MEDIA} host basePath definitions:{schema} parameters:{parameter}
    responses:{response} securityDefinitions:{securityScheme}`,
  pathItem: PATH,
  operation: `${OPERATION} ${MEDIA}`,
  parameter: `${SIMPLE} name in=query|header|path|cookie|formData|body required? allowEmptyValue?
    deprecated? schema:schema`,
  header: SIMPLE,
  items: `${SCHEMA} ${SIMPLE}`,
  response: `${REFERENCE} schema:schema headers:{header} examples`,
  securityScheme: `description type=basic|apiKey|oauth2 name in=query|header scopes tokenUrl
    authorizationUrl flow=implicit|password|application|accessCode`,
  schema: `${SCHEMA} type=${TYPES}|file`,
}

export interface Field {
  name: string
  holds: 'one' | 'list' | 'map' | 'word' | 'boolean' | 'anything'
  /** The kind of the objects that it holds. */
  kind?: string
  words?: string[]
}

/** For each kind of object, its fields by name. */
export type Grammar = ReadonlyMap<string, ReadonlyMap<string, Field>>

export function grammarOf(isSwagger: boolean): Grammar {
  return new Map(
    Object.entries(isSwagger ? SWAGGER : OPENAPI).map(([kind, text]) => {
      const fields = text.split(/\s+/).map(toField)
      return [kind, new Map(fields.map((field) => [field.name, field]))]
    }),
  )
}

function toField(text: string): Field {
  const [, name = '', sign, rest = ''] = /^([\w$*]+)(:[[{]?|[=?[])?([\w|]*)/.exec(text) ?? []
  if (sign === undefined) return { name, holds: 'anything' }
  if (sign === '?') return { name, holds: 'boolean' }
  if (sign === '[') return { name, holds: 'list' }
  if (sign === '=') return { name, holds: 'word', words: rest.split('|') }
  return { name, holds: sign === ':' ? 'one' : sign === ':[' ? 'list' : 'map', kind: rest }
}
