import { asArray, asObject, type JsonObject } from '../../schema/json'
import { mainContent, type OpenOperation } from '../../schema/operations'
import { dereference } from '../../schema/pointer'
import { brief } from './describe-operation'
import { actionOf, stemOf, type Action } from './words'

const MAX_FIELDS = 60
const BY_METHOD: Partial<Record<string, Action>> = {
  GET: 'read',
  HEAD: 'read',
  QUERY: 'read',
  PUT: 'update',
  PATCH: 'update',
  DELETE: 'delete',
}

/** What an operation is about, in terms. */
export interface Profile {
  /** Its summary, or else how its description begins, or else its operationId. */
  title: string[]
  path: string[]
  /** The last fixed segment of its path. */
  resource: string[]
  names: string[]
  /** The rest of its description, its parameters and its body's fields. */
  details: string[]
  actions: Action[]
  givesMany: boolean
}

export function profileOf(
  document: JsonObject,
  { method, path, operation, parameters, requestBody }: OpenOperation,
  termsOf: (text: string) => string[],
): Profile {
  const description = (brief(operation.description) ?? '').replace(/<[^<>]*>|\]\([^()]*\)/g, ' ')
  const opening = brief(description.trim().split(/[.!?]\s|\n/, 1)[0])
  const title = termsOf(brief(operation.summary) ?? opening ?? brief(operation.operationId) ?? '')
  const segments = path.split('/').filter((segment) => !/^(?:|api|v\d+)$/i.test(segment))
  const fixed = segments.map((segment) => termsOf(segment.replace(/\{[^{}]*\}/g, ' ')))
  const resource = fixed.findLast((terms) => terms.length > 0) ?? []
  const isItem = path.endsWith('}')
  const body = dereference(document, mainContent(requestBody ?? {})?.[1].schema)
  const fields = Object.keys(asObject(body?.properties)).slice(0, MAX_FIELDS)
  const isCollection = /s\/?$/.test(path)
  return {
    title,
    path: fixed.flat(),
    resource,
    names: termsOf([operation.operationId, ...asArray(operation.tags)].join(' ')),
    details: termsOf([description, ...parameters.map(({ name }) => name), ...fields].join(' ')),
    actions: actionsOf(method, title[0], isItem, isCollection, resource),
    givesMany: !isItem && (title.includes('list') || isCollection),
  }
}

/** A POST may do anything, so its verb and its path must tell. */
function actionsOf(
  method: string,
  verb: string | undefined,
  isItem: boolean,
  isCollection: boolean,
  [last = '']: string[],
): Action[] {
  const usual = BY_METHOD[method]
  const said = verb === 'post' ? undefined : actionOf(verb)
  if (usual === 'read') return [usual]
  if (usual ?? said) return [usual ?? [], said ?? []].flat()
  if (isItem) return ['update']
  const isCommand = !isCollection && stemOf(last) === stemOf(verb ?? '')
  return isCommand ? [] : [(isCollection ? undefined : actionOf(last)) ?? 'create']
}
