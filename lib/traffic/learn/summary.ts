import { screen, type Enums } from './closed-sets'
import { mergeShapes } from './merge-shapes'
import { emptyShape, mapRecord, seal, unseal, type Shape } from './shape'

/** The bodies of one media type. The shape counts only those that could be read. */
export interface Bodies {
  count: number
  shape: Shape
}

/** The requests of an operation, or its responses of one status. */
export interface Side {
  count: number
  /** By media type. */
  content: Record<string, Bodies>
}

/** All that is known of one operation. It is JSON, and is what the database holds. */
export interface Summary {
  /** Like `params`, `query` and `security`, it counts successful requests only. */
  request: Side
  /** By position in the path. */
  params: Shape[]
  query: Shape
  /** How often each set of schemes came, their names joined by a space. */
  security: Record<string, number>
  responses: Record<string, Side>
}

/** Summaries by method and path: `GET /users/{id}`. */
export type Summaries = Map<string, Summary>

const MAX_MEDIA_TYPES = 8

export const emptySide = (): Side => ({ count: 0, content: {} })

export function emptySummary(): Summary {
  return { request: emptySide(), params: [], query: emptyShape(), security: {}, responses: {} }
}

export function splitKey(key: string): [method: string, path: string] {
  const space = key.indexOf(' ')
  return [key.slice(0, space), key.slice(space + 1)]
}

export function samplesOf({ responses }: Summary): number {
  return Object.values(responses).reduce((sum, { count }) => sum + count, 0)
}

export function samplesIn(summaries: Summaries): number {
  return [...summaries.values()].reduce((sum, each) => sum + samplesOf(each), 0)
}

export function summaryAt(summaries: Summaries, key: string): Summary {
  let summary = summaries.get(key)
  if (!summary) summaries.set(key, (summary = emptySummary()))
  return summary
}

/** Gives the bodies of a media type. Past the limit the first by name stay, whatever came first. */
export function bodiesAt({ content }: Side, type: string): Bodies {
  const found = content[type]
  if (found) return found
  const made = (content[type] = { count: 0, shape: emptyShape() })
  for (const extra of Object.keys(content).sort().slice(MAX_MEDIA_TYPES))
    Reflect.deleteProperty(content, extra)
  return made
}

/** Adds one summary to another, which it gives back. */
export function mergeSummaries(into: Summary, from: Summary): Summary {
  mergeSides(into.request, from.request)
  from.params.forEach((shape, index) => mergeShapes((into.params[index] ??= emptyShape()), shape))
  mergeShapes(into.query, from.query)
  for (const [schemes, count] of Object.entries(from.security))
    into.security[schemes] = (into.security[schemes] ?? 0) + count
  for (const [status, side] of Object.entries(from.responses))
    mergeSides((into.responses[status] ??= emptySide()), side)
  return into
}

function mergeSides(into: Side, from: Side): void {
  into.count += from.count
  for (const [type, { count, shape }] of Object.entries(from.content)) {
    const bodies = bodiesAt(into, type)
    bodies.count += count
    mergeShapes(bodies.shape, shape)
  }
}

/** Copies a summary for storing or showing, with no value but those of enums. */
export function sealSummary(summary: Summary): Summary {
  const sealSide = ({ count, content }: Side): Side => ({
    count,
    content: mapRecord(content, (bodies) => ({ ...bodies, shape: seal(bodies.shape) })),
  })
  return {
    request: sealSide(summary.request),
    params: summary.params.map(seal),
    query: seal(summary.query),
    security: { ...summary.security },
    responses: mapRecord(summary.responses, sealSide),
  }
}

/** Takes out of stored summaries the values that the rule does not keep, and gives them back. */
export function screened(summaries: Summaries, enums: Enums, trusts = true): Summaries {
  for (const { query, request, responses } of summaries.values()) {
    screen(query, enums, trusts)
    for (const { content } of [request, ...Object.values(responses)])
      for (const { shape } of Object.values(content)) screen(shape, enums, trusts)
  }
  return summaries
}

/** Gives a stored summary the possible enum members that this process has seen. */
export function unsealSummary(summary: Summary, from: Summary): void {
  const unsealSide = (side: Side, other: Side | undefined): void => {
    for (const [type, { shape }] of Object.entries(side.content))
      unseal(shape, other?.content[type]?.shape)
  }
  unseal(summary.query, from.query)
  unsealSide(summary.request, from.request)
  for (const [status, side] of Object.entries(summary.responses))
    unsealSide(side, from.responses[status])
}
