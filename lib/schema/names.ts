import { singular } from 'pluralize'

/** Names a path parameter after the segment before it: `line-items` gives `lineItemId`. */
export function parameterAfter(parent: string): string {
  const words = /^(?:v\d.*|api|\{.*)$/.test(parent)
    ? []
    : parent.split(/[^a-z\d]+/i).filter(Boolean)
  const noun = singular(words.join(' ')).replace(/ (.)/g, (_, letter: string) =>
    letter.toUpperCase(),
  )
  return noun ? `${noun.charAt(0).toLowerCase()}${noun.slice(1)}Id` : 'id'
}
