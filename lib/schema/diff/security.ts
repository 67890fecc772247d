import { asArray, asObject, getOwn, mapValues, type JsonObject } from '../json'
import { dereference } from '../pointer'
import { compareFields, type Comparison } from './comparison'

/** Every set of credentials that was enough must still be. */
export function compareSecurity(
  before: JsonObject[],
  after: JsonObject[],
  comparison: Comparison,
): void {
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
