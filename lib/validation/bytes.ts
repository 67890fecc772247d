import { essenceOf, isJsonType, parametersOf } from '../schema/media-type'
import { checkSize } from './files'
import { unreadable, type Unreadable } from './mismatch'
import { isSequenceType, parseSequence } from './sequence'
import { parseJson, type Outcome, type ValueCheck } from './value'

/** What a schema can say of text beyond its length. */
const OF_CONTENT = ['pattern', 'format', 'enum', 'const', 'not']

/** Checks a body that is still text or bytes. Gives undefined if that needs a parser for its type. */
export function checkBytes(
  body: string | Buffer,
  contentType: string,
  check: ValueCheck,
): Outcome | undefined {
  const { shape } = check
  const type = essenceOf(contentType)
  const read = (parse: (text: string) => unknown): unknown => {
    const text = typeof body === 'string' ? body : decode(body, contentType)
    return typeof text === 'string' ? parse(text) : text
  }
  if (isJsonType(type) && !shape.isBinary) return check.json(read(parseJson), '/body')
  const takesText = shape.types?.has('string')
  if (isSequenceType(type) && shape.is('array') && !takesText) {
    const items = read((text) => parseSequence(text, type))
    return check.json(items, '/body')
  }
  if (!takesText && (shape.is('object') || shape.is('array'))) return undefined
  const isText = typeof body === 'string' || type.startsWith('text/')
  const needsReading = check.schema === false || takesText === false || shape.uses(OF_CONTENT)
  if (!shape.isBinary && (isText || needsReading)) return check.text(() => read(String), '/body')
  const errors = checkSize(Buffer.byteLength(body), shape, '/body')
  return { value: body, errors: errors.length > 0 ? errors : undefined }
}

/** Reads bytes as the text that their charset makes of them. */
function decode(bytes: Buffer, contentType: string): string | Unreadable {
  const [, charset] = parametersOf(contentType).find(([name]) => name === 'charset') ?? []
  if (charset === undefined || charset === 'utf-8') return bytes.toString()
  try {
    return new TextDecoder(charset).decode(bytes)
  } catch {
    return unreadable('charset', 'must be in a known charset, such as utf-8')
  }
}
