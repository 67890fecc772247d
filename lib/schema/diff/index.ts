import { modernise } from '../convert-document'
import { asArray, asObject, getOwn, type JsonObject } from '../json'
import { essenceOf, forMediaType } from '../media-type'
import { listOperations, schemaOfParameter, type OpenOperation } from '../operations'
import { namesIn, outlineOf } from '../path-item'
import { dereference } from '../pointer'
import { SchemaDiff, type Flow } from './schemas'

/** One difference between two documents. It is breaking if a client of the old one may fail. */
export interface Change {
  breaking: boolean
  /** Such as `GET /pets/{id}`. */
  operation: string
  /** Such as `response 200 body.name`. Empty for the operation itself. */
  place: string
  message: string
}

interface Comparison {
  documents: [JsonObject, JsonObject]
  schemas: SchemaDiff
  note: (breaking: boolean, place: string, message: string) => void
  /** In a webhook the API sends the request. */
  inward: Flow
  outward: Flow
}

/** Lists what changed for clients, breaking changes first. Descriptions and examples do not count. */
export function diffDocuments(oldDocument: JsonObject, newDocument: JsonObject): Change[] {
  const documents: [JsonObject, JsonObject] = [modernise(oldDocument), modernise(newDocument)]
  const schemas = new SchemaDiff(...documents)
  const changes: Change[] = []
  for (const section of ['paths', 'webhooks']) {
    const index = (document: JsonObject): Map<string, OpenOperation> =>
      new Map(
        listOperations(document, document[section] ?? {}).map((each) => [
          `${each.method} ${outlineOf(each.path)}`,
          each,
        ]),
      )
    const [inward, outward] =
      section === 'paths' ? (['request', 'response'] as const) : (['response', 'request'] as const)
    for (const [old, now] of zip(index(documents[0]), index(documents[1]))) {
      const { method = '', path = '' } = now ?? old ?? {}
      const note: Comparison['note'] = (breaking, place, message) =>
        changes.push({ breaking, operation: `${method} ${path}`, place, message })
      if (old && now) compareOperations(old, now, { documents, schemas, note, inward, outward })
      else note(!now, '', now ? 'was added' : 'was removed')
    }
  }
  const distinct = new Map(changes.map((change) => [JSON.stringify(change), change]))
  return [...distinct.values()].sort((a, b) => Number(b.breaking) - Number(a.breaking))
}

function zip<T>(
  before: Map<string, T>,
  after: Map<string, T>,
): [T | undefined, T | undefined, string][] {
  return [...new Set([...before.keys(), ...after.keys()])].map((key) => [
    before.get(key),
    after.get(key),
    key,
  ])
}

function compareOperations(old: OpenOperation, now: OpenOperation, comparison: Comparison): void {
  const { note, inward, outward, documents } = comparison
  if (!old.operation.deprecated && now.operation.deprecated) note(false, '', 'was deprecated')
  compareSecurity(old.security, now.security, comparison)

  const parametersOf = ({ parameters, path }: OpenOperation): Map<string, JsonObject> => {
    const implied = namesIn(path).map((name) => ({ name, in: 'path', schema: { type: 'string' } }))
    const keyOf = ({ in: place, name }: JsonObject): string =>
      `${String(place)} ${place === 'path' ? namesIn(path).indexOf(String(name)) : place === 'header' ? String(name).toLowerCase() : String(name)}`
    return new Map([...implied, ...parameters].map((each) => [keyOf(each), each]))
  }
  for (const [before, after] of zip(parametersOf(old), parametersOf(now))) {
    const { in: place, name } = after ?? before ?? {}
    compareValues(before, after, `${String(place)} parameter ${String(name)}`, inward, comparison)
  }
  if (comparePresence(old.requestBody, now.requestBody, 'request body', inward, comparison)) {
    compareContent(old.requestBody, now.requestBody, 'request body', inward, comparison)
  }

  const responsesOf = ({ responses }: OpenOperation): Map<string, JsonObject> =>
    new Map(responses.map(([status, each]) => [status.toUpperCase(), each]))
  for (const [before, after, status] of zip(responsesOf(old), responsesOf(now))) {
    const place = `response ${status.replace('DEFAULT', 'default')}`
    if (!before || !after)
      note(!after && /^[23]/.test(status), place, after ? 'was added' : 'was removed')
    else {
      const headersOf = (
        { headers }: JsonObject,
        document: JsonObject,
      ): Map<string, JsonObject | undefined> =>
        new Map(
          Object.entries(asObject(headers)).map(([name, each]) => [
            name.toLowerCase(),
            dereference(document, each),
          ]),
        )
      for (const [was, is, name] of zip(
        headersOf(before, documents[0]),
        headersOf(after, documents[1]),
      )) {
        compareValues(was, is, `${place} header ${name}`, outward, comparison)
      }
      compareContent(before, after, `${place} body`, outward, comparison)
    }
  }
}

