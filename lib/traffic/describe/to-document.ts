import type { LearnedDocumentOptions } from '../../../types/traffic'
import { RoutebookError, warn } from '../../errors'
import { convertDocument } from '../../schema/convert-document'
import { objectAt, type JsonObject } from '../../schema/json'
import { hasPlaceFor, setOperation } from '../../schema/path-item'
import { fullVersion, minorOf } from '../../schema/version'
import { confidenceOf } from './confidence'
import { withNamedParameters } from '../learn/split-path'
import { samplesOf, splitKey, type Summaries } from '../learn/summary'
import { toOperation, toOperations } from './to-operations'

/** Writes summaries as a document of their own. With `isInline` it has no schema components. */
export function toDocument(
  summaries: Summaries,
  options: LearnedDocumentOptions = {},
  isInline = false,
): JsonObject {
  const { title = 'API', baseUrl, minConfidence = 0, openapiVersion = '3.1.0' } = options
  const version = fullVersion(openapiVersion)
  if (!version) {
    throw new RoutebookError(
      'ROUTEBOOK_BAD_VERSION',
      `"openapiVersion" is ${JSON.stringify(openapiVersion)}. It must be 3.0.x, 3.1.x or 3.2.x.`,
    )
  }
  const chosen = new Map(
    [...withNamedParameters(summaries)].filter(([key, summary]) => {
      if (hasPlaceFor(splitKey(key)[0], minorOf(version)))
        return confidenceOf(summary) >= minConfidence
      warn(
        'ROUTEBOOK_UNDOCUMENTED_ROUTE',
        `Only OpenAPI 3.2 has a place for ${key}, so it is left out.`,
      )
      return false
    }),
  )
  const { operations, components } = toOperations(chosen, isInline)
  const paths: JsonObject = {}
  for (const [key, summary] of [...chosen].sort(([a], [b]) => (orderOf(a) < orderOf(b) ? -1 : 1))) {
    const [method, path] = splitKey(key)
    const metadata = options.includeMetadata && {
      'x-routebook-samples': samplesOf(summary),
      'x-routebook-confidence': confidenceOf(summary),
    }
    setOperation(objectAt(paths, path), method, { ...operations.get(key), ...metadata })
  }
  const document = {
    openapi: minorOf(version) === '3.2' ? version : '3.1.0',
    info: { title, version: '1.0.0' },
    ...(baseUrl && { servers: [{ url: baseUrl }] }),
    paths,
    components: Object.fromEntries(
      Object.entries(components).filter(([, section]) => Object.keys(section).length > 0),
    ),
  }
  return convertDocument(document, version)
}

/** Writes summaries as a plain list, each operation whole in itself. */
export function toList(summaries: Summaries, minConfidence = 0): JsonObject[] {
  return [...withNamedParameters(summaries)]
    .map(([key, summary]) => {
      const [method, path] = splitKey(key)
      const rating = { samples: samplesOf(summary), confidence: confidenceOf(summary) }
      return { method, path, ...rating, ...toOperation(key, summary) }
    })
    .filter(({ confidence }) => confidence >= minConfidence)
}

function orderOf(key: string): string {
  return splitKey(key).reverse().join(' ')
}
