import { unescape } from 'node:querystring'
import { isContent, labelsSecret, namesSecret, type Names } from './secret-names'

/** A name in a text, and where its value starts. */
interface Pair {
  name: string
  index: number
  start: number
  separator: string
}

/** Where a secret value stands, with its quotes. */
export type Span = [start: number, end: number]

/** A name and what follows it, in a URL, a form, a message, GraphQL, XML, multipart or cut JSON. */
const PAIR = new RegExp(
  String.raw`(?<![\w%.[\]-])([\w%.[\]-]{1,64})(${[
    /(?<=\$\w{1,64})\s*:\s*[\w[\]!]{1,64}\s*=\s*/,
    /=| {1,8}= {0,8}/,
    /\\?["']\s*:\s*/,
    /\s{0,8}:\s+(?=\S)|\s{0,8}:(?=\\?["'[{$])|(?<=[({,]\s{0,8}\w{1,64}):(?!\/)/,
    /(?<=name="[^"]{1,64})"[^\r\n]{0,200}(?:\r?\n[\w-]{1,40}: [^\r\n]{0,200}){0,3}\r?\n\r?\n/,
    // It looks ahead only, since the attributes are pairs too.
    /(?<=<[\w:.-]{1,80})(?=((?: [^<>]{0,200})?>))/,
  ]
    .map(({ source }) => source)
    .join('|')})`,
  'g',
)
const QUOTED = /"""[^]*?(?:(?<!\\)"""|$)|\\"[^]*?(?:(?<!\\)\\"|$)|"(?:[^"\\]|\\.)*"?|'[^']*'?/y
const WORD = /(?:Bearer |Basic )?[^\s&#,;}"]*/y
const ARGUMENT = /(?:Bearer |Basic )?[^\s&#,;})"]*(?:\)(?=\w)[^\s&#,;})"]*)*/y
const IN_QUERY = /[^\s&#"]*/y
const IN_FORM = /[^&\r\n]*/y
const IN_PART = /[^]*?(?=\r?\n--|$)/y

/** Finds the values that stand after a secret name, or beside one in a pair of a name and a value. */
export function spansIn(text: string, marked: Names): Span[] {
  const pairs = [...text.matchAll(PAIR)].map(
    ({ 0: whole, 1: name = '', 2: separator = '', 3: tag = '', index }): Pair => ({
      ...{ name: unescape(name), separator: separator + tag, index },
      start: index + whole.length + tag.length,
    }),
  )
  const isLabel = (pair: Pair | undefined): boolean => {
    const [, value] =
      /^\\?["']?([\w /.-]+)/.exec(pair ? text.slice(pair.start, pair.start + 128) : '') ?? []
    return !!pair && labelsSecret(pair.name, value, marked)
  }
  const isBeside = (a: Pair | undefined, b: Pair | undefined): boolean =>
    !!a && !!b && !/\}\s*,\s*\{\s*\\?"?$/.test(text.slice(Math.max(a.start, b.index - 40), b.index))
  const spans: Span[] = []
  let from = 0
  for (const [n, pair] of pairs.entries()) {
    if (pair.index < from || pair.separator.endsWith('/>')) continue
    const [before, after] = [pairs[n - 1], pairs[n + 1]]
    const isSecret =
      namesSecret(pair.name, marked) ||
      (isContent(pair.name) &&
        ((isLabel(before) && isBeside(before, pair)) || (isLabel(after) && isBeside(pair, after))))
    // `$password: String` gives a variable's type.
    const isType = text.charAt(pair.index - 1) === '$' && !pair.separator.includes('=')
    if (
      !isSecret ||
      (isType && /^\[?[A-Z]\w*[\]!]*[\s,)]/.test(text.slice(pair.start, pair.start + 80)))
    )
      continue
    from = endOfValue(text, pair)
    spans.push([pair.start, from])
  }
  return spans
}

/** A list, an object or an element that is not closed ends with the text. */
function endOfValue(text: string, { name, index, start, separator }: Pair): number {
  const endOf = (value: RegExp): number | undefined => {
    value.lastIndex = start
    return value.test(text) ? value.lastIndex : undefined
  }
  if (separator.endsWith('>')) {
    const end = text.indexOf(`${name}>`, start)
    return end < 0 ? text.length : Math.max(start, text.lastIndexOf('<', end))
  }
  if (/^"[^]*\n\r?\n$/.test(separator)) return endOf(IN_PART) ?? start
  const before = text.charAt(index - 1)
  if (separator === '=' && /^[&?]?$/.test(before)) {
    const isForm = /^[\w%.[\]-]{1,64}=/.test(text)
    return Math.max(endOf(QUOTED) ?? start, endOf(isForm ? IN_FORM : IN_QUERY) ?? start)
  }
  if (!/[[{]/.test(text.charAt(start)))
    return endOf(QUOTED) ?? endOf(separator.includes(':') ? ARGUMENT : WORD) ?? start
  const tokens = /"(?:[^"\\]|\\.)*"?|[[\]{}]/g
  tokens.lastIndex = start
  for (let depth = 0, token; (token = tokens.exec(text)?.[0]);) {
    depth += Number('[{'.includes(token)) - Number(']}'.includes(token))
    if (depth === 0) return tokens.lastIndex
  }
  return text.length
}

/** Gives the values that a span holds: itself without its quotes, or the strings of a list or an object. */
export function valuesAt(written: string): string[] {
  if (/^[[{]/.test(written)) {
    const strings = written.matchAll(/"((?:[^"\\]|\\.)*)"?(\s*:)?|\d+/g)
    return [...strings].flatMap(([all, inner, colon]) => (colon ? [] : (inner ?? all)))
  }
  const bare = written
    .replace(/^<!\[CDATA\[|\]\]>$/g, '')
    .replace(/^(?:"""|\\?"|')|(?:"""|\\?"|')$/g, '')
  // A value without quotes may have taken in the words or the punctuation after it.
  const [first = ''] = bare === written ? bare.split(/[\s,;<>]/) : []
  return [bare, /^(?:Bearer|Basic)$/.test(first) ? '' : first.replace(/[.)'\]]{1,4}$/, '')]
}

/** Gives the GraphQL variables that are passed to a secret argument, as `p` is in `login(password: $p)`. */
export function secretVariablesIn(text: string, marked: Names): string[] {
  if (!/:\s*\$\w/.test(text)) return []
  return spansIn(text, marked).flatMap(([start, end]) => {
    const written = text.slice(start, end)
    const variables = /^[$[{]/.test(written) ? (written.match(/(?<=\$)[a-z_]\w*/gi) ?? []) : []
    return variables.map((name) => name.toLowerCase())
  })
}
