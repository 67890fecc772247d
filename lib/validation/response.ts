import type { ValidationError } from '../../types/validation'
import { asObject, getOwn, type JsonObject } from '../schema/json'
import { toPointer } from '../schema/pointer'
import { wrongMediaType } from './body'
import { checkBytes } from './bytes'
import type { Compiler } from './compiler'
import { compileContent, mediaFor, type Media } from './content'
import { MAX_ERRORS } from './limits'
import { mismatch, missing } from './mismatch'
import { Parameter } from './parameter'

export interface Outgoing {
  status: number
  /** By name in lower case. */
  headers: Record<string, unknown>
  /** Undefined where it is not to be checked: for HEAD, or when it is streamed or compressed. */
  body: Buffer | undefined
}

interface Declared {
  headers: Parameter[]
  content: Map<string, Media>
}

/** The check of one operation's responses. */
export class ResponseCheck {
  private readonly responses = new Map<string, Declared>()

  /** Throws a `SchemaFault` if any response cannot be compiled. */
  constructor(compiler: Compiler, operation: JsonObject) {
    for (const [status, given] of Object.entries(asObject(operation.responses))) {
      if (status.startsWith('x-')) continue
      const [response, pointer] = compiler.open(given, toPointer('responses', status))
      const headers = Object.entries(asObject(response.headers)).map(([name, each]) => {
        const [header, at] = compiler.open(each, pointer + toPointer('headers', name))
        return new Parameter(compiler, { ...header, name, in: 'header' }, at, {})
      })
      this.responses.set(status.toUpperCase(), {
        headers: headers.filter(({ name }) => name !== 'content-type'),
        content: compileContent(compiler, response.content, pointer, {}),
      })
    }
  }

  /** Lists what is wrong with a response. An operation that declares none allows any. */
  run({ status, headers, body }: Outgoing): ValidationError[] {
    const { responses } = this
    if (responses.size === 0) return []
    const range = `${Math.floor(status / 100)}XX`
    const declared =
      responses.get(String(status)) ?? responses.get(range) ?? responses.get('DEFAULT')
    if (!declared) {
      const allowed = [...responses.keys()]
      const message = `must be ${allowed.join(' or ')}, not ${status}`
      return [mismatch('/status', 'responses', message, { allowed })]
    }

    const errors = declared.headers.flatMap((header) => {
      const value = getOwn(headers, header.name)
      const outcome = header.fromText(typeof value === 'number' ? String(value) : value)
      return (
        outcome?.errors ?? (!outcome && header.required ? missing('/headers', header.name) : [])
      )
    })
    if (declared.content.size > 0 && status !== 204) {
      errors.push(...checkContent(declared.content, headers['content-type'], body))
    }
    return errors.slice(0, MAX_ERRORS)
  }
}

function checkContent(
  content: Map<string, Media>,
  header: unknown,
  body?: Buffer,
): ValidationError[] {
  if (body?.length === 0 && header === undefined) return [missing('', 'body')]
  const type = typeof header === 'string' ? header : 'application/octet-stream'
  const media = mediaFor(content, type)
  const outcome = media
    ? media.check && body && checkBytes(body, type, media.check)
    : wrongMediaType(content)
  return outcome?.errors ?? []
}
