import './register'

export { instrument, listEndpoints } from '../routes'
export type {
  DetailedRoute,
  Endpoint,
  Key,
  ListedRoute,
  Pattern,
  SourceLocation,
} from '../../types/routes'
