import './lib/entries/register'
import { makeEntry, type Entry } from './lib/middleware/entry'
import type * as documents from './types/openapi'
import type * as routes from './types/routes'
import type * as traffic from './types/traffic'
import type * as validation from './types/validation'

const openapi: Entry = makeEntry({ version: '3.1.0', include: 'all', isCompat: false })

// `export =` can carry types only in a namespace of the same name.
declare namespace openapi {
  /** A finished OpenAPI document. */
  export type Document = documents.Document
  /** What `openapi()` gives. */
  export type OpenApi<Coerce = undefined> = documents.OpenApi<Coerce>
  /** An OpenAPI Operation Object. */
  export type Operation = documents.Operation
  /** The settings of an instance. */
  export type Options = documents.Options
  /** An entry of `listRoutes({ details: true })`. */
  export type DetailedRoute = routes.DetailedRoute
  /** What `drift()` gives. */
  export type Drift = traffic.Drift
  /** An entry of `listEndpoints()`. */
  export type Endpoint = routes.Endpoint
  /** An entry of `listRoutes()`. */
  export type ListedRoute = routes.ListedRoute
  /** Judges a request's credentials for one scheme. */
  export type SecurityHandler = validation.SecurityHandler
  /** One thing wrong with a request or a response. */
  export type ValidationError = validation.ValidationError
  /** The error that `validPath` passes on. */
  export type ValidationFailure = validation.ValidationFailure
  /** The settings of one `validPath`. */
  export type ValidationOptions = validation.ValidationOptions
}

export = openapi
