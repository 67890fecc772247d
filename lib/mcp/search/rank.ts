import MiniSearch from 'minisearch'
import type { OpenOperation } from '../../schema/operations'
import type { Api } from '../documents/operation-index'
import { profileOf, type Profile } from './profile'
import { readQuestion, type Question } from './question'
import { actionOf, stemOf, synonymsOf, termOf, wordsOf } from './words'

/** How much a word counts, by where an operation has it. */
const FIELDS = { title: 1, path: 1, names: 0.7, details: 0.45 }
/** How much a word counts, by how it is related to the one that was asked for. */
const CLOSENESS = { same: 1, synonym: 0.85, stem: 0.8, prefix: 0.5, typo: 0.5 }
/** What each sign adds to a score. Having all of the question's words adds 1. */
const WORTH = {
  title: 0.25,
  path: 0.2,
  resource: 0.12,
  head: 0.08,
  action: 0.3,
  verb: 0.15,
  number: 0.12,
}
const UNLIKELY = 0.85
/** Documents use these for each other, so it says little which one an operation has. */
const COMMONEST_VERBS = /^(?:get|list|create|add|update|delete|remove|set)$/

type Field = keyof typeof FIELDS

interface Index {
  terms: MiniSearch
  profiles: Profile[]
}

/** Where one word of a question was found. */
interface Finding {
  /** The closeness of each term of the document that stands for it. */
  terms: Map<string, number>
  /** From 0 to 1, by the operation's position. */
  credits: Map<number, number>
  weight: number
}

const indexes = new WeakMap<Api, Index>()

function indexOf(api: Api): Index {
  const known = indexes.get(api)
  if (known) return known
  const forms = new Map<string, string[]>()
  const termsOf = (text: string): string[] =>
    wordsOf(text.replace(/\b(re|un|de|e)-(?=\w)/gi, '$1')).flatMap((word) => {
      const form = forms.get(word) ?? [termOf(word) ?? []].flat()
      forms.set(word, form)
      return form
    })
  const profiles = api.operations.map((each) => profileOf(api.document, each, termsOf))
  const terms = new MiniSearch<number>({
    fields: Object.keys(FIELDS),
    extractField: (id, field) =>
      field === 'id' ? id : (profiles[id]?.[field as Field].join(' ') ?? ''),
    tokenize: (text) => text.split(' '),
  })
  terms.addAll([...profiles.keys()])
  indexes.set(api, { terms, profiles })
  return { terms, profiles }
}

function find(index: Index, { term, compounds }: Question['words'][number]): Finding {
  const stem = stemOf(term)
  const synonyms = synonymsOf(term)
  const closenessOf = (other: string): number => {
    if (other === term || compounds.includes(other)) return CLOSENESS.same
    if (synonyms.includes(other)) return CLOSENESS.synonym
    if (other === stem || stemOf(other) === stem || stemOf(other) === term) return CLOSENESS.stem
    return other.startsWith(term) ? CLOSENESS.prefix : 0
  }
  const related = index.terms.search([term, stem, ...synonyms, ...compounds].join(' '), {
    prefix: (each) => each === stem && each.length > 2,
  })
  const isTypo = related.length === 0 && term.length > 3 && !actionOf(term)
  const finding: Finding = { terms: new Map(), credits: new Map(), weight: 0 }
  for (const { id, match } of isTypo ? index.terms.search(term, { fuzzy: 0.2 }) : related) {
    let credit = 0
    for (const [other, fields] of Object.entries(match)) {
      const closeness = finding.terms.get(other) ?? (isTypo ? CLOSENESS.typo : closenessOf(other))
      finding.terms.set(other, closeness)
      for (const field of fields) credit = Math.max(credit, closeness * FIELDS[field as Field])
    }
    if (credit > 0) finding.credits.set(id as number, credit)
  }
  // A rare word says more, up to a point: the rarest are often just the asker's own.
  const { size } = finding.credits
  finding.weight = size && Math.log(2 + Math.min(30, index.profiles.length / size))
  return finding
}

/** Gives the operations that fit a query, the best first. An empty one gives all. */
export function rank(api: Api, query: string): OpenOperation[] {
  if (wordsOf(query).length === 0) return api.operations
  const index = indexOf(api)
  const question = readQuestion(query)
  const findings = new Map(question.words.map((word) => [word.term, find(index, word)]))
  const scoreOf = scorer(question, findings)
  return api.operations
    .flatMap((open, id) => {
      const profile = index.profiles[id]
      const score = profile && scoreOf(open, profile, id)
      return score === undefined ? [] : { open, score }
    })
    .sort((a, b) => b.score - a.score)
    .map(({ open }) => open)
}

/**
 * An operation scores for having the question's words, for having few others, and for doing what is
 * asked. The second is what puts "Delete a repository" above all that is deleted within one.
 */
function scorer(
  { verb = '', action, head = '', wantsMany }: Question,
  findings: Map<string, Finding>,
): (open: OpenOperation, profile: Profile, id: number) => number | undefined {
  const all = [...findings.values()]
  const [ofVerb, ofHead] = [findings.get(verb), findings.get(head)]
  // A known verb says what to do, and the other words say to what.
  const subjects = all.filter((finding) => !action || finding !== ofVerb)
  const total = sum(subjects, ({ weight }) => weight) || 1
  const verbWorth = COMMONEST_VERBS.test(verb) ? WORTH.verb / 3 : WORTH.verb
  const asked = new Map(all.flatMap(({ terms }) => [...terms]).sort((a, b) => a[1] - b[1]))
  const shareAsked = (terms: string[]): number =>
    sum(terms, (term) => asked.get(term) ?? 0) / (terms.length || 1)
  const best = (finding: Finding | undefined, terms: string[]): number =>
    Math.max(0, ...terms.map((term) => finding?.terms.get(term) ?? 0))

  return ({ method, operation }, { title, path, resource, actions, givesMany }, id) => {
    const doesIt = !!action && actions.includes(action)
    if (!all.some(({ credits }) => credits.has(id)) && !(doesIt && subjects.length === 0))
      return undefined
    const reads = actions.includes('read')
    const topic = actionOf(title[0]) ? title.slice(1) : title
    const saysVerb = best(ofVerb, title.slice(0, 1))
    // A command with a verb of the API's own is a write, and bare keywords lean towards a read.
    const actionFit = action ? Number(doesIt) : verb ? Number(!reads) * 0.6 : Number(reads) * 0.1
    const score =
      sum(subjects, ({ weight, credits }) => weight * (credits.get(id) ?? 0)) / total +
      WORTH.title * shareAsked(topic.length > 0 ? topic : path) +
      WORTH.path * shareAsked(path) +
      WORTH.resource * shareAsked(resource) +
      WORTH.head * Math.max(best(ofHead, resource), best(ofVerb, resource)) +
      WORTH.action * actionFit +
      verbWorth * Math.max(saysVerb, best(ofVerb, resource)) +
      WORTH.number * (reads ? Number(givesMany === wantsMany) : 0.5)
    // What destroys should not come first unless it was asked for.
    const isUnasked = method === 'DELETE' && !doesIt && saysVerb === 0
    return isUnasked || operation.deprecated === true ? score * UNLIKELY : score
  }
}

function sum<T>(items: T[], valueOf: (item: T) => number): number {
  return items.reduce((total, item) => total + valueOf(item), 0)
}
