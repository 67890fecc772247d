import MiniSearch from 'minisearch'
import { singular } from 'pluralize'
import { asArray } from '../../schema/json'
import type { OpenOperation } from '../../schema/operations'
import type { Api } from '../documents/operation-index'
import { brief } from './describe-operation'

const MAX_WORDS = 16
const FILLER = /^(?:a|an|the|of|to|for|in|on|by|and|or|with|how|do|i|can|is)$/
/** People search for what a method does. */
const VERBS: Partial<Record<string, string>> = {
  GET: 'get list read fetch find show',
  POST: 'post create add new',
  PUT: 'put update replace',
  PATCH: 'patch update change edit',
  DELETE: 'delete remove',
}

const indexes = new WeakMap<Api, MiniSearch>()

function wordsOf(text: string): string[] {
  return text.split(/[^\p{L}\d]+|(?<=\p{Ll})(?=\p{Lu})|(?<=\p{L})(?=\d)/u).filter(Boolean)
}

function indexOf(api: Api): MiniSearch {
  let index = indexes.get(api)
  if (index) return index
  const terms = new Map<string, string | null>()
  const toTerm = (word: string): string | null =>
    FILLER.test(word) ? null : singular(word) || word
  index = new MiniSearch({
    fields: ['path', 'summary', 'names', 'verbs', 'description'],
    tokenize: wordsOf,
    processTerm(word) {
      if (!terms.has(word)) terms.set(word, toTerm(word.toLowerCase()))
      return terms.get(word)
    },
    searchOptions: {
      processTerm: (word) => toTerm(word.toLowerCase()),
      boost: { path: 3, summary: 2, names: 1.5 },
      prefix: (term) => term.length > 2,
    },
  })
  index.addAll(
    api.operations.map(({ method, path, operation, parameters }, id) => ({
      ...{ id, path, summary: brief(operation.summary), verbs: VERBS[method] ?? method },
      names: [operation.operationId, ...asArray(operation.tags)].join(' '),
      description: [brief(operation.description), ...parameters.map(({ name }) => name)].join(' '),
    })),
  )
  indexes.set(api, index)
  return index
}

/** Gives the operations that fit a query, the best first. A path in the query puts its own at the top. */
export function rank(api: Api, query: string): OpenOperation[] {
  const words = wordsOf(query).slice(0, MAX_WORDS).join(' ')
  const [, method = '', path] = /^\s*(?:([a-z]+)\s+)?(\/\S*)\s*$/i.exec(query) ?? []
  const isAsked = (operation: OpenOperation): number =>
    Number(operation.method === method.toUpperCase())
  const exact = path
    ? api
        .at(path)
        .map(({ operation }) => operation)
        .sort((a, b) => isAsked(b) - isAsked(a))
    : []
  if (words === '') return [...new Set([...exact, ...api.operations])]
  const index = indexOf(api)
  const plain = index.search(words)
  const hits = plain.length > 0 ? plain : index.search(words, { fuzzy: 0.25 })
  return [...new Set([...exact, ...hits.flatMap(({ id }) => api.operations[id as number] ?? [])])]
}
