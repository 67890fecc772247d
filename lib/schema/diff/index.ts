import { modernise } from '../convert-document'
import { asArray, asObject, canonicalJson, getOwn, mapValues, type JsonObject } from '../json'
import { essenceOf, forMediaType, parametersOf } from '../media-type'
import { listOperations, schemaOfParameter, type OpenOperation } from '../operations'
import { namesIn, outlineOf } from '../path-item'
import { dereference } from '../pointer'
import { basePathOf } from '../servers'
import type { Flow } from './pair'
import { SchemaDiff } from './schemas'
import { ownServers, urlsOf } from './servers'

/** One difference between two documents. It is breaking if a client of the old one may fail. */
export interface Change {
  breaking: boolean
  /** Such as `GET /pets/{id}`. */
  operation: string
  /** Such as `response 200 body.name`. Empty for the operation itself. */
  place: string
  message: string
  /** There is no telling whether it breaks, so it counts as if it did. */
  unjudged?: true
}

interface Comparison {
  documents: [JsonObject, JsonObject]
  schemas: SchemaDiff
  note: (breaking: boolean, place: string, message: string, unjudged?: true) => void
  /** The callbacks that lead here, as one may lead to itself. */
  above: unknown[]
  /** In a webhook or a callback the API sends the request. */
  inward: Flow
  outward: Flow
}

/** What an API promises of its future. */
const PROMISES = ['x-sunset', 'x-stability-level']

/** Lists what changed for clients, breaking changes first. Descriptions and examples do not count. */
export function diffDocuments(oldDocument: JsonObject, newDocument: JsonObject): Change[] {
  const documents: [JsonObject, JsonObject] = [modernise(oldDocument), modernise(newDocument)]
  const schemas = new SchemaDiff(...documents)
  const changes: Change[] = []
  const about = (operation: string, inward: Flow, outward: Flow): Comparison => ({
    documents,
    schemas,
    inward,
    outward,
    above: [],
    note: (breaking, place, message, unjudged) =>
      changes.push({ breaking, operation, place, message, ...(unjudged && { unjudged }) }),
  })
  const shared = [urlsOf(documents[0].servers), urlsOf(documents[1].servers)] as const
  compareHosts(...shared, about('Every operation', 'request', 'response'))
  const urlsFor = (side: 0 | 1, operation: OpenOperation): string[] => {
    const own = ownServers(documents[side], operation)
    return own ? urlsOf(own) : shared[side]
  }
  const routesOf = (side: 0 | 1, operation: OpenOperation): string[] =>
    urlsFor(side, operation).map((url) =>
      keyOf({ ...operation, path: basePathOf(url) + operation.path }),
    )

  // A prefix may move between the servers and the paths, and leave every URL as it was.
  const [before, after] = [listOperations(documents[0]), listOperations(documents[1])]
  const byRoute = new Map(
    after.flatMap((each) => routesOf(1, each).map((route) => [route, each] as const)),
  )
  const successors = new Map(after.map((each) => [keyOf(each), each]))
  const taken = new Set<OpenOperation | undefined>()
  for (const old of before) {
    const routes = routesOf(0, old)
    const [namesake, atUrl] = [successors.get(keyOf(old)), byRoute.get(routes[0] ?? '')]
    const now =
      namesake && routesOf(1, namesake).some((each) => routes.includes(each))
        ? namesake
        : (atUrl ?? namesake)
    const comparison = about(`${old.method} ${(now ?? old).path}`, 'request', 'response')
    taken.add(now)
    compareOperations(old, now, comparison)
    if (!now) continue
    const [was, is] = [urlsFor(0, old), urlsFor(1, now)]
    const kept = routesOf(1, now)
    const say = (urls: string[]): string =>
      [...new Set(urls.map((url) => basePathOf(url) || '/'))].join(', ')
    if (routes.some((route) => !kept.includes(route)))
      comparison.note(true, 'servers', `base path changed from ${say(was)} to ${say(is)}`)
    if (was !== shared[0] || is !== shared[1]) compareHosts(was, is, comparison)
  }
  for (const now of after)
    if (!taken.has(now))
      compareOperations(undefined, now, about(`${now.method} ${now.path}`, 'request', 'response'))

  const hooksOf = (document: JsonObject): Map<string, OpenOperation> =>
    new Map(listOperations(document, document.webhooks ?? {}).map((each) => [keyOf(each), each]))
  for (const [old, now] of zip(hooksOf(documents[0]), hooksOf(documents[1]))) {
    const { method = '', path = '' } = now ?? old ?? {}
    compareOperations(old, now, about(`${method} ${path}`, 'response', 'request'))
  }
  const distinct = new Map(changes.map((change) => [JSON.stringify(change), change]))
  return [...distinct.values()].sort((a, b) => Number(b.breaking) - Number(a.breaking))
}

