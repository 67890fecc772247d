import { asObject, isObject, mapValues, type JsonObject } from '../../schema/json'
import { mainContent, schemaOfParameter, type OpenOperation } from '../../schema/operations'
import { keysOfRef, resolveRef } from '../../schema/pointer'
import { mapChildren } from '../../schema/walk'

/** How many levels of schema are tried, until a description fits. */
const DEPTHS = [12, 6, 4, 3, 2, 1, 0]
const MAX_TEXT = 600
/** No schema takes fewer bytes than this, so counting them shows early that one will not fit. */
const LEAST_BYTES = 8
const UNWANTED = /^(?:x-.*|xml|externalDocs|\$(?:id|schema|anchor|defs|comment)|definitions)$/

export const sizeOf = (value: unknown): number => Buffer.byteLength(JSON.stringify(value))

export function brief(text: unknown, length = MAX_TEXT): string | undefined {
  if (typeof text !== 'string' || text === '') return undefined
  return text.length > length ? `${text.slice(0, length - 1)}…` : text
}

/** Describes an operation's input and output in at most `room` bytes, with no reference left. `truncated` says if some is left out. */
export function describeWithin(
  document: JsonObject,
  open: OpenOperation,
  room: number,
): JsonObject {
  for (const depth of DEPTHS) {
    const writer = new Inliner(document, depth, room / LEAST_BYTES)
    const described = describe(open, (schema) => writer.inline(schema, 0, []))
    if (writer.count <= writer.limit && sizeOf(described) <= room)
      return { ...described, ...(writer.isCut && { truncated: true }) }
  }
  return { truncated: true }
}

function describe(
  { operation, parameters, requestBody, responses, security }: OpenOperation,
  inline: (schema: unknown) => unknown,
): JsonObject {
  const contentOf = (holder: JsonObject): JsonObject => {
    const [contentType, media] = mainContent(holder) ?? []
    return { description: brief(holder.description), contentType, schema: inline(media?.schema) }
  }
  return {
    description: brief(operation.description),
    parameters: parameters.map((each) => ({
      ...{
        name: each.name,
        in: each.in,
        required: each.required === true,
        style: each.style,
        explode: each.explode,
      },
      description: brief(each.description),
      schema: inline(schemaOfParameter(each)),
    })),
    requestBody: requestBody && {
      required: requestBody.required === true,
      ...contentOf(requestBody),
    },
    responses: Object.fromEntries(
      responses.map(([status, response]) => [status, contentOf(response)]),
    ),
    security: security.length > 0 ? security : undefined,
  }
}

class Inliner {
  count = 0
  isCut = false

  constructor(
    private readonly document: JsonObject,
    private readonly depth: number,
    readonly limit: number,
  ) {}

  inline(schema: unknown, level: number, open: string[]): unknown {
    if (!isObject(schema)) return schema
    if (++this.count > this.limit) return {}
    const { $ref, ...own } = schema
    if (typeof $ref === 'string') {
      const title = keysOfRef($ref)?.at(-1)
      if (open.includes($ref)) return { description: `The enclosing ${title ?? 'schema'}, again` }
      const target = this.inline(resolveRef(this.document, $ref), level, [...open, $ref])
      const rest = asObject(this.inline(own, level, open))
      const clashes = Object.keys(rest).some(
        (key) => key !== 'description' && key in asObject(target),
      )
      return clashes ? { allOf: [target, rest] } : { title, ...asObject(target), ...rest }
    }
    const kept = mapValues(own, (value, key) => {
      if (key === 'discriminator')
        return { ...asObject(value), mapping: namesIn(asObject(value).mapping) }
      return UNWANTED.test(key) ? undefined : key === 'description' ? brief(value) : value
    })
    if (level < this.depth) {
      return mapChildren(kept, 'schema', (child, _, [keyword = '']) =>
        this.inline(child, level + (keyword.endsWith('Of') ? 0 : 1), open),
      )
    }
    const outline = { type: kept.type, format: kept.format }
    if (Object.keys(kept).some((key) => !(key in outline))) this.isCut = true
    return outline
  }
}

function namesIn(mapping: unknown): JsonObject | undefined {
  return isObject(mapping) ? mapValues(mapping, (ref) => String(ref).split('/').at(-1)) : undefined
}
