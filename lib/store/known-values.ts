import { unescape } from 'node:querystring'

export const REDACTED = '[REDACTED]'

/** A shorter value would be found in text that is no secret. */
const MIN_LENGTH = 3
/** A shorter value counts only as a whole word. */
export const MIN_INSIDE = 6
/** How often text may have been escaped, and how often written in base64 or hex. */
const MAX_ROUNDS = 4
const MAX_WRAPPINGS = 2

const ESCAPE =
  /%[c-f][\da-f](?:%[89ab][\da-f]){1,3}|%[\da-f]{2}|[\\%]u[\da-f]{4}|\\x[\da-f]{2}|\\[\\/"'bfnrt]|&#(?:x[\da-f]{1,5}|\d{1,6});|&[a-z]{2,6};|\0/gi
const CUT_ESCAPE = /(?:%[\da-f]?|\\(?:[ux][\da-f]{0,3})?|&#?\w{0,7})$/
const NAMED: Partial<Record<string, string>> = {
  ...{ '\\b': '\b', '\\f': '\f', '\\n': '\n', '\\r': '\r', '\\t': '\t', '\0': '' },
  ...{ '&amp;': '&', '&lt;': '<', '&gt;': '>', '&quot;': '"', '&apos;': "'" },
  ...{ '&sol;': '/', '&plus;': '+', '&equals;': '=' },
}
/** A run may start in the middle of what was encoded, so it is read from each of `starts`. */
const WRAPPINGS = [
  { encoding: 'base64', run: /[\w+/-]{8}[\w+/\r\n-]*={0,2}/g, starts: [0, 1, 2, 3] },
  { encoding: 'hex', run: /[\da-f]{12}[\da-f]*/gi, starts: [0, 1] },
] as const

type Span = [start: number, end: number]

function decodeOne(escape: string): string {
  const [, decimal, hex] = /^&#(\d+)|^(?:&#x|[\\%]u|\\x|%(?=..$))([\da-f]+)/i.exec(escape) ?? []
  if (decimal ?? hex) return String.fromCodePoint(hex ? parseInt(hex, 16) : Number(decimal))
  if (escape.startsWith('%')) return unescape(escape)
  return NAMED[escape] ?? escape.replace(/^\\/, '')
}

/** Gives a text, and what each round of taking away the escapes of URLs, JSON and HTML makes of it. */
export function decodingsOf(text: string): string[] {
  const all = [text]
  for (let last = text; all.length <= MAX_ROUNDS; all.push(last)) {
    const next = last.replace(ESCAPE, decodeOne)
    if (next === last) break
    last = next
  }
  return all
}

/** Moves spans of a text's next decoding to where they stand in the text. */
function beforeDecoding(text: string, spans: Span[]): Span[] {
  if (spans.length === 0) return spans
  const origins: number[] = []
  let from = 0
  for (const { 0: escape, index } of text.matchAll(ESCAPE)) {
    while (from < index) origins.push(from++)
    for (let n = decodeOne(escape).length; n > 0; n--) origins.push(index)
    from += escape.length
  }
  while (from < text.length) origins.push(from++)
  return spans.map(([start, end]) => [origins[start] ?? from, origins[end] ?? from])
}

/** Evens out case, and a form's plus for a space. The length stays. */
const fold = (text: string): string =>
  text.replaceAll('\u0130', 'i').toLowerCase().replaceAll('\u03c2', '\u03c3').replaceAll('+', ' ')

const startOf = (text: string, at: number): number =>
  (text.charCodeAt(at) << 14) ^ (text.charCodeAt(at + 1) << 7) ^ text.charCodeAt(at + 2)

/** Some secret values, which it finds in a text however they are escaped, and in base64 and hex. */
export class KnownValues {
  private readonly forms = new Set<string>()
  /** The lengths of the forms by their first characters, so that one pass looks for them all. */
  private readonly lengths = new Map<number, Set<number>>()

  constructor(values: Iterable<string>) {
    for (const value of new Set(values)) {
      // Headers and bytes are read as Latin-1.
      const spellings = new Set(
        decodingsOf(value).flatMap((each) => [each, Buffer.from(each).toString('latin1')]),
      )
      for (const form of [...spellings].flatMap(decodingsOf).map(fold)) {
        if (form.trim().length < MIN_LENGTH) continue
        this.forms.add(form)
        const start = startOf(form, 0)
        this.lengths.set(start, (this.lengths.get(start) ?? new Set<number>()).add(form.length))
      }
    }
  }

  isIn(text: string): boolean {
    return this.spansIn(text, false, 0).length > 0
  }

  /** With `isCut`, the start of a value at the text's end goes too. */
  removeFrom(text: string, isCut = false): string {
    let result = ''
    let from = 0
    for (const [start, end] of this.spansIn(text, isCut, 0).sort(([a], [b]) => a - b)) {
      if (start >= from) result += text.slice(from, start) + REDACTED
      from = Math.max(from, end)
    }
    return result + text.slice(from)
  }

  private spansIn(text: string, isCut: boolean, depth: number): Span[] {
    if (this.forms.size === 0 || text.length < MIN_LENGTH) return []
    return decodingsOf(text).reduceRight<Span[]>(
      (deeper, each) => [
        ...beforeDecoding(each, deeper),
        ...this.plain(fold(each), depth === 0),
        ...(isCut ? this.begun(fold(each)) : []),
        ...(depth < MAX_WRAPPINGS ? this.wrapped(each, isCut, depth + 1) : []),
      ],
      [],
    )
  }

  /** What is not base64 decodes to noise, in which a short value would be found by chance. */
  private plain(text: string, withShort: boolean): Span[] {
    const spans: Span[] = []
    for (let at = 0; at <= text.length - MIN_LENGTH; at++) {
      const lengths = this.lengths.get(startOf(text, at))
      if (!lengths) continue
      for (const length of lengths) {
        const end = at + length
        if (end > text.length || !this.forms.has(text.slice(at, end))) continue
        const isWord = withShort && !/[a-z\d]/.test(text.charAt(at - 1) + text.charAt(end))
        if (length >= MIN_INSIDE || isWord) spans.push([at, end])
      }
    }
    return spans
  }

  private begun(text: string): Span[] {
    const rest = text.replace(CUT_ESCAPE, '')
    return [...this.forms].flatMap((form): Span[] => {
      for (const each of [text, rest]) {
        for (let length = form.length - 1; length >= MIN_LENGTH; length--)
          if (each.endsWith(form.slice(0, length))) return [[each.length - length, text.length]]
      }
      return []
    })
  }

  /** Gives each whole run of base64 or hex that holds a value. */
  private wrapped(text: string, isCut: boolean, depth: number): Span[] {
    return WRAPPINGS.flatMap(({ encoding, run, starts }) =>
      [...text.matchAll(run)].flatMap(({ 0: found, index }): Span[] => {
        const end = index + found.length
        const holds = starts.some((start) => {
          const bytes = Buffer.from(found.slice(start), encoding).toString('latin1')
          return this.spansIn(bytes, isCut && end === text.length, depth).length > 0
        })
        return holds ? [[index, end]] : []
      }),
    )
  }
}

/** Gives a credential with the parts of it that may be repeated alone: a token, a cookie's value, a password. */
export function piecesOf(credential: string): string[] {
  const parts = credential
    .split(/[;,]\s*/)
    .filter(
      (part) => !/^(?:(?:path|domain|expires|max-age|samesite)=|httponly$|secure$)/i.test(part),
    )
    .filter((part, _, all) => all.length === 1 || /[=\d]/.test(part))
    .map((part) => part.trim().replace(/^(?:[\w-]+ +)?(?:[\w.-]+=(?=[^=]))?"?|"$/g, ''))
  const [, basic = ''] = /^Basic +(\S+)/i.exec(credential) ?? []
  const pair = Buffer.from(basic, 'base64').toString()
  const [user = '', password = ''] = pair.split(/:(.*)/s)
  // Some APIs take their key as the user's name.
  const isKey = password.length < MIN_INSIDE || user.length >= 16
  const long = parts.flatMap((part) => part.split(/[.:]/)).filter(({ length }) => length >= 16)
  return [
    ...[credential, credential.trim(), pair, password, isKey ? user : '', ...long],
    ...parts.filter((part) => part.length >= MIN_INSIDE || /\d\D|\D\d/.test(part)),
  ].filter(Boolean)
}
