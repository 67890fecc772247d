import { partsOf, typesOf } from '../../schema/compose'
import { asObject, type JsonObject } from '../../schema/json'
import { isJsonType } from '../../schema/media-type'
import { mainContent, responseFor, type OpenOperation } from '../../schema/operations'
import { nameOf, type Api } from '../documents/operation-index'
import type { Category, Signal } from './signal'

const PAGING = /page|limit|offset|cursor|skip|top|after|before|size|count|max|range|start|since/i

const spellings = new WeakMap<Api, Map<string, Set<string>>>()

/** Says what in an operation's description will make agents guess. */
export function signalsOfOperation(api: Api, open: OpenOperation): Signal[] {
  const { method, operation, parameters, responses } = open
  const { document } = api
  const isPermissive = (holder: JsonObject | undefined): boolean => {
    const [type = '', media] = mainContent(holder) ?? []
    const { always, maybe } = partsOf(document, [media?.schema])
    const saysFields = [...always, ...maybe].some(
      (part) =>
        part.properties ??
        part.patternProperties ??
        asObject(part.additionalProperties).type ??
        asObject(part.additionalProperties).$ref,
    )
    const isOpen = always.some((part) => part.additionalProperties === true)
    return (
      isJsonType(type) &&
      (isOpen || (!saysFields && (typesOf(document, media?.schema)?.has('object') ?? true)))
    )
  }
  const success = responseFor(open, 200) ?? responseFor(open, 201)
  const isList = partsOf(document, [mainContent(success)?.[1].schema]).always.some(
    (part) => part.type === 'array' && part.maxItems === undefined,
  )
  const clashes = namesOf(document, open)
    .map((name) => [...(spellingsIn(api).get(plainly(name)) ?? [])].sort())
    .filter((all) => all.length > 1)
  const found: [Category, string | false][] = [
    [
      'missing-description',
      !operation.summary && !operation.description && 'It has no summary and no description.',
    ],
    [
      'missing-error-schema',
      !responses.some(([status, each]) => /^[45d]/.test(status) && mainContent(each)?.[1].schema) &&
        'No error response has a schema.',
    ],
    [
      'permissive-schema',
      isPermissive(open.requestBody) && 'Its request body may hold any fields.',
    ],
    ['permissive-schema', isPermissive(success) && 'Its response may hold any fields.'],
    [
      'missing-pagination',
      method === 'GET' &&
        isList &&
        !parameters.some((each) => each.in !== 'path' && PAGING.test(String(each.name))) &&
        'It gives a list, and has no parameter for paging.',
    ],
    ['deprecation', operation.deprecated === true && 'It is deprecated.'],
    [
      'inconsistent-naming',
      !!clashes[0] && `The API spells one name as ${clashes[0].join(' and ')}.`,
    ],
  ]
  return found.flatMap(([category, message]) =>
    message ? { operation: nameOf(open), category, source: 'document' as const, message } : [],
  )
}

const plainly = (name: string): string => name.toLowerCase().replace(/(?<=[a-z\d])[_-]/g, '')

function namesOf(
  document: JsonObject,
  { parameters, requestBody, responses }: OpenOperation,
): string[] {
  const schemas = [requestBody, ...responses.map(([, each]) => each)].map(
    (holder) => mainContent(holder)?.[1].schema,
  )
  const { always } = partsOf(document, schemas)
  const parts = [
    ...always,
    ...partsOf(
      document,
      always.map(({ items }) => items),
    ).always,
  ]
  const own = parameters.filter((each) => each.in === 'query').map(({ name }) => String(name))
  return [...own, ...parts.flatMap(({ properties }) => Object.keys(asObject(properties)))]
}

function spellingsIn(api: Api): Map<string, Set<string>> {
  let known = spellings.get(api)
  if (known) return known
  spellings.set(api, (known = new Map<string, Set<string>>()))
  for (const name of api.operations.flatMap((each) => namesOf(api.document, each)))
    known.set(plainly(name), (known.get(plainly(name)) ?? new Set<string>()).add(name))
  return known
}
