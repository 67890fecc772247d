import { STATUS_CODES } from 'node:http'
import { canonicalJson, type JsonObject } from '../../schema/json'
import { mainContent } from '../../schema/operations'
import { toTagJson } from './syntax'
import type { Tag } from './tags'
import type { Member, TypeWriter } from './type-writer'

type Responses = [status: string, response: JsonObject][]

/** Writes `data` and `error`, and a `@response` for each status of which they do not say all. */
export function writeResponses(
  responses: Responses,
  writer: TypeWriter,
): { data: Member; error: Member | undefined; tags: Tag[] } {
  const those = (pattern: RegExp): Responses => responses.filter(([status]) => pattern.test(status))
  const successes = those(/^2/)
  const failures = those(/^[45]/).filter(([, each]) => mainContent(each)?.[1].schema !== undefined)
  const typed = new Set<string>()
  const data =
    toAnswers('data', successes.length > 0 ? successes : those(/^default$/), writer, typed) ??
    writer.member('data', true, true, [['status', 'none']])
  const error = toAnswers('error', failures, writer, typed)
  const tags = (writer.withComments ? responses : []).flatMap(([status, response]): Tag[] => {
    const description = typeof response.description === 'string' ? response.description.trim() : ''
    const [type, { schema } = {}] = (typed.has(status) ? undefined : mainContent(response)) ?? []
    const isUsual = !description || description === STATUS_CODES[status]
    if (type === undefined && !description.startsWith('{'))
      return isUsual && typed.has(status)
        ? []
        : [['response', isUsual ? status : `${status} ${description}`]]
    const content = type && { [type]: { schema: writer.withNames(schema) } }
    return [['response', `${status} ${toTagJson({ description, content })}`]]
  })
  return { data, error, tags }
}

/** JSON needs no tag, unless `export` would take the schema for a file or a form. */
export function typeTag(type: string | undefined, isMistaken: boolean): Tag[] {
  return type && (type !== 'application/json' || isMistaken) ? [['contentType', type]] : []
}

export function schemaOfMedia(type: string | undefined, { schema }: JsonObject): unknown {
  return (
    schema ??
    (/^(?:image|audio|video)\/|octet-stream/.test(type ?? '')
      ? { type: 'string', format: 'binary' }
      : true)
  )
}

/**
 * Writes responses as a union. `@status` lists, for each member in turn, the statuses that it is for.
 * Those whose bodies will come back from it are added to `typed`.
 */
function toAnswers(
  name: string,
  responses: Responses,
  writer: TypeWriter,
  typed: Set<string>,
): Member | undefined {
  const groups = new Map<string, { schema: unknown; statuses: string[] }>()
  const bodies = responses.map(([status, response]) => {
    const [type, media] = (status === '204' ? undefined : mainContent(response)) ?? []
    const schema = media && schemaOfMedia(type, media)
    const key = canonicalJson(schema)
    groups.set(key, { schema, statuses: [...(groups.get(key)?.statuses ?? []), status] })
    return { status, schema, type: mainContent(response)?.[0] }
  })
  const all = [...groups.values()]
  const [first] = all
  if (!first) return undefined
  const mainType = bodies.find(({ schema }) => schema !== undefined)?.type
  for (const { status, schema, type } of bodies) {
    // A member of a union has no comment of its own.
    const isSaid = schema !== undefined && (all.length === 1 || writer.tagger.isCarried(schema))
    if (type === undefined || (isSaid && type === mainType)) typed.add(status)
  }
  const statuses = all.map((group) => group.statuses.join()).join(' ')
  // Without a tag, `error: unknown` says that there is none.
  const isOpen =
    writer.withComments &&
    name === 'error' &&
    all.some(({ schema }) => writer.write(schema, '') === 'unknown')
  const isUsual =
    !isOpen && statuses === (name === 'error' ? '400' : first.schema === undefined ? '204' : '200')
  const tags = [
    ...(isUsual ? [] : [['status', statuses] as Tag]),
    ...typeTag(
      mainType,
      all.some(({ schema }) => writer.isFile(schema)),
    ),
  ]
  if (all.length === 1 && first.schema !== undefined)
    return writer.member(name, first.schema, true, tags)
  const type = (indent: string): string =>
    all
      .map(({ schema }) =>
        schema === undefined
          ? 'void'
          : writer.withComments
            ? writer.operand(schema, indent)
            : writer.write(schema, indent),
      )
      .join(' | ')
  return { name, required: true, type, tags }
}
