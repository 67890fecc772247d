import type { SchemaOptions, ValidationOptions } from '../../types/validation'
import { Declarations } from '../document/declared'
import { lazy } from '../lazy'
import type { JsonObject } from '../schema/json'
import type { Direction } from '../validation/ajv'
import { Compiler } from '../validation/compiler'
import { RequestCheck } from '../validation/request'
import { requestSchemaOf } from '../validation/request-schema'
import { ResponseCheck } from '../validation/response'
import { compileSecurity, type SecurityCheck } from '../validation/security'
import { templateOptions, type Instance } from './instance'

/** All that one `validPath()` does for one method of one route. */
export interface Plan {
  operation: JsonObject
  security: SecurityCheck | undefined
  request: RequestCheck
  response: ResponseCheck | undefined
  pathNames: string[]
  schema(): JsonObject
}

/** What the validators of one instance share, until its base document or a component changes. */
export class Planner {
  readonly declarations: Declarations
  readonly revision: number
  private readonly compilers = new Map<string, Compiler>()
  private readonly ids = new Map<unknown, number>()

  constructor(private readonly instance: Instance) {
    this.declarations = new Declarations(instance.catalog, templateOptions(instance))
    this.revision = instance.catalog.revision
  }

  /** `isTyped` says that a handler declares what text becomes, and so must get it converted. */
  plan(operation: JsonObject, options: ValidationOptions, isTyped: boolean): Plan {
    const {
      flavour,
      options: { security: handlers },
    } = this.instance
    const values = {
      coerce: isTyped || options.coerce,
      noDefaults: options.coerce !== true,
      convertJson: flavour.isCompat,
      undeclared: options.undeclared,
    }
    const request = new RequestCheck(this.compiler('request', options), operation, values)
    return {
      operation,
      request,
      security:
        handlers && compileSecurity(this.declarations.document, operation.security, handlers),
      response: options.validateResponses
        ? new ResponseCheck(this.compiler('response', options), operation)
        : undefined,
      pathNames: request.parameters.filter(({ part }) => part === 'params').map(({ name }) => name),
      schema: lazy(() => requestSchemaOf(request)),
    }
  }

  /** Routes with the same settings for ajv share a compiler, and so their compiled components. */
  private compiler(direction: Direction, options: SchemaOptions): Compiler {
    const { strict, allErrors, keywords = [], formats = {} } = options
    const parts = [
      direction,
      strict,
      allErrors,
      ...[keywords].flat(),
      '',
      ...Object.entries(formats).flat(),
    ]
    for (const part of parts) if (!this.ids.has(part)) this.ids.set(part, this.ids.size)
    const key = parts.map((part) => this.ids.get(part)).join()
    let compiler = this.compilers.get(key)
    if (!compiler) {
      const { document, workspace } = this.declarations
      compiler = new Compiler(document, direction, options, workspace.failures)
      this.compilers.set(key, compiler)
    }
    return compiler
  }
}

const planners = new WeakMap<Instance, Planner>()

export function plannerOf(instance: Instance): Planner {
  let planner = planners.get(instance)
  if (planner?.revision !== instance.catalog.revision)
    planners.set(instance, (planner = new Planner(instance)))
  return planner
}
