import type { Endpoint } from '../../types/routes'
import { lazy } from '../lazy'

const listing = lazy(
  () => require('./list/list-endpoints') as typeof import('./list/list-endpoints'),
)

export { instrument } from './instrument'

/** Lists every method and path of an app or router, in the order that requests try them. */
export function listEndpoints(appOrRouter: object): Endpoint[] {
  return listing().listEndpoints(appOrRouter)
}
