import { asArray, asObject, type JsonObject } from '../json'
import { listOperations, type OpenOperation } from '../operations'
import { namesIn, parameterKey } from '../path-item'
import { dereference } from '../pointer'
import { compareFields, PROMISES, zip, type Comparison } from './comparison'
import { compareContent } from './content'
import { comparePresence, compareValues } from './parameters'
import { compareSecurity } from './security'

export function compareOperations(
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
    const keyOf = (each: JsonObject): string =>
      each.in === 'path' ? `path ${namesIn(path).indexOf(String(each.name))}` : parameterKey(each)
    return new Map([...implied, ...parameters].map((each) => [keyOf(each), each]))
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
