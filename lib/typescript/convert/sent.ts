import type { ts } from 'ts-morph'
import { isObject, without, type JsonObject } from '../../schema/json'
import { unite } from '../../schema/union'
import { mapChildren, mapOwnRefs, refsIn } from '../../schema/walk'
import type { Component, Components } from './components'

/** Holds what `JSON.stringify` makes of a value, on a schema that says something else of it. */
const SENT = Symbol('sent')

type Marked = JsonObject & { [SENT]?: { format: unknown; schema: JsonObject } }

const BYTE = { type: 'integer', minimum: 0, maximum: 255 }

export function markSent(plain: JsonObject, schema: JsonObject): JsonObject {
  return { ...plain, [SENT]: { format: plain.format, schema } }
}

/** `Buffer | Blob` is one binary schema, which has to remember the JSON of both. */
export function withSharedMarks(schemas: Marked[]): JsonObject[] {
  const isBinary = (each: Marked): boolean => each[SENT]?.format === 'binary'
  const sent = schemas.filter(isBinary).map((each) => each[SENT]?.schema ?? {})
  if (sent.length < 2) return schemas
  return schemas.map((each) => (isBinary(each) ? markSent(each, unite(sent)) : each))
}

export function bytesAsJson(type: ts.Type): JsonObject {
  const name = type.getSymbol()?.name
  if (name === 'Uint8Array') return { type: 'object', additionalProperties: BYTE }
  if (name !== 'Buffer') return { type: 'object' }
  return {
    type: 'object',
    properties: { type: { type: 'string', const: 'Buffer' }, data: { type: 'array', items: BYTE } },
    required: ['type', 'data'],
  }
}

/** Rewrites schemas for values that are sent as JSON. A component that differs there gets a twin. */
export class SentSchemas {
  private readonly twins = new Map<Component, string>()
  private readonly differing = new Map<Component, boolean>()

  constructor(private readonly components: Components) {}

  of(schema: JsonObject): JsonObject {
    this.survey(schema)
    const queue: (() => void)[] = []
    const relink = ($ref: string): string => {
      const original = this.components.behind({ $ref })
      if (!original || !this.differing.get(original)) return $ref
      const known = this.twins.get(original)
      if (known) return known
      const twin: Component = { ...original, isPinned: false, original }
      const ref = String(this.components.add(twin).$ref)
      this.twins.set(original, ref)
      queue.push(() => (twin.schema = rewrite(original.schema)))
      return ref
    }
    const rewrite = (node: Marked): JsonObject => {
      const sent = sentOf(node)
      if (!sent)
        return mapOwnRefs(
          mapChildren(node, 'schema', (child) => (isObject(child) ? rewrite(child) : child)),
          relink,
        )
      const isNullable = Array.isArray(node.type) && node.type.includes('null')
      const own = isNullable ? unite([sent, { type: 'null' }]) : sent
      return { ...without(node, 'type', 'format'), ...own }
    }
    const result = rewrite(schema)
    for (const job of queue) job()
    return result
  }

  /** Finds out which of the components that a schema leads to differ. Each is looked at once. */
  private survey(schema: JsonObject): void {
    const targetsOf = (each: JsonObject): Component[] =>
      refsIn(each, 'schema').flatMap(($ref) => this.components.behind({ $ref }) ?? [])
    const fresh = new Set(targetsOf(schema).filter((each) => !this.differing.has(each)))
    const users = new Map<Component, Component[]>()
    const differing = new Set<Component>()
    for (const component of fresh) {
      if (holdsMark(component.schema)) differing.add(component)
      for (const target of targetsOf(component.schema)) {
        if (!this.differing.has(target)) fresh.add(target)
        if (this.differing.get(target)) differing.add(component)
        users.set(target, [...(users.get(target) ?? []), component])
      }
    }
    for (const each of differing) for (const user of users.get(each) ?? []) differing.add(user)
    for (const each of fresh) this.differing.set(each, differing.has(each))
  }
}

/** A tag such as `@format byte` says that the app has a way of its own to send the value. */
function sentOf(schema: Marked): JsonObject | undefined {
  const mark = schema[SENT]
  return mark && mark.format === schema.format ? mark.schema : undefined
}

function holdsMark(schema: JsonObject): boolean {
  const children: unknown[] = []
  mapChildren(schema, 'schema', (child) => children.push(child))
  return !!sentOf(schema) || children.filter(isObject).some(holdsMark)
}
