import type { ValidationError } from '../../types/validation'
import type { Compiled, Compiler, Held, SchemaCheck } from './compiler'
import { convert, sureTextOf } from './convert'
import { fillDefaults, hasDefaults } from './defaults'
import { isTooDeep, MAX_ERRORS } from './limits'
import { tooDeep, unreadable, Unreadable } from './mismatch'
import type { Shape } from './shape'
import { strip } from './strip'
import { errorsOf, type Extras } from './undeclared'

export interface ValueOptions {
  coerce?: boolean | undefined
  /** Hands on converted values under `coerce`, but no defaults. */
  noDefaults?: boolean | undefined
  /** Converts a JSON body that fails as it stands. */
  convertJson?: boolean
  /** What becomes of query names and body properties that are not declared, or are `readOnly`. */
  undeclared?: 'allow' | 'reject' | 'strip' | undefined
  /** Has `undeclared` apply to the body only. */
  keepsQuery?: boolean | undefined
}

/** A value as its handler is to see it under `coerce: true`, or what is wrong with it. */
export interface Outcome extends Held {
  errors: ValidationError[] | undefined
  /** What `undeclared: 'strip'` has taken out of the value. */
  extras?: Extras
}

/** Checks values against one schema, whether they arrive as JSON or as text. */
export class ValueCheck {
  readonly shape: Shape
  readonly coerces: boolean
  private readonly check: SchemaCheck
  /** Undefined where what is undeclared is allowed. */
  private readonly guarded: Compiled | undefined
  private readonly sureText: RegExp | undefined
  private readonly maxErrors: number
  private readonly fillsDefaults: boolean
  private readonly copies: boolean

  constructor(
    compiler: Compiler,
    readonly schema: unknown,
    pointer: string,
    private readonly options: ValueOptions,
  ) {
    const compiled = compiler.compileFully(schema, pointer)
    this.check = compiled.check
    this.guarded = (options.undeclared ?? 'allow') === 'allow' ? undefined : compiled
    this.maxErrors = compiler.allErrors ? MAX_ERRORS : 1
    this.shape = compiler.shapes.of([compiled.linked])
    this.sureText = options.coerce === false ? undefined : sureTextOf(schema)
    this.coerces = options.coerce === true
    this.fillsDefaults = options.coerce === true && !options.noDefaults && hasDefaults(this.shape)
    this.copies = compiler.modifies && options.coerce !== true
  }

  json(value: unknown, at: string): Outcome {
    const refused = refusal(value, at)
    if (refused) return refused
    const first = this.judge(this.copies ? structuredClone(value) : value, at)
    if (!first.errors || !this.options.convertJson || this.options.coerce === false) return first
    const again = (eager: boolean): Outcome =>
      this.judge(convert(value, this.shape, { eager, exact: true, json: true }), at)
    const second = again(false)
    return second.errors ? better(second, again(true)) : second
  }

  /** Tells whether text passes, for a caller that has no use for its value or its errors. */
  takes(text: string, at: string): boolean {
    return this.sureText?.test(text) === true || !this.plain(text, at).errors
  }

  plain(text: string, at: string): Outcome {
    const first = this.attempt(text, false, at)
    return first.errors ? better(first, this.attempt(text, true, at)) : first
  }

  /** `read` is asked again, with `eager`, if the plainest reading is not valid. */
  text(read: (eager: boolean) => unknown, at: string): Outcome {
    const first = this.attempt(read(false), false, at)
    return first.errors ? better(first, this.attempt(read(true), true, at)) : first
  }

  private attempt(value: unknown, eager: boolean, at: string): Outcome {
    const { coerce } = this.options
    const refused = typeof value === 'string' ? undefined : refusal(value, at)
    if (refused) return refused
    if (coerce !== false) {
      return this.judge(convert(value, this.shape, { eager, exact: coerce === true }), at)
    }
    // That one value serves as a list is a matter of style, not of type.
    const isSingle = typeof value === 'string' && eager && this.shape.is('array')
    return this.judge(isSingle ? [value] : this.copies ? structuredClone(value) : value, at)
  }

  private judge(value: unknown, at: string): Outcome {
    const outcome: Outcome = { value, errors: undefined }
    outcome.errors = this.check(outcome, at)
    if (this.guarded && !outcome.errors) this.judgeExtras(outcome, this.guarded, at)
    if (this.fillsDefaults && !outcome.errors) fillDefaults(outcome.value, this.shape)
    return outcome
  }

  private judgeExtras(outcome: Outcome, compiled: Compiled, at: string): void {
    let extras = compiled.extrasIn(outcome.value)
    if (extras && this.options.undeclared === 'strip') {
      outcome.extras = extras
      outcome.value = strip(outcome.value, extras)
      // What is left is what the handler gets, and it may be too little, or meet other branches.
      outcome.errors = this.check(outcome, at)
      extras = outcome.errors ? undefined : compiled.extrasIn(outcome.value)
    }
    if (extras) outcome.errors = errorsOf(extras, at, this.maxErrors)
  }
}

function refusal(value: unknown, at: string): Outcome | undefined {
  if (value instanceof Unreadable) return failed(value.at(at))
  return isTooDeep(value) ? failed(tooDeep(at)) : undefined
}

function better(first: Outcome, second: Outcome): Outcome {
  return second.errors ? first : second
}

export function failed(...errors: ValidationError[]): Outcome {
  return { value: undefined, errors }
}

/** Parses JSON, or gives an `Unreadable`. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return unreadable('contentMediaType', 'must be valid JSON')
  }
}
