import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Endpoint } from './routes'
import type { Drift, TrafficOptions } from './traffic'
import type { TypedRequest } from './typed-request'
import type { SecurityHandler, ValidationOptions } from './validation'

/** An object of the OpenAPI specification. Its fields are open, as they are in JSON. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- takes other packages' interfaces
export type Loose = Record<string, any>

/** An OpenAPI Operation Object. Wherever a schema goes, a Standard JSON Schema may stand. */
export type Operation = Loose

/** A finished OpenAPI document. */
export interface Document extends Loose {
  /** Its version of OpenAPI. */
  openapi: string
  /** The API's title and version. */
  info: { title: string; version: string } & Loose
  /** Path Items by path template. */
  paths: Record<string, Loose>
}

/** A Reference Object. */
export interface Reference {
  $ref: string
}

/** Middleware for Express or a bare `router`. It says nothing of the types of a route's request. */
export interface Middleware<Request = unknown> {
  // As a function type, a generic call that returns it would be resolved too late to type a route.
  (req: IncomingMessage & Request, res: ServerResponse, next: (error?: unknown) => void): void
}

/** An error handler for Express or a bare `router`. */
export type ErrorMiddleware = (
  error: unknown,
  req: IncomingMessage,
  res: ServerResponse,
  next: (error?: unknown) => void,
) => void

/** The settings of an instance. */
export interface Options extends ValidationOptions {
  /** Which routes the document has. By default, all that are not hidden. */
  include?: 'all' | 'annotated' | ((endpoint: Endpoint, operation: Operation) => boolean)
  /** Serves each UI at `{route}/<name>`, and the first at the route itself; `true` is Swagger UI, and the default is none. */
  htmlui?: boolean | 'swagger-ui' | 'scalar' | 'redoc' | readonly string[]
  /** The folder that holds the UIs' files, for an app that is bundled. */
  uiFolder?: string
  /**
   * Derives the tags, summaries and operationIds that are missing, and makes components of bodies that
   * operations share. On by default with `types`, but not in `routebook/compat`.
   */
  names?: boolean
  /** Stripped from the start of each path in the document. */
  basePath?: string
  /** Handlers by scheme name. Without this option, `security` only documents. */
  security?: Record<string, SecurityHandler>
  /**
   * Reads the handlers' TypeScript types: with the compiler, or from the manifest that
   * `routebook types` wrote, given as a path or as its content. Off by default.
   */
  types?:
    | boolean
    | {
        tsconfig?: string
        manifest?: string | object
        /** Keeps what was read under `node_modules/.cache` for the next start. On by default. */
        cache?: boolean
        /** Reads validators and models from the running app's objects. On by default. */
        schemas?: boolean
      }
  /** Learns from requests what annotations and types leave open. Off by default. */
  traffic?: boolean | TrafficOptions
}

/** Reads, refers to or defines the components of one section. */
export interface ComponentSection<Self> {
  /** Gives the section as it was defined. */
  (): Loose | undefined
  /** Gives a reference to a component, and throws if there is none of that name. */
  (name: string): Reference
  /** Defines a component. */
  (name: string, definition: object | boolean): Self
}

type CoerceOf<Given, Otherwise> = 'coerce' extends keyof Given ? Given['coerce'] : Otherwise

/** The middleware that serves the document, with the methods that describe and guard routes. */
export interface OpenApi<Coerce = undefined> extends Middleware {
  /** The current document. Assigning to it replaces the base document. */
  get document(): Document
  set document(base: Loose)
  /** The route that the document is served under. */
  readonly routePrefix: string
  /** The options as they were given. */
  readonly options: Options

  /** Documents the route that it stands on, or the routes behind it in `use()`. */
  path(operation?: Operation): Middleware
  /** Documents like `path()`, and refuses requests that do not match. Given nothing, it enforces the handler's types. */
  validPath<const Op extends Operation, const Own extends ValidationOptions = object>(
    operation?: Op,
    options?: Own,
  ): NoInfer<Middleware<TypedRequest<Op, CoerceOf<Own, Coerce>>>>
  /** Gives the reference to an exported type: `User`, or `models/user#User`. Needs `types`. */
  schemaOf(name: string): Reference
  /** Keeps a route, or a mounted router, out of the document. */
  hide(): Middleware
  /** Serves Swagger UI, with any of its own settings. */
  swaggerui(settings?: Loose): Middleware
  /** Settles once every source has loaded and every validator has compiled. */
  ready(): Promise<void>
  /** Tells where traffic contradicts what is declared, and what was never called. Needs `traffic`. */
  drift(): Drift
  /** Builds a document from a base, and from the routes of an app or router if one is given. */
  generateDocument(base?: Loose, appOrRouter?: object, basePath?: string): Document

  /** Gives a section of the components as it was defined. */
  component(type: string): Loose | undefined
  /** Gives a reference to a component, and throws if there is none of that name. */
  component(type: string, name: string): Reference
  /** Defines a component. */
  component(type: string, name: string, definition: object | boolean): this
  /** `component('schemas', …)` */
  schema: ComponentSection<this>
  /** `component('responses', …)` */
  response: ComponentSection<this>
  /** `component('parameters', …)` */
  parameters: ComponentSection<this>
  /** `component('examples', …)` */
  examples: ComponentSection<this>
  /** `component('requestBodies', …)` */
  requestBodies: ComponentSection<this>
  /** `component('headers', …)` */
  headers: ComponentSection<this>
  /** `component('securitySchemes', …)` */
  securitySchemes: ComponentSection<this>
  /** `component('links', …)` */
  links: ComponentSection<this>
  /** `component('callbacks', …)` */
  callbacks: ComponentSection<this>
}

/** The `openapi()` function. */
export interface OpenApiFactory {
  /** Makes an instance that serves its document at `/openapi.json`. */
  <const Given extends Options = object>(
    document?: Loose | null,
    options?: Given & Options,
  ): OpenApi<CoerceOf<Given, undefined>>
  /** Makes an instance that serves its document at `{route}.json`. */
  <const Given extends Options = object>(
    route: string,
    document?: Loose | null,
    options?: Given & Options,
  ): OpenApi<CoerceOf<Given, undefined>>
  /** The document of an instance that was told nothing. */
  readonly minimumViableDocument: Document
  /** `/openapi` */
  readonly defaultRoutePrefix: string
}
