import type { Drift, DriftFinding } from '../../../types/traffic'
import { modernise } from '../../schema/convert-document'
import { unknownResponses } from '../../schema/dialect'
import { asObject, canonicalJson, type JsonObject } from '../../schema/json'
import { essenceOf, forMediaType, isJsonType } from '../../schema/media-type'
import { responseFor, schemaOfParameter, type OpenOperation } from '../../schema/operations'
import { namesIn, outlineOf } from '../../schema/path-item'
import { isFormType } from '../capture/body'
import { compareShape, type Comparison } from './compare-shape'
import { KnownPaths } from '../learn/known-paths'
import { withNamedParameters } from '../learn/split-path'
import { QUERY_KEYS } from '../learn/credentials'
import { emptyShape, fieldOf, totalOf } from '../learn/shape'
import {
  emptySummary,
  mergeSummaries,
  splitKey,
  type Side,
  type Summaries,
  type Summary,
} from '../learn/summary'

export interface DriftContext {
  /** The path that the summaries' paths are relative to. */
  basePath?: string
  /** Whether the paths are an app's own, so that one that the document lacks is left out on purpose. */
  isOwn?: boolean
}

/** Lists where traffic contradicts a document, and which of its operations were never called. */
export function findDrift(
  summaries: Summaries,
  given: JsonObject,
  { basePath = '', isOwn = false }: DriftContext = {},
): Omit<Drift, 'dropped'> {
  const document = modernise(given)
  const known = new KnownPaths(document, basePath)
  const own = new Map(
    known.operations.map((each) => [`${each.method} ${outlineOf(each.path)}`, each]),
  )
  const findings: DriftFinding[] = []
  const called = new Map<OpenOperation, Summary>()
  const mixed = new Set<OpenOperation>()
  const isExact = (key: string): boolean => summaries.has(key)

  for (const [key, summary] of withNamedParameters(summaries)) {
    const [method, path] = splitKey(key)
    const operation = isOwn
      ? own.get(`${method} ${outlineOf(path)}`)
      : known.find(method, path)?.operation
    const hasWords = summary.params.some(({ counts }) => counts.string)
    const hidden =
      isOwn || isExact(key) || (operation && !hasWords) ? [] : known.hiddenIn(method, path)
    // The samples of several operations cannot be told apart, so they say nothing of any.
    if (hidden.length > 0) for (const each of [...hidden, operation ?? []].flat()) mixed.add(each)
    else if (operation) {
      // Where a value was taken for fixed text, the parameters do not line up.
      const params = namesIn(path).length === namesIn(operation.path).length ? summary.params : []
      called.set(
        operation,
        mergeSummaries(called.get(operation) ?? emptySummary(), { ...summary, params }),
      )
    } else if (!isOwn) {
      findings.push({
        kind: 'undeclared-operation',
        operation: key,
        place: '',
        message: 'is not declared',
      })
    }
  }

  const uncalled: string[] = []
  for (const each of known.operations) {
    const operation = `${each.method} ${each.path}`
    const summary = called.get(each)
    if (!summary && mixed.has(each)) continue
    if (!summary) uncalled.push(operation)
    else
      compareOperation(summary, each, document, (kind, place, message) =>
        findings.push({ kind, operation, place, message }),
      )
  }
  return { findings, uncalled }
}

function compareOperation(
  summary: Summary,
  declared: OpenOperation,
  document: JsonObject,
  note: Comparison['note'],
): void {
  const inward: Comparison = { document, absent: 'readOnly', isText: false, note }
  compareParameters(summary, declared, { ...inward, isText: true })
  if (declared.requestBody)
    compareSide(summary.request, declared.requestBody, 'request body', inward)

  const saysNothing =
    declared.responses.length === 0 ||
    canonicalJson(declared.operation.responses) === canonicalJson(unknownResponses())
  for (const [status, side] of saysNothing ? [] : Object.entries(summary.responses)) {
    const response = responseFor(declared, Number(status))
    if (!response) note('undeclared-status', `response ${status}`, 'is not declared')
    else compareSide(side, response, `response ${status} body`, { ...inward, absent: 'writeOnly' })
  }
}

function compareParameters(
  { params, query }: Summary,
  { path, parameters }: OpenOperation,
  comparison: Comparison,
): void {
  const requests = query.counts.object ?? 0
  const inQuery = parameters.filter((each) => each.in === 'query')
  const isSpread = (each: JsonObject): boolean => {
    const { type, $ref, properties } = asObject(each.schema)
    return type === 'object' || !!$ref || !!properties
  }
  for (const parameter of parameters) {
    const name = String(parameter.name)
    const isInQuery = inQuery.includes(parameter)
    const shape = isInQuery
      ? (fieldOf(query, name) ?? fieldOf(query, `${name}[]`))
      : parameter.in === 'path'
        ? params[namesIn(path).indexOf(name)]
        : undefined
    const place = `${String(parameter.in)} ${name}`
    if (shape && !parameter.content)
      compareShape(shape, schemaOfParameter(parameter), place, comparison)
    const missing = requests - totalOf(shape ?? emptyShape())
    if (isInQuery && parameter.required && !isSpread(parameter) && !query.others && missing > 0)
      comparison.note(
        'missing-field',
        place,
        `is required, but was missing in ${missing} of ${requests}`,
      )
  }
  // With none declared the query is left open, and an object's fields may go by any name.
  if (inQuery.length === 0 || inQuery.some((each) => isSpread(each) && each.style !== 'deepObject'))
    return
  for (const name of Object.keys(query.fields ?? {}).sort()) {
    const isDeclared = inQuery.some(
      (each) => each.name === name || each.name === name.replace(/\[.*/, ''),
    )
    if (!isDeclared && !QUERY_KEYS.includes(name))
      comparison.note('undeclared-field', `query ${name}`, 'is not declared')
  }
}

function compareSide(
  { content }: Side,
  holder: JsonObject,
  place: string,
  comparison: Comparison,
): void {
  const declared = new Map(
    Object.entries(asObject(holder.content)).map(([type, media]) => [
      essenceOf(type),
      asObject(media),
    ]),
  )
  for (const [type, { shape }] of declared.size > 0 ? Object.entries(content) : []) {
    // A vendor's JSON type is not kept by name.
    const vendors = type.includes('*')
      ? [...declared].find(([each]) => isJsonType(each))?.[1]
      : undefined
    const media = forMediaType(declared, type) ?? vendors
    if (!media)
      comparison.note('undeclared-media-type', place, `was ${type}, which is not declared`)
    // Of a shape that was cut to size, the missing fields say nothing.
    else if (shape.depth === undefined)
      compareShape(shape, media.schema, place, { ...comparison, isText: isFormType(type) })
  }
}
