import type {} from 'express-serve-static-core'
import type { DetailedRoute, ListedRoute, Pattern } from './routes'

// Express's `Request` and the request of a bare `router` both extend this.
declare module 'http' {
  interface IncomingMessage {
    /** The full pattern of the request's route, such as `/api/users/:id`. */
    originalRoute: string | undefined
    /** The patterns that `originalRoute` is joined from. */
    matchedRoutes: Pattern[]
  }
}

declare module 'express-serve-static-core' {
  interface Router {
    /** Lists this router's own routes, mounted routers and mounted apps, with details. */
    listRoutes(options: { details: true }): DetailedRoute<Router>[]
    /** Lists this router's own routes and mounted routers. */
    listRoutes(options?: { details?: boolean }): ListedRoute<Router>[]
  }
}
