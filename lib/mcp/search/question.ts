import { actionOf, termOf, wordsOf, type Action } from './words'

const MAX_WORDS = 16
const POLITE =
  /^(?:(?:please|(?:how|where) (?:do|can|should|would) (?:i|we|you)|how to|can (?:i|we|you)|(?:i|we) (?:want|need|would like) to) )+/
const ASKING = /^(?:what|which|who|whose|when|where|how|is|are|does|did|has|have|do|am)$/
/** A word is a verb if an object follows it: "star a", "react to a". */
const COMMAND = /^\S+ (?:(?:to|on) )?(?:an?|the|my|our|this|that|all|some|someone|one|out|up)\b/
/** Said in several words, and documented in one. */
const PHRASES: [RegExp, string][] = [
  [/\bset up\b/, 'setup'],
  [/\b(?:show|give|tell|get) (?:me|us)\b/, 'show'],
  [/\blook(?:ing)? up\b/, 'lookup'],
  [/\blook(?:ing)? for\b/, 'search'],
  [/\bget rid of\b/, 'delete'],
  [/\b(?:turn|switch) on\b/, 'enable'],
  [/\b(?:turn|switch) off\b/, 'disable'],
  [/\b(log|sign) (in|out)\b/, '$1$2'],
  [/\bwho am i\b/, 'get my user'],
  [/^who (?:is|are) (?=(?:in|on) )/, 'list users '],
  [/\bmost recent\b/, 'latest'],
  [/\b(?:the )?(?:details?|info|information) (?:of|about|on|for)\b/, ''],
  [/\bby (?:its |their )?id\b/, ''],
]

export interface Question {
  /** Each word that says something, with what it makes when joined to a neighbour: "pay out". */
  words: { term: string; compounds: string[] }[]
  /** The first word, if that is a command. */
  verb: string | undefined
  action: Action | undefined
  /** What is asked for: the last word of the first group of nouns. */
  head: string | undefined
  wantsMany: boolean
}

/** Reads keywords, a command or a question in English. Words of any other language are keywords. */
export function readQuestion(query: string): Question {
  const plain = wordsOf(query).join(' ').replace(POLITE, '')
  const text = PHRASES.reduce((text, [phrase, word]) => text.replace(phrase, word), plain)
  const all = text.split(' ').filter(Boolean)
  const [first = ''] = all
  const isAsking = ASKING.test(first)
  const verb = !isAsking && (actionOf(first) ?? COMMAND.test(text)) ? termOf(first) : undefined
  const words = new Map<string, Question['words'][number]>()
  for (const [at, word] of all.entries()) {
    const term = termOf(word)
    // "New" only repeats the verb.
    if (!term || (term === 'new' && verb && verb !== term) || words.size === MAX_WORDS) continue
    const pairs = [all.slice(Math.max(0, at - 1), at + 1), all.slice(at, at + 2)]
    const compounds = pairs.flatMap((pair) => (pair[1] && termOf(pair.join(''))) ?? [])
    words.set(term, { term, compounds })
  }
  const isNoun = (word = ''): boolean => !!termOf(word) && !/^(?:my|new)$/.test(word)
  const rest = all.slice(verb ? 1 : 0)
  const noun = rest.find((word, at) => isNoun(word) && !isNoun(rest[at + 1])) ?? ''
  const head = termOf(noun)
  return {
    words: [...words.values()],
    verb,
    action: isAsking ? 'read' : actionOf(verb),
    head,
    wantsMany: /^(?:list|who)\b|\b(?:all|every)\b/.test(text) || (head ?? noun) !== noun,
  }
}
