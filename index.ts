import './lib/entries/register'
import { makeEntry, type Entry } from './lib/middleware/entry'
import type * as documents from './types/openapi'
import type * as routes from './types/routes'
import type * as traffic from './types/traffic'
import type * as validation from './types/validation'

const openapi: Entry = makeEntry({ version: '3.1.0', include: 'all', isCompat: false })

// `export =` can carry types only in a namespace of the same name.
declare namespace openapi {
  export type Document = documents.Document
  export type OpenApi<Coerce = undefined> = documents.OpenApi<Coerce>
  export type Operation = documents.Operation
  export type Options = documents.Options
  export type DetailedRoute = routes.DetailedRoute
  export type Drift = traffic.Drift
  export type Endpoint = routes.Endpoint
  export type ListedRoute = routes.ListedRoute
  export type SecurityHandler = validation.SecurityHandler
  export type ValidationError = validation.ValidationError
  export type ValidationFailure = validation.ValidationFailure
  export type ValidationOptions = validation.ValidationOptions
}

export = openapi
