import entry from './compat.js'

export const { openapi, listEndpoints, instrument, problemDetails } = entry
export const { minimumViableDocument, defaultRoutePrefix } = entry
export default entry
