import { holdsNames, isCollection, isFixed, PARAMETER } from './split-path'
import { splitKey, type Summaries, type Summary } from './summary'

/** So many words in one place, answered alike, are values: after a collection, and anywhere. */
const ALIKE_AFTER_COLLECTION = 5
const ALIKE_ANYWHERE = 40
/** So many are values however they are answered. */
const MAX_SIBLINGS = 200

/** Owners and names are told from nested collections by so many owners, and such a share of new names. */
const MIN_OWNERS = 3
const NEW_NAMES = 0.7
const REPOSITORIES = /\/(?:repos|repositories)$/

const isWord = (segment = ''): boolean =>
  segment !== '' && !segment.includes('{') && !isFixed(segment)

/** Gives the paths before the first place, or the first pair of places, where segments keep varying. */
export function findVarying(summaries: Summaries, known: ReadonlySet<string>): string[] {
  const pair = findPair(summaries)
  if (pair !== undefined) return [pair, `${pair}/${PARAMETER}`]
  const single = findSingle(summaries, known)
  return single === undefined ? [] : [single]
}

/** In `/repos/<owner>/<name>` each owner has names of its own. Sub-resources would be the same for all. */
function findPair(summaries: Summaries): string | undefined {
  const groups = new Map<string, { prefix: string; pairs: [owner: string, name: string][] }>()
  for (const [key, summary] of summaries) {
    const [method, path] = splitKey(key)
    const segments = path.split('/')
    for (let index = 2; index + 1 < segments.length; index++) {
      const [parent = '', owner = '', name = ''] = segments.slice(index - 1)
      if (!isWord(owner) || !isWord(name) || !(isCollection(parent) || holdsNames(parent))) continue
      const answer = answerOf(summary)
      if (!answer) continue
      const prefix = segments.slice(0, index).join('/')
      const likeness = JSON.stringify([prefix, method, segments.slice(index + 2), answer])
      const group = groups.get(likeness) ?? { prefix, pairs: [] }
      groups.set(likeness, group)
      group.pairs.push([owner, name])
    }
  }
  return [...groups.values()].find(({ prefix, pairs }) => {
    if (pairs.length < ALIKE_AFTER_COLLECTION) return false
    const names = new Set(pairs.map(([, name]) => name))
    const plurals = [...names].filter(isCollection).length
    if (names.size < pairs.length * NEW_NAMES || plurals * 2 > names.size) return false
    return REPOSITORIES.test(prefix) || new Set(pairs.map(([owner]) => owner)).size >= MIN_OWNERS
  })?.prefix
}

function findSingle(summaries: Summaries, known: ReadonlySet<string>): string | undefined {
  const places = new Map<string, Map<string, Set<string>>>()
  for (const [key, summary] of summaries) {
    const [method, path] = splitKey(key)
    const segments = path.split('/')
    const answer = answerOf(summary)
    segments.forEach((segment, index) => {
      if (!isWord(segment)) return
      const prefix = segments.slice(0, index).join('/')
      const groups = places.get(prefix) ?? new Map<string, Set<string>>()
      places.set(prefix, groups)
      const likenessOf = (rest: string[]): string =>
        answer && `${method} ${rest.join('/')} ${answer}`
      // In /repos/<owner>/<name>/issues, the next segment varies too.
      const skipping =
        segments.length > index + 2 ? [likenessOf(['*', ...segments.slice(index + 2)])] : []
      for (const group of ['', likenessOf(segments.slice(index + 1)), ...skipping])
        groups.set(group, (groups.get(group) ?? new Set()).add(segment))
    })
  }
  for (const [prefix, groups] of [...places].sort(([a], [b]) => a.length - b.length)) {
    const parent = prefix.slice(prefix.lastIndexOf('/') + 1)
    const isMany = parent !== PARAMETER && isCollection(parent)
    const mayHoldNames =
      holdsNames(parent) || (parent === PARAMETER && REPOSITORIES.test(prefix.slice(0, -3)))
    const isEnough = (words: Set<string>): boolean =>
      words.size >= (isMany ? ALIKE_AFTER_COLLECTION : ALIKE_ANYWHERE) ||
      // `/user/repos` and `/user/teams` are not users.
      (mayHoldNames &&
        [...words].filter((word) => !isCollection(word)).length >= ALIKE_AFTER_COLLECTION)
    if (
      known.has(prefix) ||
      [...groups].some(([likeness, words]) =>
        likeness ? isEnough(words) : words.size >= MAX_SIBLINGS,
      )
    )
      return prefix
  }
  return undefined
}

/** Describes an operation's successful answers by their statuses, media types and top fields. */
function answerOf({ responses }: Summary): string {
  const successes = Object.entries(responses).filter(([status]) => Number(status) < 400)
  return successes
    .map(([status, { content }]) => {
      const bodies = Object.entries(content).map(([type, { shape }]) => {
        return `${type} ${Object.keys((shape.items ?? shape).fields ?? {})
          .sort()
          .join()}`
      })
      return `${status} ${bodies.sort().join()}`
    })
    .join()
}
