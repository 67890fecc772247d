// What a response is described as: the app's own words for an error, or else its status's.
import { STATUS_CODES } from 'node:http'
import { groupBy } from '../../group'
import type { Send } from '../run/findings'
import { current } from '../run/members'
import type { Path } from '../run/path'
import { GAP, type Value } from '../run/values'

const MAX_MESSAGES = 4
const MAX_LENGTH = 160
const MAX_DEPTH = 3
/** Where an error's body has its message, likeliest first. */
const FIELDS = ['message', 'msg', 'errorMessage', 'detail', 'error_description', 'error', 'errors']

export function describeResponse(status: string, sends: Send[]): string {
  const text =
    STATUS_CODES[status] ?? (/^\d/.test(status) ? `Status ${status}` : 'Any other status')
  if (!/^[45]/.test(status)) return text
  const found = sends.flatMap(({ body = [], path }) => {
    const messages = messagesIn(body, path, 0)
    return messages.length > 0 ? messages : [undefined]
  })
  const keyOf = (message = ''): string => message.toLowerCase().replace(/[.!]+$/, '')
  const messages = [...groupBy(found, keyOf)].flatMap(([key, [first]]) =>
    first && key !== keyOf(text) && key !== 'error' ? [first] : [],
  )
  const [only] = messages
  if (only === undefined) return text
  if (found.every((message) => keyOf(message) === keyOf(only))) return escaped(only)
  const examples = messages.slice(0, MAX_MESSAGES).map((message) => `"${escaped(message)}"`)
  return `${text}, such as ${examples.join(' or ')}`
}

/** Gives each message that a body may hold, and undefined for one that is not known. */
function messagesIn(value: Value, path: Path, depth: number): (string | undefined)[] {
  return value
    .flatMap((atom) => current(atom, path))
    .flatMap((atom) => {
      if (atom.kind === 'literal')
        return typeof atom.value === 'string' && !atom.isSoft ? asMessage(atom.value) : undefined
      if (atom.kind !== 'built' || depth >= MAX_DEPTH) return undefined
      const { properties, items, element } = path.contentOf(atom)
      const places = [...FIELDS.map((name) => properties.get(name)), items?.flat() ?? element]
      const found = places.map((each = []) => messagesIn(each, path, depth + 1))
      return found.find((messages) => messages.some(Boolean)) ?? undefined
    })
}

/** A page of HTML, or a stack, is no message. */
function asMessage(text: string): string | undefined {
  const line = text.replaceAll(GAP, '…').trim()
  return line.length <= MAX_LENGTH && /^[^<{[].*$/.test(line) && /\p{L}/u.test(line)
    ? line
    : undefined
}

/** Viewers read a description as CommonMark, with HTML. */
function escaped(text: string): string {
  return text.replace(/[\\`*<[~]|&(?=#?\w+;)|\b_|_\b|^[#>+-]/g, '\\$&')
}
