import type { OpenApi } from 'routebook'

/** Its API is routebook's, and it has no declarations of its own. */
export function predecessor(): OpenApi {
  return (require('@wesleytodd/openapi') as () => OpenApi)()
}
