import pluralize from 'pluralize'

/** One piece of a path template, between two slashes. */
export interface Segment {
  /** Those of its text, or of its parameter's name. */
  words: string[]
  isParameter: boolean
  text: string
}

/** Words that a handler's name has whatever it does. */
const FILLER = /^(?:handler?|controller|ctrl|route[rs]?|endpoint|action|middleware|async|fn)$/
/** Names that say nothing even so: those of variables in a loop, and of wrappers. */
const NO_NAME =
  /^(?:|\w|cb|func|callback|default|exports|anonymous|method|execute|exec|run|invoke|call|index_?\d+)$|^wrapped|wrap(?:per|ped)?$/

/** Splits a name in any convention: `getHTTPStatusV2` is `get http status v2`. */
export function wordsOf(name: string): string[] {
  return name
    .replace(/(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}(?!s\b|s\p{Lu})\p{Ll})/gu, ' ')
    .toLowerCase()
    .split(/[^\p{L}\p{M}\p{N}]+/u)
    .filter(Boolean)
}

/** Gives what a handler's name says, which is nothing for `handler` or `asyncWrapper`. */
export function meaningOf(name: string): string[] {
  const words = wordsOf(name)
  const isFiller = (word: string): boolean => FILLER.test(word)
  // In `getRoute` and `deleteAction` the last word is the subject.
  const hasSubject = words.length === 2 && /^(?:route[rs]?|endpoint|action)$/.test(words[1] ?? '')
  const kept = hasSubject && isGeneral(words[0] ?? '') ? words : words.filter((w) => !isFiller(w))
  return NO_NAME.test(kept.join('_')) ? [] : kept
}

/** Tells a word that is as true of one resource as of any other. */
export function isGeneral(word: string): boolean {
  return /^(?:get|find|fetch|read|load|list|index|show|create|add|store|save|insert|post|put|patch|update|edit|replace|modify|delete|remove|destroy|count|search|head|all|one|many|single|new)$/.test(
    word,
  )
}

export function segmentsOf(path: string): Segment[] {
  return decoded(path)
    .split(/\/|(\{[^}]*\})/)
    .filter(Boolean)
    .map((text) => ({ text, words: wordsOf(text), isParameter: text.startsWith('{') }))
    .filter(({ words }) => words.length > 0)
}

function decoded(path: string): string {
  try {
    return decodeURI(path)
  } catch {
    return path
  }
}

/** Tells a segment that names something, as `api`, `v2`, `key=` and a parameter do not. */
export function isResource({ text, isParameter }: Segment): boolean {
  return !isParameter && !/^(?:api|rest|v\d[\w.]*|[\d.-]+|.*=)$/i.test(text)
}

/** The rules alone would make "datum" of "data", and "cooky" of "cookies". */
export function singular(word: string): string {
  return /(?:data|media)$/.test(word) ? word : pluralize.singular(word).replace(/cooky$/, 'cookie')
}

export function isSameWord(a: string, b: string): boolean {
  return singular(a) === singular(b)
}

export function capitalised(text: string): string {
  return text.replace(/^./u, (letter) => letter.toUpperCase())
}

export function camelCase(words: string[]): string {
  return words.map((word, index) => (index === 0 ? word : capitalised(word))).join('')
}
