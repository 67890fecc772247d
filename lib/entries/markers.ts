/* eslint-disable @typescript-eslint/no-unused-vars -- arguments are read from the source, not at run time */

/** The methods that `LilPath` takes. */
export type OperationMethod =
  'GET' | 'PUT' | 'POST' | 'DELETE' | 'OPTIONS' | 'HEAD' | 'PATCH' | 'TRACE'

/** Where `LilPath` puts an operation. */
export interface PathItemOptions {
  /** Its method. */
  method: OperationMethod
  /** Such as `/users/{id}`. */
  path: string
  /** Its tags. */
  tags?: string[]
}

/** What `LilResponse` says of a response. */
export interface ResponseOptions {
  /** Its status. */
  statusCode: number
  /** Its description. */
  description: string
  /** The name of a component under `examples`. */
  example?: string
  /** Its media type. By default `application/json`. */
  mediaType?: string
}

/** The formats of a number. */
export type NumberFormat = 'int32' | 'int64' | 'float' | 'double'

/** The formats of a string. */
export type StringFormat =
  | 'date-time'
  | 'time'
  | 'date'
  | 'duration'
  | 'email'
  | 'idn-email'
  | 'hostname'
  | 'idn-hostname'
  | 'ipv4'
  | 'ipv6'
  | 'uuid'
  | 'uri'
  | 'uri-reference'
  | 'uri-template'
  | 'json-pointer'
  | 'relative-json-pointer'
  | 'regex'
  | 'iri'
  | 'iri-reference'

/** The formats that Lil' Schemy names. A parameter's marker takes any other too. */
export type format = StringFormat | NumberFormat

/** Marks a handler as an operation, and gives it back. */
export function LilPath<Handler>(handler: Handler, _options: PathItemOptions): Handler {
  return handler
}

/** Marks a value as a response, and gives it back. */
export function LilResponse<T>(response: T, _options: ResponseOptions): T {
  return response
}

/** Marks the request's body, which is required and JSON unless told otherwise. */
export type LilBodyParam<
  T,
  Required extends boolean = true,
  MediaType extends string | undefined = undefined,
> = T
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
  /** The body of a success. */
  data: Data
  /** The JSON that is sent. */
  body: Body
  /** The body of a failure. */
  error: Error
}

/** An operation with query parameters. */
export interface EndpointWithQuery<Data, Query, Error = never> {
  /** The body of a success. */
  data: Data
  /** The query parameters. */
  query: Query
  /** The body of a failure. */
  error: Error
}

/** An operation with a multipart body. */
export interface EndpointWithFormData<Data, FormData, Error = never> {
  /** The body of a success. */
  data: Data
  /** The fields that are sent as multipart. */
  formData: FormData
  /** The body of a failure. */
  error: Error
}

/** An operation with any of the parts, by name. */
export type EndpointFull<
  Parts extends {
    /** The body of a success. */
    data: unknown
    /** The JSON that is sent. */
    body?: unknown
    /** The query parameters. */
    query?: unknown
    /** The fields that are sent as multipart. */
    formData?: unknown
    /** The body of a failure. */
    error?: unknown
  },
> = Parts

/** Checks that a type is an API schema in the flat form: paths, then methods. */
export type SpooshSchema<
  Paths extends { [Path in keyof Paths]: { [Method in keyof Paths[Path]]: { data: unknown } } },
> = Paths