function keyOf({ method, path }: OpenOperation): string {
  return `${method} ${outlineOf(path)}`
}

/** A host is a matter of deployment: the same API is often compared across two of them. */
function compareHosts(before: string[], after: string[], { note }: Comparison): void {
  for (const url of before)
    if (url && !after.includes(url)) note(false, 'servers', `${url} was removed`)
  for (const url of after)
    if (url && !before.includes(url)) note(false, 'servers', `${url} was added`)
}

/** Lists each of some fields that differs. With no verdict, it is one that cannot be judged. */
function compareFields(
  before: JsonObject,
  after: JsonObject,
  fields: string[],
  place: string,
  { note }: Comparison,
  breaking?: boolean,
): void {
  for (const field of fields) {
    const [was, is] = [before[field], after[field]].map((each) =>
      each === undefined ? 'none' : canonicalJson(each),
    )
    if (was !== is)
      note(
        breaking ?? true,
        place,
        `${field} changed from ${was ?? ''} to ${is ?? ''}`,
        breaking === undefined || undefined,
      )
  }
}

function compareCallbacks(old: OpenOperation, now: OpenOperation, comparison: Comparison): void {
  const { documents, note, inward, outward, above } = comparison
  // A callback's name is only a label. Its URL is an expression, whose names all count.
  const callbacksOf = (
    { operation }: OpenOperation,
    document: JsonObject,
  ): Map<string, OpenOperation> =>
    new Map(
      Object.values(asObject(operation.callbacks))
        .flatMap((each) => listOperations(document, dereference(document, each) ?? {}))
        .map((each) => [
          `${each.method} ${each.path}`,
          { ...each, security: asArray(each.operation.security).map(asObject) },
        ]),
    )
  for (const [before, after, key] of zip(
    callbacksOf(old, documents[0]),
    callbacksOf(now, documents[1]),
  )) {
    if (before && above.includes(before.operation)) continue
    compareOperations(before, after, {
      ...comparison,
      inward: outward,
      outward: inward,
      above: [...above, before?.operation],
      note: (breaking, place, ...rest) =>
        note(breaking, `callback ${key} ${place}`.trim(), ...rest),
    })
  }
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

function compareOperations(
  old: OpenOperation | undefined,
  now: OpenOperation | undefined,
  comparison: Comparison,
): void {
  const { note, inward, outward, documents } = comparison
  if (!old || !now) {
    note(!now, '', now ? 'was added' : 'was removed')
    return
  }
  compareFields(old.operation, now.operation, PROMISES, '', comparison, false)
  if (old.operation.operationId)
    compareFields(old.operation, now.operation, ['operationId'], '', comparison, false)
  compareCallbacks(old, now, comparison)
  if (!old.operation.deprecated && now.operation.deprecated) note(false, '', 'was deprecated')
  compareSecurity(old.security, now.security, comparison)

  const parametersIn = ({ parameters, path }: OpenOperation): Map<string, JsonObject> => {
    const implied = (comparison.above.length > 0 ? [] : namesIn(path)).map((name) => ({
      name,
      in: 'path',
      schema: { type: 'string' },
    }))
    const slotOf = ({ in: place, name }: JsonObject): string =>
      `${String(place)} ${place === 'path' ? namesIn(path).indexOf(String(name)) : place === 'header' ? String(name).toLowerCase() : String(name)}`
    return new Map([...implied, ...parameters].map((each) => [slotOf(each), each]))
  }
  for (const [before, after] of zip(parametersIn(old), parametersIn(now))) {
    const { in: place, name } = after ?? before ?? {}
    compareValues(before, after, `${String(place)} parameter ${String(name)}`, inward, comparison)
  }
  if (comparePresence(old.requestBody, now.requestBody, 'request body', inward, comparison)) {
    compareContent(old.requestBody, now.requestBody, 'request body', inward, comparison)
  }

  const responsesOf = ({ responses }: OpenOperation): Map<string, JsonObject> =>
    new Map(responses.map(([status, each]) => [status.toUpperCase(), each]))
  const [oldResponses, nowResponses] = [responsesOf(old), responsesOf(now)]
  for (const [was, is, status] of zip(oldResponses, nowResponses)) {
    const place = `response ${status.replace('DEFAULT', 'default')}`
    // A status that one document lacks may fall under its range there.
    const range = `${status.charAt(0)}XX`
    const [before, after] = [was ?? oldResponses.get(range), is ?? nowResponses.get(range)]
    if (!was || !is) note(!after && /^[23]/.test(status), place, is ? 'was added' : 'was removed')
    if (before && after) {
      const linksOf = ({ links }: JsonObject): JsonObject => ({
        links: links && Object.keys(links).sort(),
      })
      compareFields(linksOf(before), linksOf(after), ['links'], place, comparison, false)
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
      for (const [sent, sends, name] of zip(
        headersOf(before, documents[0]),
        headersOf(after, documents[1]),
      )) {
        compareValues(sent, sends, `${place} header ${name}`, outward, comparison)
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
  else if (before && !after)
    note(flow === 'response' || ('content' in before && !before.in), place, 'was removed')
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
  const { note, schemas } = comparison
  if (!before.deprecated && after.deprecated) note(false, place, 'was deprecated')
  compareFields(before, after, PROMISES, place, comparison, false)
  for (const field of ['allowEmptyValue', 'allowReserved'])
    if (!before[field] !== !after[field])
      compareFields(before, after, [field], place, comparison, !after[field])
  // A client that leaves a parameter out gets its default.
  const isDefaulted = flow === 'request' && !before.required && before.in !== 'path'
  for (const each of schemas.compare(schemaOfParameter(before), schemaOfParameter(after), flow)) {
    const breaking = each.breaking || (isDefaulted && each.message.startsWith('default changed'))
    note(breaking, place + each.at, each.message, each.unjudged)
  }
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
        [
          essenceOf(type),
          ...parametersOf(type)
            .filter(([name]) => name !== 'charset')
            .map((each) => each.join('='))
            .sort(),
        ].join('; '),
        dereference(document, media) ?? {},
      ]),
    )
  const [old, now] = [
    contentOf(before, comparison.documents[0]),
    contentOf(after, comparison.documents[1]),
  ]
  for (const type of now.keys())
    if (!old.has(type)) comparison.note(false, place, `${type} was added`)
  const find = (all: Map<string, JsonObject>, type: string): JsonObject | undefined =>
    all.get(type) ?? forMediaType(all, essenceOf(type))
  const compare = (was: JsonObject, is: JsonObject): void => {
    compareSchemas(was.schema, is.schema, place, flow, comparison)
    compareSchemas(was.itemSchema, is.itemSchema, `${place}[]`, flow, comparison)
    compareFields(was, is, ['encoding', 'itemEncoding', 'prefixEncoding'], place, comparison)
  }
  for (const [type, media] of old) {
    // A request may be taken under a wider range, and a response be promised as a narrower type.
    const successors =
      flow === 'request' || now.has(type)
        ? [find(now, type) ?? []].flat()
        : [...now].filter(([each]) => find(old, each) === media).map(([, each]) => each)
    for (const successor of successors) compare(media, successor)
    if (successors.length === 0) comparison.note(true, place, `${type} was removed`)
  }
  for (const [type, media] of now) {
    const range = old.has(type) ? undefined : find(old, type)
    if (range) compare(range, media)
  }
}

function compareSchemas(
  before: unknown,
  after: unknown,
  place: string,
  flow: Flow,
  { schemas, note }: Comparison,
): void {
  for (const { at, breaking, message, unjudged } of schemas.compare(before, after, flow))
    note(breaking, place + at, message, unjudged)
}

/** Every set of credentials that was enough must still be. */
function compareSecurity(before: JsonObject[], after: JsonObject[], comparison: Comparison): void {
  const { note, documents } = comparison
  const [old = [], now = []] = [before, after].map((list) => (list.length > 0 ? list : [{}]))
  const schemeOf = (name: string, document: JsonObject): JsonObject | undefined =>
    dereference(document, getOwn(asObject(document.components).securitySchemes, name))
  const wireOf = (name: string, document: JsonObject): string => {
    const scheme = schemeOf(name, document)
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
  for (const name of new Set(old.flatMap(Object.keys))) {
    const [was, is] = documents.map((document) => {
      const { flows, openIdConnectUrl } = schemeOf(name, document) ?? {}
      const urls = Object.entries(asObject(flows)).flatMap(([flow, each]) =>
        ['authorizationUrl', 'tokenUrl', 'refreshUrl'].map(
          (field) => [`${flow} ${field}`, getOwn(each, field)] as const,
        ),
      )
      return mapValues({ openIdConnectUrl, ...Object.fromEntries(urls) }, (url) => url)
    })
    if (was && is && now.some((each) => name in each))
      compareFields(was, is, Object.keys(was), `security ${name}`, comparison, true)
  }
  // Where the API is the caller, the client is the one that checks the credentials.
  const isCaller = comparison.inward === 'response'
  for (const held of old) {
    if (!now.some((asked) => meets(held, documents[0], asked, documents[1])))
      note(true, 'security', `no longer accepts ${say(held)}`)
  }
  for (const held of now) {
    if (!old.some((asked) => meets(held, documents[1], asked, documents[0])))
      note(isCaller, 'security', `now accepts ${say(held)}`)
  }
}
