import type Ajv from 'ajv/dist/2020'
import type { AnySchema, ValidateFunction } from 'ajv/dist/2020'
import type { SchemaOptions, ValidationError } from '../../types/validation'
import type { JsonObject } from '../schema/json'
import { dereference, resolveRef } from '../schema/pointer'
import { hasModifyingKeyword, makeAjv, type Direction } from './ajv'
import { Evaluation } from './evaluation'
import { MAX_ERRORS } from './limits'
import { Linker } from './link'
import { prepareSchema, prepareTarget, type Preparation, type Target } from './prepare'
import { assertSchema, SchemaFault } from './schema-fault'
import { Shapes } from './shape'
import { extrasIn, type Extras } from './undeclared'

const INHERITED = new RegExp(`"(?:${Object.getOwnPropertyNames(Object.prototype).join('|')})"`)

/** A value being checked. A modifying keyword may replace it. */
export interface Held {
  value: unknown
}

/** Gives the errors in a value, with `at` before their paths, or undefined if it is valid. */
export type SchemaCheck = (held: Held, at: string) => ValidationError[] | undefined

export interface Compiled {
  check: SchemaCheck
  /** The schema, with no references but pointers into the compiler's document. */
  linked: unknown
  /** Finds what the schema does not name in a value that has just passed `check`. */
  extrasIn(value: unknown): Extras | undefined
}

/** Compiles the schemas of one OpenAPI 3.1 or 3.2 document. Each component is compiled once. */
export class Compiler {
  readonly document: JsonObject
  readonly shapes: Shapes
  readonly allErrors: boolean
  /** Whether a check may change the value that it is given. */
  readonly modifies: boolean
  private readonly ajv: Ajv
  private readonly linker: Linker
  private readonly evaluation: Evaluation
  private readonly compiled = new Map<string, Compiled>()
  /** The prepared schemas that ajv has, by id. */
  private readonly added = new Map<string, unknown>()

  constructor(
    document: JsonObject,
    readonly direction: Direction,
    options: SchemaOptions = {},
    /** Why a component is empty, by its reference. */
    private readonly failures: ReadonlyMap<string, string> = new Map(),
  ) {
    this.linker = new Linker(document)
    this.document = this.linker.document
    this.evaluation = new Evaluation(this.added, (branch) => this.compileBranch(branch))
    this.ajv = makeAjv(options, direction, this.evaluation)
    this.shapes = new Shapes(this.document)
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
    return this.compileFully(schema, pointer).check
  }

  compileFully(schema: unknown, pointer: string): Compiled {
    const key = JSON.stringify(schema)
    const known = this.compiled.get(key)
    if (known) return known
    try {
      const linked = this.linker.link(schema, pointer)
      const validate = this.build(linked, pointer)
      const compiled: Compiled = {
        check: this.toCheck(validate),
        linked,
        extrasIn: (value) => extrasIn(value, [validate.schema], this.evaluation),
      }
      this.compiled.set(key, compiled)
      return compiled
    } catch (error) {
      if (!(error instanceof SchemaFault)) throw error
      throw new SchemaFault(this.linker.sourceOf(error.pointer), error)
    }
  }

  /** Compiles a part of a prepared schema. Strict mode has judged it where it stands. */
  private compileBranch(branch: JsonObject): ValidateFunction {
    const { opts } = this.ajv
    const { strictTypes, strictRequired } = opts
    const ownProperties = INHERITED.test(JSON.stringify(branch))
    Object.assign(opts, { strictTypes: false, strictRequired: false, ownProperties })
    try {
      return this.ajv.compile(branch)
    } finally {
      Object.assign(opts, { strictTypes, strictRequired })
    }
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
      this.added.set(id, each)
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
    const { modifies, evaluation } = this
    return (held, at) => {
      evaluation.forget()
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
