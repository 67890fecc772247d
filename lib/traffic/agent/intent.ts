import { singular } from 'pluralize'
import { wordsIn } from '../../store/sensitive'

export type Verb = 'protocol' | 'read' | 'create' | 'update' | 'delete' | 'other'

/** What a tool does, and to what, as far as its name says. */
export interface Intent {
  verb: Verb
  resource: string
}

const PROTOCOL =
  /^(?:initialize|server\/discover|(?:tools|prompts|resources(?:\/templates)?)\/list)$/
const VERBS: [Verb, RegExp][] = [
  [
    'read',
    /^(?:get|list|read|fetch|describe|show|search|find|query|lookup|inspect|view|retrieve)$/,
  ],
  ['create', /^(?:create|add|new|register|insert|post|make)$/],
  ['update', /^(?:update|set|patch|put|edit|modify|rename|replace|upsert|save|write)$/],
  ['delete', /^(?:delete|remove|destroy|drop)$/],
]

export function intentOf(tool: string): Intent {
  if (PROTOCOL.test(tool)) return { verb: 'protocol', resource: '' }
  const [, method, path] = /^([A-Z]+) (\/.*)/.exec(tool) ?? []
  const last = path?.split('/').findLast((segment) => segment && !segment.includes('{'))
  const words = wordsIn(method ? `${method} ${last ?? ''}` : tool).split(' ')
  for (const [index, word] of words.entries()) {
    const [verb] = VERBS.find(([, pattern]) => pattern.test(word)) ?? []
    if (!verb) continue
    // In `cp_list_filters` what comes first is a prefix, and in `filters.list` it is the resource.
    const rest = index === words.length - 1 ? words.slice(0, index) : words.slice(index + 1)
    return { verb, resource: singular(rest.join(' ').replace(/^all | by .*/g, '')) }
  }
  return { verb: 'other', resource: '' }
}

export function isWrite({ verb }: Intent): boolean {
  return verb === 'create' || verb === 'update' || verb === 'delete'
}
