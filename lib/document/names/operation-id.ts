// An id is made of its own route alone, so that no other route has a say in it.
import { createHash } from 'node:crypto'
import { camelCase, isSameWord, segmentsOf, wordsOf, type Segment } from './words'

/** Gives the ids that an operation may have, best first. No other operation has the last. */
export function idsFor(method: string, path: string, handler: string | undefined): string[] {
  const segments = segmentsOf(path)
  const fromPath = camelCase([
    ...wordsOf(method),
    ...segments.flatMap(({ words, isParameter }) => (isParameter ? ['by', ...words] : words)),
    ...(segments.length === 0 ? ['root'] : []),
  ])
  const digest = createHash('sha256').update(`${method} ${path}`).digest('hex').slice(0, 8)
  const wanted = [...(handler ? [fromHandler(handler, segments)] : []), fromPath].map(unaccented)
  // Generators make identifiers of ids, and viewers make links.
  const isPlain = (id: string): boolean => /^[A-Za-z_]\w*$/.test(id)
  return [...wanted.filter(isPlain), `${unaccented(fromPath).replace(/\W/g, '')}_${digest}`]
}

/** Puts around a name the words of the path that it lacks: `users_list`, `getOrders_mine`. */
function fromHandler(name: string, segments: Segment[]): string {
  const own = wordsOf(name)
  const isSaid = ({ words }: Segment): boolean =>
    (name.toLowerCase().includes(words.join('')) && words.join('').length > 4) ||
    words.every((word) => own.some((each) => isSameWord(each, word)))
  const telling = segments.filter(
    ({ text, isParameter }) => !isParameter && !/^(?:api|v1(?:\.0)?)$/i.test(text),
  )
  const first = telling.findIndex(isSaid)
  const before = first < 0 ? telling : telling.slice(0, first)
  const after = telling.slice(before.length).filter((each) => !isSaid(each))
  const joined = (part: Segment[]): string => camelCase(part.flatMap(({ words }) => words))
  return [joined(before), name.replace(/[$#]/g, ''), joined(after)].filter(Boolean).join('_')
}

function unaccented(text: string): string {
  return text.normalize('NFD').replace(/\p{M}/gu, '')
}
