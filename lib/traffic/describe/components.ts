import { createHash } from 'node:crypto'
import { singular } from 'pluralize'
import type { JsonObject } from '../../schema/json'
import { toRef } from '../../schema/pointer'
import { wordsIn } from '../../store/sensitive'
import { mergeShapes } from '../learn/merge-shapes'
import { emptyShape, typeOfKind, type Shape } from '../learn/shape'
import { isAlways, partsOfObject, toObject, type SchemaContext } from './to-schema'

interface Group {
  shapes: Shape[]
  wanted: string
  name?: string
}

/** Finds the objects that are alike in several places, and makes each kind one component. */
export class Components {
  readonly schemas: JsonObject = {}
  private readonly groups = new Map<string, Group>()
  private readonly signatures = new Map<string, WeakMap<Shape, string>>()

  /** Notes a body and all that is in it. The first `hint` that a kind of object gets names it. */
  add(shape: Shape, hint: string, context: SchemaContext): void {
    if (shape.items) this.add(shape.items, hint, context)
    const { fields, others } = partsOfObject(shape)
    if (fields.length > 1) {
      const signature = this.signatureOf(shape, context)
      const group = this.groups.get(signature)
      group?.shapes.push(shape)
      // What is inside a component is written once, and is not repeated on that account.
      if (group) {
        // An author and a tag may both be an id and a name, and neither should name the other.
        if (
          fields.length === 2 &&
          !hint.startsWith(group.wanted) &&
          !/Envelope$/.test(group.wanted)
        )
          group.wanted = fields.map(([name]) => nounOf(name)).join('And')
        return
      }
      const isEnvelope = fields.some(
        ([name, { items, fields }]) => isWrapper(name) && (items ?? fields),
      )
      this.groups.set(signature, { shapes: [shape], wanted: isEnvelope ? `${hint}Envelope` : hint })
    }
    for (const [name, field] of fields)
      this.add(field, isWrapper(name) ? hint : nounOf(name), context)
    if (others) this.add(others, hint, context)
  }

  readonly refer = (shape: Shape, context: SchemaContext): JsonObject | undefined => {
    const group = this.groups.get(this.signatureOf(shape, context))
    if (!group || group.shapes.length < 2) return undefined
    if (group.name === undefined) {
      const wanted = group.wanted || 'Item'
      let name = wanted
      for (let count = 2; Object.hasOwn(this.schemas, name); count++) name = `${wanted}_${count}`
      this.schemas[(group.name = name)] = {}
      const merged = group.shapes.reduce(mergeShapes, emptyShape())
      this.schemas[name] = toObject(merged, { ...context, refer: this.refer })
    }
    return { $ref: toRef('components', 'schemas', group.name) }
  }

  /** Objects are alike if they have the same fields, of the same types, required alike. */
  private signatureOf(shape: Shape, context: SchemaContext): string {
    const { isPartial, isSent = false } = context
    const known = this.signatures.get(`${isPartial} ${isSent}`) ?? new WeakMap<Shape, string>()
    this.signatures.set(`${isPartial} ${isSent}`, known)
    let signature = known.get(shape)
    if (signature !== undefined) return signature
    const of = (each: Shape | undefined): unknown =>
      each && [
        [
          ...new Set(
            Object.keys(each.counts).map((kind) => typeOfKind(kind).replace('integer', 'number')),
          ),
        ].sort(),
        each.counts.object && this.signatureOf(each, context),
        of(each.items),
        // A response's enum must not become a request's limit.
        isSent && !!each.values,
      ]
    const { fields, others } = partsOfObject(shape)
    const parts = fields.map(([name, field]) => [
      name,
      !isPartial && isAlways(field, shape),
      of(field),
    ])
    signature = createHash('sha256')
      .update(JSON.stringify([parts, of(others)]))
      .digest('base64')
    known.set(shape, signature)
    return signature
  }
}

function isWrapper(name: string): boolean {
  return /^(?:data|items|results?|records|rows|content|value)$/.test(name)
}

/** `line_items` gives `LineItem`. */
export function nounOf(name: string): string {
  const words = wordsIn(name).replace(/[^a-z ]/g, '')
  return singular(words)
    .replace(/(?:^| +)(\w)/g, (_, letter: string) => letter.toUpperCase())
    .trim()
}
