import type { Options } from '../../types/openapi'
import type { ValidationOptions } from '../../types/validation'
import { RoutebookError, warn } from '../errors'
import { isObject, mapValues } from '../schema/json'
import { asSettings, FLAG, problemWith, SHARE, TEXT, TEXTS, type Rule } from '../settings'
import type { EntryDefaults } from './instance'

const isFunction = (value: unknown): boolean => typeof value === 'function'
const STRING: Rule = ['a string', (value) => typeof value === 'string']

const FOR_ROUTES: Record<keyof ValidationOptions, Rule> = {
  coerce: FLAG,
  undeclared: [
    "'allow', 'reject' or 'strip'",
    (value) => value === 'allow' || value === 'reject' || value === 'strip',
  ],
  allErrors: FLAG,
  strict: ["true, false or 'log'", (value) => typeof value === 'boolean' || value === 'log'],
  keywords: [
    'an array of names from ajv-keywords and of keyword definitions',
    (value) =>
      [value]
        .flat()
        .every((each) => typeof each === 'string' || (isObject(each) && 'keyword' in each)),
  ],
  formats: ['an object of formats by name', isObject],
  validateResponses: [
    "'reject' or a function",
    (value) => value === 'reject' || value === false || isFunction(value),
  ],
}

const FOR_INSTANCES: Record<keyof Options, Rule> = {
  ...FOR_ROUTES,
  include: [
    "'all', 'annotated' or a function",
    (value) => value === 'all' || value === 'annotated' || isFunction(value),
  ],
  htmlui: [
    "true, 'swagger-ui', 'scalar', 'redoc' or an array of them",
    (value) =>
      typeof value === 'boolean' ||
      [value].flat().some((name) => name === 'swagger-ui' || name === 'scalar' || name === 'redoc'),
  ],
  types: [
    'true, { tsconfig, cache, schemas } or { manifest }',
    (value) =>
      typeof value === 'boolean' ||
      (isObject(value) &&
        Object.keys(value).every((key) => /^(?:tsconfig|cache|schemas|manifest)$/.test(key))),
    {
      tsconfig: STRING,
      cache: FLAG,
      schemas: FLAG,
      manifest: [
        "a path, or a manifest's content",
        (value) => typeof value === 'string' || isObject(value),
      ],
    },
  ],
  traffic: [
    'true or an object',
    (value) => typeof value === 'boolean' || isObject(value),
    {
      db: TEXT,
      name: TEXT,
      sampleRate: SHARE,
      enums: ['true, false or an array of names', (value) => FLAG[1](value) || TEXTS[1](value)],
    },
  ],
  names: FLAG,
  uiFolder: STRING,
  basePath: STRING,
  security: [
    'an object of functions by scheme name',
    (value) => isObject(value) && Object.values(value).every(isFunction),
  ],
}

export function checkOptions(given: unknown, defaults: EntryDefaults): Options {
  return check(given, FOR_INSTANCES, 'openapi()', defaults)
}

export function checkRouteOptions(given: unknown, defaults: EntryDefaults): ValidationOptions {
  return check(given, FOR_ROUTES, 'validPath()', defaults)
}

function check(
  given: unknown,
  rules: Record<string, Rule>,
  taker: string,
  defaults: EntryDefaults,
): object {
  return mapValues(asSettings(given, taker), (value, name) => {
    const { message } = problemWith(name, value, rules, taker) ?? {}
    if (message === undefined) return value
    // The predecessor passed over what it did not know, and an app that ran on it must still start.
    const isNew = [
      'security',
      'undeclared',
      'validateResponses',
      'include',
      'types',
      'traffic',
    ].includes(name)
    if (!defaults.isCompat || isNew) throw new RoutebookError('ROUTEBOOK_BAD_OPTION', message)
    warn('ROUTEBOOK_BAD_OPTION', message)
    return undefined
  })
}

/** Tells whether a base document holds options, which happens when they are passed in its place. */
export function misplacedOption(document: object): string | undefined {
  return Object.keys(document).find((name) =>
    name === 'security'
      ? isObject(Reflect.get(document, name))
      : Object.hasOwn(FOR_INSTANCES, name) && name !== 'basePath',
  )
}
