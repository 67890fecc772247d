import type { ParamsDictionary, Query } from 'express-serve-static-core'
import type { FromSchema, JSONSchema } from 'json-schema-to-ts'
import type { Loose } from './openapi'

/** What a reference leaves open has the type that Express gives it: `any`. */
type Open = Loose[string]

interface Standard<Input = unknown> {
  '~standard': { types?: { input: Input } | undefined }
}

type IsReadOnly<Properties, Name> = Name extends keyof Properties
  ? Properties[Name] extends { readOnly: true }
    ? true
    : false
  : false

/** Marks for json-schema-to-ts what it cannot follow, and lifts `required` from `readOnly`. */
type Followable<S> = S extends Standard | { $ref: string }
  ? { format: 'routebook-open' }
  : S extends { required: readonly (infer Name)[]; properties: infer Properties }
    ? Omit<{ [K in keyof S]: Followable<S[K]> }, 'required'> & {
        required: (Name extends unknown
          ? IsReadOnly<Properties, Name> extends true
            ? never
            : Name
          : never)[]
      }
    : S extends object
      ? { [K in keyof S]: Followable<S[K]> }
      : S

/** The type of a value that a schema has passed. A schema that is not a literal says nothing. */
type ValueOf<S, Coerce> =
  S extends Standard<infer Input>
    ? Input
    : Followable<S> extends infer Plain extends JSONSchema
      ? FromSchema<
          Plain,
          {
            keepDefaultedPropertiesOptional: [Coerce] extends [true] ? false : true
            deserialize: [{ pattern: { format: 'routebook-open' }; output: Open }]
          }
        >
      : Open

/** A value as it is while still text. */
type AsText<T> = 0 extends 1 & T
  ? T
  : T extends string | undefined
    ? T
    : T extends number | boolean | null
      ? string
      : T extends readonly (infer Item)[]
        ? AsText<Item> | AsText<Item>[]
        : T extends object
          ? string | { [K in keyof T]: AsText<T[K]> }
          : T

type SchemaOf<Holder> = Holder extends { schema: infer S }
  ? S
  : Holder extends { content: Record<string, { schema: infer S }> }
    ? S
    : { $ref: string }

type ParameterValue<P, Coerce> = [Coerce] extends [true]
  ? ValueOf<SchemaOf<P>, true>
  : P extends { content: object } | { explode: false } | { in: 'path' }
    ? ValueOf<SchemaOf<P>, false> extends infer T extends string
      ? T
      : string
    : AsText<ValueOf<SchemaOf<P>, false>>

/** Without `coerce`, the app's own parser decides whether an object arrives under its name. */
type IsPresent<P, Coerce> = [Coerce] extends [true]
  ? P extends { required: true } | { in: 'path' } | { schema: { default: unknown } }
    ? true
    : false
  : P extends { in: 'query'; schema: { type: 'object' } }
    ? false
    : P extends { required: true } | { in: 'path' }
      ? true
      : false

type NameIf<P, Coerce, Present> = P extends { name: infer Name extends string }
  ? IsPresent<P, Coerce> extends Present
    ? Name
    : never
  : never

type Parameters<P, Coerce> = {
  [Each in P as NameIf<Each, Coerce, true>]: ParameterValue<Each, Coerce>
} & { [Each in P as NameIf<Each, Coerce, false>]?: ParameterValue<Each, Coerce> }

type ParametersIn<Op, Place> = Op extends { parameters: readonly (infer P)[] }
  ? Extract<P, { in: Place }>
  : never

type Field<Name extends string, P, Coerce, Others> = [P] extends [never]
  ? unknown
  : Record<Name, Parameters<P, Coerce> & Others>

type Binary = { format: 'binary' } | { contentMediaType: string }

/** Uploads are in `req.file` or `req.files`, not in the body. */
type FileNames<S> = S extends { properties: infer Properties }
  ? {
      [K in keyof Properties]: Properties[K] extends Binary | { items: Binary } ? K : never
    }[keyof Properties]
  : never

type Fields<T, Files, Coerce> = 0 extends 1 & T
  ? T
  : { [K in keyof T as Exclude<K, Files>]: [Coerce] extends [true] ? T[K] : AsText<T[K]> }

type BodyAs<Type, S, Coerce> = Type extends `${string}${'/' | '+'}json${'' | `;${string}`}`
  ? ValueOf<S, Coerce>
  : Type extends 'application/x-www-form-urlencoded' | `multipart/${string}`
    ? Fields<ValueOf<S, Coerce>, FileNames<S>, Coerce>
    : Type extends `text/${string}`
      ? [Coerce] extends [true]
        ? ValueOf<S, true>
        : string
      : S extends Binary
        ? Buffer
        : Open

type Body<Op, Coerce> = Op extends { requestBody: { content: infer Content } }
  ? {
      body:
        | { [Type in keyof Content]: BodyAs<Type, SchemaOf<Content[Type]>, Coerce> }[keyof Content]
        | (Op extends { requestBody: { required: true } } ? never : undefined)
    }
  : unknown

/** The parts of a request that an operation declares, as the handlers after `validPath` get them. */
export type TypedRequest<Op, Coerce> = Body<Op, Coerce> &
  Field<'params', ParametersIn<Op, 'path'>, Coerce, ParamsDictionary> &
  Field<'query', ParametersIn<Op, 'query'>, Coerce, Query>
