import { STATUS_CODES } from 'node:http'
import type { ts } from 'ts-morph'
import { asArray, asObject, isObject, objectAt, setOwn, type JsonObject } from '../../schema/json'
import type { Kind } from '../../schema/walk'
import type { Converter } from '../../typescript/convert/converter'
import { withTypeRefs } from '../../typescript/convert/type-refs'
import { docOf } from '../../typescript/doc-comment'

export const STATUS = /^(?:[1-5](?:\d\d|XX)|default)$/i

/** Reads the tags of an operation, or of the schema type, that say what no type can. */
export class TagReader {
  private readonly tags: [name: string, value: string][]

  constructor(
    private readonly declaration: ts.Node | undefined,
    private readonly converter: Converter,
  ) {
    this.tags = (declaration && docOf(declaration)?.tags) ?? []
  }

  /** Gives the fields that `@openapi` and `@security` add. */
  fields(kind: Kind, schemes: JsonObject): JsonObject {
    const fields = Object.fromEntries(
      this.values('openapi').flatMap((text) =>
        Object.entries(this.json('openapi', text, kind) ?? {}),
      ),
    )
    for (const text of this.values('security')) {
      const [name = '', ...scopes] = text.split(/\s+/)
      if (text === 'none') fields.security ??= []
      else {
        const needed = text.startsWith('{') ? this.json('security', text) : { [name]: scopes }
        const unknown = Object.keys(needed ?? {}).find((each) => !Object.hasOwn(schemes, each))
        if (unknown !== undefined)
          this.warn(`@security names "${unknown}", which no @securityScheme declares`)
        else if (needed) fields.security = [...asArray(fields.security), needed]
      }
    }
    return fields
  }

  securitySchemes(): JsonObject {
    const schemes = {}
    for (const text of this.values('securityscheme')) {
      const start = text.includes('{') ? text.indexOf('{') : text.length
      const scheme = this.json('securityScheme', text.slice(start))
      if (scheme) setOwn(schemes, text.slice(0, start).trim(), scheme)
    }
    return schemes
  }

  /** Lays each `@response 404 Not there` over the responses that the type gives. */
  addResponses(responses: JsonObject): void {
    for (const text of this.values('response')) {
      const [, status = '', rest = ''] = /^(\S*)\s*([^]*)$/.exec(text) ?? []
      if (!STATUS.test(status)) {
        this.warn(`@response needs a status, not "${status}"`)
        continue
      }
      const response = objectAt(responses, status)
      const given = rest.startsWith('{') && this.json('response', rest, 'response')
      Object.assign(response, given || (rest && { description: rest }))
      response.description ??= describeStatus(status)
    }
  }

  private values(tag: string): string[] {
    return this.tags.filter(([name]) => name === tag).map(([, value]) => value)
  }

  private json(tag: string, text: string, kind?: Kind): JsonObject | undefined {
    let value: unknown
    try {
      value = JSON.parse(text)
    } catch {
      // It is reported below, with JSON that is no object.
    }
    const { declaration } = this
    if (!isObject(value)) {
      this.warn(`@${tag} needs a JSON object`)
      return undefined
    }
    if (!kind || !declaration) return value
    return asObject(
      this.converter.withContext(undefined, (context) =>
        withTypeRefs(value, kind, declaration, context),
      ),
    )
  }

  private warn(problem: string): void {
    this.converter.withContext(undefined, (context) => context.warn(this.declaration, problem))
  }
}

export function describeStatus(status: string): string {
  return STATUS_CODES[status] ?? 'Any other status'
}
