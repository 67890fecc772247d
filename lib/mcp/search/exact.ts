import { groupBy } from '../../group'
import { asArray, asObject } from '../../schema/json'
import type { OpenOperation } from '../../schema/operations'
import type { Api } from '../documents/operation-index'
import { wordsOf } from './words'

const ENDPOINT = /^(?:([a-z]+)\s+)?(?:https?:\/\/[^\s/]+)?(\S*\/\S*)$/i

type Names = Record<'id' | 'summary' | 'looseId' | 'looseSummary', Map<string, OpenOperation[]>>

const indexes = new WeakMap<Api, Names>()

/** Gives the operations that a query names by their path, operationId or summary. */
export function exactMatches(api: Api, query: string): OpenOperation[] {
  const text = query.trim().replace(/^(["'`])(.*)\1$/s, '$2')
  const { id, summary, looseId, looseSummary } = namesOf(api)
  return (
    id.get(text) ??
    atPath(api, text) ??
    summary.get(text) ??
    // A path that is not there is no summary, whatever its words.
    (text.startsWith('/') ? undefined : looseSummary.get(loosely(text))) ??
    looseId.get(text.toLowerCase()) ??
    []
  )
}

const loosely = (text: string): string => wordsOf(text.toLowerCase()).join(' ')

function namesOf(api: Api): Names {
  const by = (field: string, spell: (text: string) => string): Map<string, OpenOperation[]> => {
    const groups = groupBy(api.operations, ({ operation: { [field]: text } }) =>
      typeof text === 'string' ? spell(text.trim()) : '',
    )
    groups.delete('')
    return groups
  }
  const names = indexes.get(api) ?? {
    id: by('operationId', String),
    summary: by('summary', String),
    looseId: by('operationId', (text) => text.toLowerCase()),
    looseSummary: by('summary', loosely),
  }
  indexes.set(api, names)
  return names
}

/** Takes a template, a concrete path or a URL, with or without a method. */
function atPath(api: Api, text: string): OpenOperation[] | undefined {
  const [, method = '', given] = ENDPOINT.exec(text) ?? []
  if (given === undefined) return undefined
  const path = given.replace(/[?#].*/, '').replace(/^(?!\/)/, '/')
  const bases = asArray(api.document.servers)
    .map((server) => String(asObject(server).url).replace(/^\w+:\/\/[^/]*|\/$/g, ''))
    .filter((base) => path.startsWith(`${base}/`))
  const fitting = [...bases, '']
    .flatMap((base) => api.at(path.slice(base.length)))
    .map(({ operation }) => operation)
    // "Import/export" is words, though it fits /{owner}/{name}.
    .filter((operation) => given.startsWith('/') || !operation.path.startsWith('/{'))
  const spelled = api.operations.filter((operation) => operation.path === given)
  const all = [...spelled, ...fitting]
  const asked = all.find((operation) => operation.method === method.toUpperCase())
  const closest = [...new Set(all)].filter((operation) => operation.path === all[0]?.path)
  return asked ? [asked] : closest.length > 0 ? closest : undefined
}
