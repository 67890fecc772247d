import type { Options } from '../../types/openapi'
import type { Catalog } from '../document/catalog'
import type { OperationSource } from '../document/sources'
import type { TemplateOptions } from '../document/templates'
import type { Handler, Router } from '../routes/internals'
import { scopeOf } from '../routes/scope'
import type { JsonObject } from '../schema/json'

/** What differs between `routebook` and `routebook/compat`. */
export interface Flavour {
  version: string
  include: 'all' | 'annotated'
  /** Converts JSON bodies, keeps a mount's slash, and only warns of what the predecessor took. */
  isCompat: boolean
}

/** The state behind one `openapi()` middleware. */
export interface Instance {
  flavour: Flavour
  prefix: string
  options: Options
  catalog: Catalog
  sources: OperationSource[]
  middleware: Handler
  /** The scope of the last request served, for a middleware that is called from inside another. */
  seenScope: Router | undefined
}

/** Under this key an instance, of any copy of routebook, gives the CLI what it needs. */
export const FOR_CLI = Symbol.for('routebook.cli.v1')

export interface CliAccess {
  home(): Router | undefined
  write(scope: Router | undefined, version: string | undefined): JsonObject
}

export function minimumDocument({ version }: Flavour): JsonObject {
  return { openapi: version, info: { title: 'Express App', version: '1.0.0' }, paths: {} }
}

/** Gives the router whose routes an instance documents, once it is mounted. */
export function homeOf(instance: Instance): Router | undefined {
  return instance.seenScope ?? scopeOf(instance.middleware)
}

export function templateOptions({ options, flavour }: Instance): TemplateOptions {
  return { basePath: options.basePath, keepMountSlash: flavour.isCompat }
}
