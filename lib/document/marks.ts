import type { ValidationOptions } from '../../types/validation'
import type { Handler } from '../routes/internals'
import { registry } from '../routes/registry'
import type { JsonObject } from '../schema/json'
import type { Origin } from '../schema/workspace'

/** What `path()` or `validPath()` says of the routes that it stands on. */
export interface Annotation {
  type: 'annotation'
  operation: JsonObject
  origin: Origin & { revision: number }
  /** Whether it checks requests, and so holds for every route that it is run before. */
  enforced: boolean
  /** How it checks them. */
  options?: ValidationOptions
}

/** `instance` marks `openapi()` itself, so that the router it is mounted in is recorded. */
export type Mark = Annotation | { type: 'hidden' } | { type: 'instance' }

export function mark<T extends Handler>(handler: T, value: Mark): T {
  registry.marks.set(handler, value)
  return handler
}

export function markOf(handler: Handler): Mark | undefined {
  return registry.marks.get(handler) as Mark | undefined
}
