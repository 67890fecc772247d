import type { SchemaOptions, ValidationOptions } from '../../types/validation'
import type { Contribution } from '../document/sources'
import { lazy } from '../lazy'
import type { Router } from '../routes/internals'
import { asObject, without, type JsonObject } from '../schema/json'
import { Workspace } from '../schema/workspace'
import type { Direction } from '../validation/ajv'
import { Compiler } from '../validation/compiler'
import { RequestCheck } from '../validation/request'
import { requestSchemaOf } from '../validation/request-schema'
import { ResponseCheck } from '../validation/response'
import { compileSecurity, type SecurityCheck } from '../validation/security'
import { Operations } from './find-operation'
import type { Host } from './host'

/** One operation, compiled. */
export interface Checks {
  operation: JsonObject
  security: SecurityCheck | undefined
  request: RequestCheck
  response: ResponseCheck | undefined
  /** Whether the handler gets converted values. */
  converts: boolean
  pathNames: string[]
  schema(): JsonObject
}

export interface CheckOptions extends ValidationOptions {
  /** Whether a handler declares what text becomes, and so must get it converted. */
  isTyped?: boolean
  /** Whether the query has names that are for a later check to know. */
  keepsQuery?: boolean
}

/** What the guards of one instance share, until its base document or a component changes. */
export class CheckCompiler {
  /** The base document, in 3.1 or later, with every component that has been taken in. */
  readonly document: JsonObject
  readonly revision: number
  private readonly workspace: Workspace
  private readonly compilers = new Map<string, Compiler>()
  private readonly ids = new Map<unknown, number>()
  private readonly operations = new WeakMap<object, Operations>()

  constructor(private readonly host: Host) {
    const { catalog } = host
    this.workspace = new Workspace(catalog.minor === '3.2' ? '3.2' : '3.1', catalog)
    const base = this.workspace.take(without(catalog.base, 'components'), 'document', catalog)
    this.document = { ...asObject(base), components: this.workspace.components }
    this.revision = catalog.revision
  }

  operationsIn(appRouter: Router | undefined): Operations {
    let operations = this.operations.get(appRouter ?? this)
    if (!operations?.isCurrent)
      this.operations.set(
        appRouter ?? this,
        (operations = new Operations(this.host, appRouter, this.document)),
      )
    return operations
  }

  take({ operation, origin }: Contribution): JsonObject {
    return asObject(this.workspace.take(operation, 'operation', origin))
  }

  compile(operation: JsonObject, options: CheckOptions): Checks {
    const { isCompat, security: handlers } = this.host
    const values = {
      coerce: options.isTyped || options.coerce,
      noDefaults: options.coerce !== true,
      convertJson: isCompat,
      undeclared: options.undeclared,
      keepsQuery: options.keepsQuery,
    }
    const request = new RequestCheck(this.compiler('request', options), operation, values)
    const { security = this.document.security } = operation
    return {
      operation,
      request,
      security: handlers && compileSecurity(this.document, security, handlers),
      response: options.validateResponses
        ? new ResponseCheck(this.compiler('response', options), operation)
        : undefined,
      converts: values.coerce === true,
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
      ...new Set([keywords].flat()),
      '',
      ...Object.entries(formats).flat(),
    ]
    for (const part of parts) if (!this.ids.has(part)) this.ids.set(part, this.ids.size)
    const key = parts.map((part) => this.ids.get(part)).join()
    let compiler = this.compilers.get(key)
    if (!compiler) {
      compiler = new Compiler(this.document, direction, options, this.workspace.failures)
      this.compilers.set(key, compiler)
    }
    return compiler
  }
}

const compilers = new WeakMap<Host, CheckCompiler>()

export function compilerOf(host: Host): CheckCompiler {
  let compiler = compilers.get(host)
  if (compiler?.revision !== host.catalog.revision)
    compilers.set(host, (compiler = new CheckCompiler(host)))
  return compiler
}
