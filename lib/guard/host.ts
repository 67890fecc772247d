import type { Options } from '../../types/openapi'
import type { ValidationOptions } from '../../types/validation'
import type { Catalog } from '../document/catalog'
import type { Annotation } from '../document/marks'
import type { Contribution } from '../document/sources'
import type { TemplateOptions } from '../document/templates'
import type { Handler, Request, Router } from '../routes/internals'
import type { RouteEntry } from '../routes/list/walk'

/** What the guard needs of the `openapi()` instance that it belongs to. */
export interface Host {
  catalog: Catalog
  security: Options['security']
  isCompat: boolean
  templateOptions: TemplateOptions
  types(): DeclaredTypes | undefined
  /** Gives the router whose routes the instance documents, once that is known. */
  documentedRouter(): Router | undefined
  /** Brings the types up to date. Gives a promise, which never rejects, if that takes time. */
  load(req: Request): Promise<void> | undefined
}

export interface DeclaredTypes {
  typesOf(route: RouteEntry): { problem?: string }
  declared(route: RouteEntry): Contribution | undefined
}

/** One `validPath()`. */
export interface Guard {
  host: Host
  handler: Handler
  annotation: Annotation
  options: ValidationOptions
  /** Whether it was given no operation, and enforces only what is declared elsewhere. */
  isBare: boolean
}
