import type { AST } from '@eslint-community/regexpp'

/** The highest count that PCRE takes in `{n,m}`. */
export const MAX_REPEATS = 65_535

/** Node reads a request's target as Latin-1, so a path holds no character above this. */
const LAST = 0xff
const EVERY = Array.from({ length: LAST + 1 }, (_, code) => code)
/** A class that JavaScript and PCRE read alike. */
const PLAIN_CLASS = /^\[\^?(?!\])(?:\w-\w|[\w/~@%,;+]|\\[dw/.-])+\]$/

/** Writes a character by its value, since escapes such as `\u0041`, `\v` and `\h` differ in PCRE. */
export function writeCharacter(code: number, special = '\\^$.*+?()[]{}|'): string {
  const char = String.fromCodePoint(code)
  if (code >= 0xa0) return char
  if (code < 0x20 || code > 0x7e) return hex(code)
  return special.includes(char) ? `\\${char}` : char
}

/** Writes a class as the characters that it takes under its flags. PCRE has no `[^]` and no `[]`. */
export function writeClass({ raw }: AST.Node, flags: string): string {
  const own = new RegExp(raw, flags.replace(/[gy]/g, ''))
  const takes = (code: number, regexp = own): boolean => regexp.test(String.fromCharCode(code))
  if (PLAIN_CLASS.test(raw)) {
    const bare = new RegExp(raw)
    if (EVERY.every((code) => takes(code) === takes(code, bare))) return raw
  }
  const isNegated = raw.startsWith('[^')
  const listed = EVERY.filter((code) => takes(code) !== isNegated)
  if (listed.length === 0) return isNegated ? '[\\s\\S]' : '[^\\s\\S]'

  const runs: [first: number, last: number][] = []
  for (const code of listed) {
    const run = runs.at(-1)
    if (run?.[1] === code - 1) run[1] = code
    else runs.push([code, code])
  }
  // A class that opens with `:`, `.` or `=` may be taken for one of POSIX.
  const write = (code: number): string =>
    code > 0x7e ? hex(code) : writeCharacter(code, '\\^[]-:.=')
  const members = runs.map(([first, last]) =>
    first === last ? write(first) : `${write(first)}-${write(last)}`,
  )
  return `[${isNegated ? '^' : ''}${members.join('')}]`
}

function hex(code: number): string {
  return `\\x${code.toString(16).padStart(2, '0')}`
}

/** Gives how many characters a node matches, or NaN if that varies. */
export function lengthOf(node: AST.Alternative | AST.Element): number {
  if (node.type === 'Alternative')
    return node.elements.reduce((sum, each) => sum + lengthOf(each), 0)
  if (node.type === 'Assertion') return 0
  if (node.type === 'Quantifier')
    return node.min === node.max ? node.min * lengthOf(node.element) : NaN
  if (!('alternatives' in node)) return 1
  const [first = 0, ...others] = node.alternatives.map(lengthOf)
  return others.every((length) => length === first) ? first : NaN
}
