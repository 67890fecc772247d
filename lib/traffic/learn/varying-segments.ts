import { FIXED, isCollection, PARAMETER } from './split-path'
import { splitKey, type Summaries, type Summary } from './summary'

/** So many words in one place, answered alike, are values: after a collection, and anywhere. */
const ALIKE_AFTER_COLLECTION = 5
const ALIKE_ANYWHERE = 40
/** So many are values however they are answered. */
const MAX_SIBLINGS = 200

/** Gives the path before the first place where a segment keeps varying, if there is one. */
export function findVarying(summaries: Summaries, known: ReadonlySet<string>): string | undefined {
  const places = new Map<string, Map<string, Set<string>>>()
  for (const [key, summary] of summaries) {
    const [method, path] = splitKey(key)
    const segments = path.split('/')
    const answer = answerOf(summary)
    segments.forEach((segment, index) => {
      if (segment === '' || segment.includes('{') || FIXED.test(segment)) return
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
    const enough =
      parent !== PARAMETER && isCollection(parent) ? ALIKE_AFTER_COLLECTION : ALIKE_ANYWHERE
    if (
      known.has(prefix) ||
      [...groups].some(([likeness, { size }]) => size >= (likeness ? enough : MAX_SIBLINGS))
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
