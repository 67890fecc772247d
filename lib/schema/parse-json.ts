import { MAX_DOCUMENT_DEPTH } from './json'

/** A fault in the text of a file, and its offset where that is known. */
export class TextFault extends Error {
  constructor(
    message: string,
    readonly offset?: number,
  ) {
    super(message)
  }
}

/** Fields that hold a version, where `1.0` typed without quotes must not become `1`. */
function isVersionField(path: unknown[]): boolean {
  return ['openapi', 'swagger', 'info,version'].includes(path.join())
}

export const TOO_DEEP = `it nests deeper than the limit of ${MAX_DOCUMENT_DEPTH} levels`

const NUMBER = /\s*(-?\d[\d.]*)/y

/** Parses JSON, allowing comments and trailing commas. A repeated key is an error. */
export function parseJsonText(text: string): unknown {
  const open: { keys: Set<string> | undefined; key?: string }[] = []
  const edits: [start: number, end: number, text: string][] = []
  const token = /["{}[\],:]|\/\/.*|\/\*[^]*?(?:\*\/|$)/g
  let [stringStart, stringEnd, comma] = [0, 0, -1]
  let previousEnd = 0
  let followsString = false

  for (let match = token.exec(text); match; match = token.exec(text)) {
    const [found] = match
    const { index } = match
    if (comma >= 0 && text.slice(previousEnd, index).trim() !== '') comma = -1
    if (found.startsWith('/')) edits.push([index, token.lastIndex, found.replace(/./g, ' ')])
    else {
      if (found === '"')
        [stringStart, stringEnd] = [index, (token.lastIndex = endOfString(text, index))]
      else if (found === '{' || found === '[') {
        if (open.push({ keys: found === '{' ? new Set() : undefined }) > MAX_DOCUMENT_DEPTH) {
          throw new TextFault(TOO_DEEP, index)
        }
      } else if (found === ':') {
        if (followsString) noteKey(index)
      } else if (found !== ',') {
        open.pop()
        if (comma >= 0) edits.push([comma, comma + 1, ' '])
      }
      comma = found === ',' ? index : -1
      followsString = found === '"'
    }
    previousEnd = token.lastIndex
  }

  function noteKey(colon: number): void {
    const holder = open.at(-1)
    if (!holder?.keys) return
    const key = (holder.key = unescaped(text.slice(stringStart + 1, stringEnd - 1)))
    if (holder.keys.has(key)) throw new TextFault(`the key "${key}" is given twice`, stringStart)
    holder.keys.add(key)
    if (open.length > 2 || !isVersionField(open.map((each) => each.key))) return
    NUMBER.lastIndex = colon + 1
    const number = NUMBER.exec(text)?.[1]
    if (number) edits.push([NUMBER.lastIndex - number.length, NUMBER.lastIndex, `"${number}"`])
  }

  let clean = ''
  let done = 0
  for (const [start, end, replacement] of edits.sort(([a], [b]) => a - b)) {
    clean += text.slice(done, start) + replacement
    done = end
  }
  return JSON.parse(clean + text.slice(done))
}

/** A broken escape is left for the parser to name. */
function unescaped(key: string): string {
  try {
    return key.includes('\\') ? (JSON.parse(`"${key}"`) as string) : key
  } catch {
    return key
  }
}

function endOfString(text: string, start: number): number {
  for (let at = text.indexOf('"', start + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    let slashes = 0
    while (text[at - 1 - slashes] === '\\') slashes++
    if (slashes % 2 === 0) return at + 1
  }
  return text.length
}
