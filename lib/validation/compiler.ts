import type Ajv from 'ajv/dist/2020'
import type { AnySchema, ValidateFunction } from 'ajv/dist/2020'
import type { SchemaOptions, ValidationError } from '../../types/validation'
import type { JsonObject } from '../schema/json'
import { dereference, resolveRef } from '../schema/pointer'
import { hasModifyingKeyword, makeAjv, type Direction } from './ajv'
import { MAX_ERRORS } from './limits'
import { prepareSchema, prepareTarget, type Preparation, type Target } from './prepare'
import { assertSchema, SchemaFault } from './schema-fault'
import { Shapes } from './shape'

const INHERITED = new RegExp(`"(?:${Object.getOwnPropertyNames(Object.prototype).join('|')})"`)

/** A value being checked. A modifying keyword may replace it. */
export interface Held {
  value: unknown
}

/** Gives the errors in a value, with `at` before their paths, or undefined if it is valid. */
export type SchemaCheck = (held: Held, at: string) => ValidationError[] | undefined

/** Compiles the schemas of one OpenAPI 3.1 or 3.2 document. Each component is compiled once. */
export class Compiler {
  readonly shapes: Shapes
  readonly allErrors: boolean
  /** Whether a check may change the value that it is given. */
  readonly modifies: boolean
  private readonly ajv: Ajv
  private readonly checks = new Map<string, SchemaCheck>()
  private readonly added = new Set<string>()

  constructor(
    readonly document: JsonObject,
    readonly direction: Direction,
    options: SchemaOptions = {},
    /** Why a component is empty, by its reference. */
    private readonly failures: ReadonlyMap<string, string> = new Map(),
  ) {
    this.ajv = makeAjv(options, direction)
    this.shapes = new Shapes(document)
    this.allErrors = options.allErrors ?? false
    this.modifies = hasModifyingKeyword(this.ajv)
  }

  /** Follows a Reference Object, and gives the pointer to where it led. */
  open(node: unknown, pointer: string): [JsonObject, string] {
    const ref = (node as { $ref?: unknown } | null | undefined)?.$ref
    const found = dereference(this.document, node)
    if (typeof ref === 'string') this.assertUsable(ref)
    if (found) return [found, typeof ref === 'string' ? ref : pointer]
    if (typeof ref !== 'string') throw new SchemaFault(pointer, 'it must be an object')
    throw new SchemaFault(`${pointer}/$ref`, `${ref} is not in the document`)
  }

  /** Throws a `SchemaFault` if the schema, or one that it refers to, cannot be compiled. */
  compile(schema: unknown, pointer: string): SchemaCheck {
    const key = JSON.stringify(schema)
    let check = this.checks.get(key)
    if (!check) this.checks.set(key, (check = this.toCheck(this.build(schema, pointer))))
    return check
  }

  private assertUsable(ref: string): void {
    const reason = this.failures.get(ref)
    if (reason) throw new SchemaFault(ref, reason)
  }

  private build(schema: unknown, pointer: string): ValidateFunction {
    const targets = new Map<string, Target>()
    const context: Preparation = {
      document: this.document,
      direction: this.direction,
      isKeyword: (name) => name in this.ajv.RULES.keywords,
      link: (target) => {
        const id = `urn:routebook:${Buffer.from(JSON.stringify(target)).toString('hex')}`
        if (!this.added.has(id)) targets.set(id, target)
        return id
      },
    }
    assertSchema(schema, pointer)
    const root = prepareSchema(schema, pointer, context) as JsonObject | boolean
    // Nothing is added until all is prepared, so that the next operation meets the same fault.
    const prepared = new Map<string, unknown>()
    for (const [id, target] of targets) {
      this.assertUsable(target.ref)
      assertSchema(resolveRef(this.document, target.ref), target.ref)
      prepared.set(id, prepareTarget(target, context))
    }
    for (const [id, each] of prepared) {
      this.ajv.addSchema(each as AnySchema, id)
      this.added.add(id)
    }

    // Asking whether each property is the object's own is slow, and matters only for these names.
    this.ajv.opts.ownProperties = INHERITED.test(JSON.stringify([root, ...prepared.values()]))
    // Last found first: a fault is then met in the schema that has it, and the stack stays short.
    for (const [id, { ref }] of [...targets].reverse()) attempt(ref, () => this.ajv.getSchema(id))
    const isBareRef = typeof root === 'object' && Object.keys(root).join() === '$ref'
    return attempt(pointer, () => {
      const validate = isBareRef ? this.ajv.getSchema(String(root.$ref)) : this.ajv.compile(root)
      if (!validate || '$async' in validate) throw new Error('asynchronous schemas cannot be used')
      return validate
    })
  }

  private toCheck(validate: ValidateFunction): SchemaCheck {
    const { modifies } = this
    return (held, at) => {
      if (modifies ? validate(held.value, contextOf(held)) : validate(held.value)) return undefined
      const all = validate.errors ?? []
      validate.errors = null
      // A failed `then` has given its own errors; the `if` adds only that it failed.
      const telling = all.filter(({ keyword }) => keyword !== 'if')
      return (telling.length > 0 ? telling : all)
        .slice(0, MAX_ERRORS)
        .map((error) => ({ ...error, instancePath: at + error.instancePath }))
    }
  }
}

function contextOf(held: Held): Parameters<ValidateFunction>[1] {
  const parent = { parentData: held, parentDataProperty: 'value' }
  return { instancePath: '', ...parent, rootData: held, dynamicAnchors: {} }
}

function attempt<T>(pointer: string, compile: () => T): T {
  try {
    return compile()
  } catch (error) {
    throw new SchemaFault(pointer, error)
  }
}
