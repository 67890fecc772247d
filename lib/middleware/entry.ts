import type { Document, ErrorMiddleware, OpenApiFactory } from '../../types/openapi'
import { instrument, listEndpoints } from '../routes'
import { refuseRequest } from './check-operation'
import { createOpenApi, DEFAULT_PREFIX } from './create'
import { minimumDocument, type EntryDefaults } from './instance'

/** The `openapi()` function, which also carries the package's other exports. */
export interface Entry extends OpenApiFactory {
  /** The same function. */
  readonly openapi: OpenApiFactory
  /** The same function, for code that was compiled from `import openapi from`. */
  readonly default: Entry
  readonly listEndpoints: typeof listEndpoints
  readonly instrument: typeof instrument
  /** Makes an error handler that answers 4xx errors as RFC 9457 problem details. */
  readonly problemDetails: () => ErrorMiddleware
}

export function makeEntry(defaults: EntryDefaults): Entry {
  function openapi(...args: unknown[]): unknown {
    return createOpenApi(defaults, args)
  }
  return Object.assign(openapi, {
    openapi,
    default: openapi,
    listEndpoints,
    instrument,
    problemDetails(given?: unknown) {
      refuseRequest(given, 'problemDetails()')
      return (require('./problem-details') as typeof import('./problem-details')).problemDetails
    },
    minimumViableDocument: minimumDocument(defaults) as Document,
    defaultRoutePrefix: DEFAULT_PREFIX,
  }) as Entry
}
