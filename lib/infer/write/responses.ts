import { ts } from 'ts-morph'
import { groupBy } from '../../group'
import type { JsonObject } from '../../schema/json'
import { isJsonType } from '../../schema/media-type'
import type { Typed } from '../../typescript/convert/context'
import { isBinaryType } from '../../typescript/convert/primitives'
import { membersOf } from '../../typescript/program'
import type { Send } from '../run/findings'
import { typesOf } from '../run/hints'
import type { App, Machine } from '../run/machine'
import { isNullish, type Atom } from '../run/values'
import { combine } from './combine'
import { describeResponse } from './description'
import { JsonWriter } from './json-schema'
import { trusted } from './trusted'

/** The key of `responses` for a status that cannot be known. */
export const ANY_STATUS = 'default'

/** A type with more values than this, such as an enum of every status, says nothing. */
const MAX_CHOICES = 6
const JSON_TYPE = 'application/json'
const BYTES = { type: 'string', format: 'binary' }
const BINARY = /^(?:(?:image(?!\/svg)|audio|video|font)\/|application\/(?:pdf|g?zip)$)/
const TEXT = { type: 'string' }

/** A send with its statuses, and its bodies by media type. */
export interface Answer {
  send: Send
  statuses: string[]
  bodies: [mediaType: string, schema: JsonObject][]
  /** Whether a model has said what is in them. */
  isModelled: boolean
}

export function statusesOf({ path, how }: Send, { app }: Machine): string[] {
  if (how === 'unknown') return [ANY_STATUS]
  const isStatus = (value: unknown): boolean =>
    typeof value === 'number' && value >= 100 && value < 600
  const statuses = path.status.flatMap((atom): string[] => {
    // Express throws at any other literal, so nothing is sent.
    if (atom.kind === 'literal') return isStatus(atom.value) ? [String(atom.value)] : []
    for (const { type } of typesOf(atom, app.sources.checker)) {
      const values = membersOf(app.sources.checker.getNonNullableType(type)).map((each) =>
        each.isNumberLiteral() ? each.value : undefined,
      )
      // An app's enum of the statuses that it uses, good and bad, does not say which this one is.
      const isCatalogue =
        !!(type.flags & ts.TypeFlags.EnumLiteral) &&
        new Set(values.map((each = 0) => each < 400)).size > 1
      if (values.every(isStatus) && values.length <= MAX_CHOICES && !isCatalogue)
        return values.map(String)
    }
    return [ANY_STATUS]
  })
  return [...new Set(statuses)]
}

export function answerOf(
  send: Send,
  machine: Machine,
  declared: Typed | undefined,
  ofInput: (key: string) => JsonObject | undefined,
): Answer {
  const writer = new JsonWriter(machine, send.path, ofInput)
  const statuses = statusesOf(send, machine)
  const expected = send.isOwn ? declared : undefined
  const bodies = send.path.mediaTypes.flatMap((set): Answer['bodies'] => {
    const { how, body = [] } = send
    if (how === 'html') return [[set || 'text/html', TEXT]]
    if (how === 'file')
      return [
        [
          set || 'application/octet-stream',
          isJsonType(set) ? {} : set.startsWith('text/') ? TEXT : BYTES,
        ],
      ]
    // To a client that expects JSON of a success, "OK" is a surprise. A refusal's words add nothing to its status.
    if (how === 'status')
      return statuses.every((each) => each < '300') ? [['text/plain', TEXT]] : []
    if (how === 'empty' || how === 'redirect' || how === 'unknown') return []
    const kinds = groupBy(
      how === 'json' ? body : body.filter((atom) => !isNullish(atom)),
      (atom) => (how === 'json' ? 'json' : kindOf(atom, writer, machine)),
    )
    return [...kinds].flatMap(([kind, atoms]): Answer['bodies'] => {
      if (kind === 'text')
        return [[set || (how === 'send' ? 'text/html' : 'text/plain'), isJsonType(set) ? {} : TEXT]]
      if (kind === 'bytes') return [[set || 'application/octet-stream', BYTES]]
      if (how === 'raw' || (how === 'send' && set && !isJsonType(set)))
        return [[set || 'application/octet-stream', BINARY.test(set) ? BYTES : {}]]
      const { schema } = writer.write(atoms, expected)
      return schema ? [[set || JSON_TYPE, schema]] : []
    })
  })
  return { send, statuses, bodies, isModelled: writer.modelled > 0 }
}

/** Tells how `res.send()` treats a value. */
function kindOf(atom: Atom, writer: JsonWriter, { app }: Machine): 'text' | 'bytes' | 'json' {
  if (atom.kind === 'built') return 'json'
  const [typed] = typesOf(atom, app.sources.checker)
  const members = typed ? membersOf(app.sources.checker.getNonNullableType(typed.type)) : []
  if (
    (atom.kind === 'unknown' && atom.isBytes) ||
    (members.length > 0 && members.every(isBinaryType))
  )
    return 'bytes'
  if (members.length > 0 && members.every(({ flags }) => flags & ts.TypeFlags.StringLike))
    return 'text'
  const schema = writer.write([atom]).schema
  return schema?.type === 'string' && schema.format !== 'date-time' ? 'text' : 'json'
}

/** Writes the `responses` of an operation. */
export function toResponses(answers: Answer[], app: App): JsonObject {
  const all = answers.flatMap((answer) => answer.statuses.map((status) => ({ ...answer, status })))
  const responses = [...groupBy(all, ({ status }) => status)].map(
    ([status, own]): [string, JsonObject] => {
      const bodies = /^(?:204|205|304)$/.test(status)
        ? []
        : own.flatMap(({ send, bodies: each, isModelled }) =>
            each.map(([type, schema]) => ({ node: send.node, type, schema, isModelled })),
          )
      // What one line of code sends is one shape, with optional fields. Two lines may send two.
      const content = [...groupBy(bodies, ({ type }) => type)].map(([type, each]) => {
        const byLine = [...groupBy(each, ({ node }) => node).values()].map((sent) =>
          combine(trusted(sent, app)),
        )
        return [type, { schema: combine(byLine, true) }] as const
      })
      return [
        status,
        {
          description: describeResponse(
            status,
            own.map(({ send }) => send),
          ),
          ...(own.some(({ send }) => send.how === 'redirect') && {
            headers: { Location: { schema: TEXT } },
          }),
          ...(content.length > 0 && { content: Object.fromEntries(content) }),
        },
      ]
    },
  )
  return Object.fromEntries(responses)
}
