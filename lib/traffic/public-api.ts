import type { Document } from '../../types/openapi'
import type { Drift, Exchange, LearnedDocumentOptions, Message } from '../../types/traffic'
import { RoutebookError } from '../errors'
import { asObject } from '../schema/json'
import { asDocument } from '../schema/read'
import { checkSettings, FLAG, SHARE, TEXT } from '../settings'
import { findDrift } from './drift/find-drift'
import { ENUMS } from './learn/closed-sets'
import { Learner } from './learn/guess-operations'
import { toDocument } from './describe/to-document'

const DOCUMENT_RULES = {
  title: TEXT,
  baseUrl: TEXT,
  openapiVersion: TEXT,
  minConfidence: SHARE,
  includeMetadata: FLAG,
}

/** Learns an API, in memory, from exchanges that you have from anywhere. */
export class TrafficLearner {
  readonly #learner: Learner

  /** `enums` lists more names whose values are kept. With `false`, no value ever is. */
  constructor(options: { enums?: boolean | string[] } = {}) {
    checkSettings(options, { enums: ENUMS }, 'TrafficLearner')
    this.#learner = new Learner(options.enums ?? true)
  }

  /** Counts one request and its response. */
  observe(exchange: Exchange): void {
    const { method, url, status } = asObject(exchange)
    if (typeof method !== 'string' || typeof url !== 'string' || typeof status !== 'number') {
      throw new RoutebookError(
        'ROUTEBOOK_BAD_ARGUMENT',
        'observe() needs { method, url, status }, and takes request and response as { headers, body }.',
      )
    }
    this.#learner.observe({
      ...exchange,
      request: withPlainHeaders(exchange.request),
      response: withPlainHeaders(exchange.response),
      method: method.toUpperCase(),
      url: url.replace(/^\w+:\/\/[^/?]*/, ''),
    })
  }

  /** Adds all that another has learned. */
  merge(other: TrafficLearner): void {
    this.#learner.merge(other.#learner.summaries)
  }

  /** Writes what has been learned as an OpenAPI document. */
  toDocument(options: LearnedDocumentOptions = {}): Document {
    checkSettings(options, DOCUMENT_RULES, 'toDocument()')
    return toDocument(this.#learner.summaries, options) as unknown as Document
  }

  /** Lists where the traffic contradicts a document. */
  drift(document: object): Drift {
    const declared = asDocument(document, 'The argument of drift()')
    return { ...findDrift(this.#learner.summaries, declared), dropped: this.#learner.dropped }
  }
}

function withPlainHeaders({ headers = {}, body }: Message = {}): Message {
  const entries = headers instanceof Headers ? [...headers] : Object.entries(headers)
  return {
    headers: Object.fromEntries(entries.map(([name, value]) => [name.toLowerCase(), value])),
    body,
  }
}