/** Notes what became of a parameter, a header or a body. Gives whether both documents have it. */
function comparePresence(
  before: JsonObject | undefined,
  after: JsonObject | undefined,
  place: string,
  flow: Flow,
  { note }: Comparison,
): boolean {
  const [was, is] = [before, after].map((each) => each?.required === true || each?.in === 'path')
  if (!before && after)
    note(flow === 'request' && !!is, place, `was added, ${is ? 'required' : 'optional'}`)
  else if (before && !after) note(flow === 'response', place, 'was removed')
  else if (was !== is)
    note((flow === 'request') === is, place, `became ${is ? 'required' : 'optional'}`)
  return !!before && !!after
}

function compareValues(
  before: JsonObject | undefined,
  after: JsonObject | undefined,
  place: string,
  flow: Flow,
  comparison: Comparison,
): void {
  if (!comparePresence(before, after, place, flow, comparison) || !before || !after) return
  const [was, is] = [before, after].map(
    ({
      in: where,
      content,
      style = where === 'query' || where === 'cookie' ? 'form' : 'simple',
      explode = style === 'form',
    }) =>
      content ? Object.keys(content).join() : `${String(style)}${explode ? ', exploded' : ''}`,
  )
  const isScalar =
    /^(?:string|number|integer|boolean)$/.test(String(asObject(after.schema).type)) &&
    was?.split(',')[0] === is?.split(',')[0]
  if (was !== is && !isScalar)
    comparison.note(true, place, `style changed from ${was ?? ''} to ${is ?? ''}`)
  compareSchemas(schemaOfParameter(before), schemaOfParameter(after), place, flow, comparison)
}

function compareContent(
  before: JsonObject | undefined,
  after: JsonObject | undefined,
  place: string,
  flow: Flow,
  comparison: Comparison,
): void {
  const contentOf = (
    holder: JsonObject | undefined,
    document: JsonObject,
  ): Map<string, JsonObject> =>
    new Map(
      Object.entries(asObject(holder?.content)).map(([type, media]) => [
        essenceOf(type),
        dereference(document, media) ?? {},
      ]),
    )
  const [old, now] = [
    contentOf(before, comparison.documents[0]),
    contentOf(after, comparison.documents[1]),
  ]
  for (const type of now.keys())
    if (!old.has(type)) comparison.note(false, place, `${type} was added`)
  for (const [type, media] of old) {
    const successor = forMediaType(now, type)
    if (successor) compareSchemas(media.schema, successor.schema, place, flow, comparison)
    else comparison.note(true, place, `${type} was removed`)
  }
}

function compareSchemas(
  before: unknown,
  after: unknown,
  place: string,
  flow: Flow,
  { schemas, note }: Comparison,
): void {
  for (const { at, breaking, message } of schemas.compare(before, after, flow))
    note(breaking, place + at, message)
}

/** Every set of credentials that was enough must still be. */
function compareSecurity(
  before: JsonObject[],
  after: JsonObject[],
  { note, documents }: Comparison,
): void {
  const [old = [], now = []] = [before, after].map((list) => (list.length > 0 ? list : [{}]))
  const wireOf = (name: string, document: JsonObject): string => {
    const scheme = dereference(
      document,
      getOwn(asObject(document.components).securitySchemes, name),
    )
    return scheme ? [scheme.type, scheme.scheme, scheme.in, scheme.name].join().toLowerCase() : name
  }
  const meets = (
    held: JsonObject,
    heldIn: JsonObject,
    asked: JsonObject,
    askedIn: JsonObject,
  ): boolean =>
    Object.entries(asked).every(([name, scopes]) =>
      Object.entries(held).some(
        ([own, granted]) =>
          wireOf(own, heldIn) === wireOf(name, askedIn) &&
          asArray(scopes).every((scope) => asArray(granted).includes(scope)),
      ),
    )
  const say = (requirement: JsonObject): string =>
    Object.entries(requirement)
      .map(
        ([name, scopes]) =>
          name + (asArray(scopes).length > 0 ? ` (${asArray(scopes).join(', ')})` : ''),
      )
      .join(' with ') || 'no credentials'
  for (const held of old) {
    if (!now.some((asked) => meets(held, documents[0], asked, documents[1])))
      note(true, 'security', `no longer accepts ${say(held)}`)
  }
  for (const held of now) {
    if (!old.some((asked) => meets(held, documents[1], asked, documents[0])))
      note(false, 'security', `now accepts ${say(held)}`)
  }
}
