import { singular } from 'pluralize'

/** What an operation does, or what a question wants done. */
export type Action = 'read' | 'create' | 'update' | 'delete'

const VERBS: Record<Action, string> = {
  read: 'get list read fetch find show retrieve return view see look lookup check display browse search query download count',
  create:
    'create add new make post open start begin register setup place send submit upload publish invite generate insert',
  update: 'update change edit modify set put patch replace rename alter adjust correct',
  delete: 'delete remove erase destroy drop discard clear cancel stop revoke leave',
}

/** Words that stand for each other in any API. */
const SYNONYMS = [
  'me my mine myself self own current authenticated',
  'user person someone somebody',
  'repository repo',
  'organization organisation org',
  'webhook hook',
  'application app',
  'configuration config setting preference',
  'environment env',
  'database db',
  'directory folder',
  'image picture photo',
  'email mail',
  'login signin authenticate',
  'logout signout',
  'statistic stat metric',
  'latest newest recent last',
  'next upcoming',
  'search find',
  'cancel stop abort terminate',
  'start begin launch trigger run dispatch',
  'enable activate',
  'disable deactivate',
  'verify validate',
  'request ask',
  'copy duplicate clone',
  'bulk batch many several',
].map((line) => line.split(' '))

const FILLER = new Set(
  `a an the of to for in on at by from into about and or with as is are am was were be been do does did has have had
  can could should would will it its this that these those there their s t i we you your our how what which who when where
  all any some every one please want need exist multiple single specific specified existing given`.split(
    /\s+/,
  ),
)

const ACTIONS = new Map(
  Object.entries(VERBS).flatMap(([action, verbs]) =>
    verbs.split(' ').map((verb) => [verb, action as Action]),
  ),
)

export const actionOf = (term = ''): Action | undefined => ACTIONS.get(term)

export const synonymsOf = (term: string): string[] =>
  SYNONYMS.filter((group) => group.includes(term)).flat()

/** Splits text and identifiers into words in lower case. */
export function wordsOf(text: string): string[] {
  return text
    .split(/[^\p{L}\p{M}\d]+|(?<=\p{Ll})(?=\p{Lu})|(?<=\p{L})(?=\d)/u)
    .filter(Boolean)
    .map((word) => word.toLowerCase())
}

/** Gives the form in which a word is indexed, or nothing if it says nothing. */
export function termOf(word: string): string | undefined {
  if (FILLER.has(word)) return undefined
  return word === 'me' ? word : singular(word) || word
}

/** Gives what "follow", "following" and "follower" share. */
export function stemOf(term: string): string {
  return term
    .replace(/(?<=.{3})(?:ing|ed|er|or|al|ation|ion|ment|ee|e)$/, '')
    .replace(/(?<=..)(.)\1$/, '$1')
}
