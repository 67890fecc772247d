import type { ValidationError } from '../../types/validation'
import { asArray, isObject, type JsonObject } from '../schema/json'
import { toPointer } from '../schema/pointer'
import type { Evaluation } from './evaluation'
import { MAX_ERRORS } from './limits'
import { mismatch } from './mismatch'

/** What a value holds that a request may not set, by property name or by index. */
export type Extras = Map<string, Extras | 'undeclared' | 'readOnly'>

/** Finds the extras of a valid value, if it has any. */
export function extrasIn(
  value: unknown,
  schemas: unknown[],
  evaluation: Evaluation,
): Extras | undefined {
  if (typeof value !== 'object' || value === null || schemas.length === 0) return undefined
  const parts = schemas.flatMap((schema) => evaluation.partsFor(schema, value))
  const isList = Array.isArray(value)
  // An object of which no property is named is free-form, and all that it holds is meant.
  const namesItsProperties =
    !isList && parts.some((part) => part.properties ?? part.patternProperties)
  const rest = isList ? 'unevaluatedItems' : 'unevaluatedProperties'
  let extras: Extras | undefined
  for (const [key, member] of Object.entries(value)) {
    const named = parts.flatMap((part) =>
      isList ? evaluation.ofItem(part, Number(key)) : evaluation.ofProperty(part, key),
    )
    const own = [...new Set(named.length > 0 ? named : parts.flatMap((part) => part[rest] ?? []))]
    let found: ReturnType<Extras['get']>
    if (!isList && own.some((schema) => evaluation.isReadOnly(schema))) found = 'readOnly'
    else if (own.length > 0) found = extrasIn(member, own, evaluation)
    else if (namesItsProperties && !parts.some((part) => requires(part, key))) found = 'undeclared'
    if (found) (extras ??= new Map()).set(key, found)
  }
  return extras
}

function requires({ required, dependentRequired }: JsonObject, name: string): boolean {
  if (asArray(required).includes(name)) return true
  return isObject(dependentRequired) && Object.entries(dependentRequired).flat(2).includes(name)
}

export function undeclared(at: string, name: string): ValidationError {
  const message = 'must NOT have additional properties'
  return mismatch(at, 'additionalProperties', message, { additionalProperty: name })
}

export function errorsOf(
  extras: Extras,
  at: string,
  limit = MAX_ERRORS,
  errors: ValidationError[] = [],
): ValidationError[] {
  for (const [key, found] of extras) {
    if (errors.length >= limit) break
    if (found === 'undeclared') errors.push(undeclared(at, key))
    else if (found === 'readOnly') {
      const message = 'must NOT be in a request, since it is readOnly'
      errors.push(mismatch(at + toPointer(key), 'readOnly', message))
    } else errorsOf(found, at + toPointer(key), limit, errors)
  }
  return errors
}
