/* eslint-disable @typescript-eslint/no-unused-vars -- arguments are read from the source, not at run time */

export type OperationMethod =
  'GET' | 'PUT' | 'POST' | 'DELETE' | 'OPTIONS' | 'HEAD' | 'PATCH' | 'TRACE'

export interface PathItemOptions {
  method: OperationMethod
  path: string
  tags?: string[]
}

export interface ResponseOptions {
  statusCode: number
  description: string
  /** The name of a component under `examples`. */
  example?: string
}

/** Marks a handler as an operation, and gives it back. */
export function LilPath<Handler>(handler: Handler, _options: PathItemOptions): Handler {
  return handler
}

/** Marks a value as a response, and gives it back. */
export function LilResponse<T>(response: T, _options: ResponseOptions): T {
  return response
}

/** Marks the request's body, which is required unless told otherwise. */
export type LilBodyParam<T, Required extends boolean = true> = T
/** Marks a header, which is required unless told otherwise. */
export type LilHeader<
  T,
  Required extends boolean = true,
  Format extends string | undefined = undefined,
> = T
/** Marks a query parameter, which is optional unless told otherwise. */
export type LilQueryParam<
  T,
  Required extends boolean = false,
  Format extends string | undefined = undefined,
> = T
/** Marks a path parameter. */
export type LilRouteParam<
  T,
  Required extends boolean = true,
  Format extends string | undefined = undefined,
> = T
/** Makes a property required in the document, even if it is optional in the code. */
export type LilRequiredProp<T> = T
/** Is `From` in the code and `To` in the document. */
export type LilSub<From, To> = From

/** An operation with a JSON body. */
export interface Endpoint<Data, Body = never, Error = never> {
  data: Data
  body: Body
  error: Error
}

/** An operation with query parameters. */
export interface EndpointWithQuery<Data, Query, Error = never> {
  data: Data
  query: Query
  error: Error
}

/** An operation with a multipart body. */
export interface EndpointWithFormData<Data, FormData, Error = never> {
  data: Data
  formData: FormData
  error: Error
}

/** An operation with any of the parts, by name. */
export type EndpointFull<
  Parts extends {
    data: unknown
    body?: unknown
    query?: unknown
    formData?: unknown
    error?: unknown
  },
> = Parts

/** Checks that a type is an API schema in the flat form: paths, then methods. */
export type SpooshSchema<
  Paths extends { [Path in keyof Paths]: { [Method in keyof Paths[Path]]: { data: unknown } } },
> = Paths
