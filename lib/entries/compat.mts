import entry from './compat.js'

/** Makes the middleware that keeps and serves the document. */
export const openapi = entry.openapi
/** Lists each method and path of an app or a router. */
export const listEndpoints = entry.listEndpoints
/** Extends a copy of Express or `router`, as in a bundle. */
export const instrument = entry.instrument
/** Makes an error handler that answers 4xx errors as problem details. */
export const problemDetails = entry.problemDetails
/** The document of an instance that was told nothing. */
export const minimumViableDocument = entry.minimumViableDocument
/** `/openapi` */
export const defaultRoutePrefix = entry.defaultRoutePrefix
export default entry
