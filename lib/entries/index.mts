import entry from '../../index.js'

export const { openapi, listEndpoints, instrument, problemDetails } = entry
export const { minimumViableDocument, defaultRoutePrefix } = entry
export default entry

export type { Document, OpenApi, Operation, Options } from '../../types/openapi.js'
export type { DetailedRoute, Endpoint, ListedRoute } from '../../types/routes.js'
export type { Drift } from '../../types/traffic.js'
export type {
  SecurityHandler,
  ValidationError,
  ValidationFailure,
  ValidationOptions,
} from '../../types/validation.js'
