import { isBinary, partsOf, typesOf } from '../../schema/compose'
import { asObject, getOwn, isObject, mapValues, type JsonObject } from '../../schema/json'
import { essenceOf, forMediaType, isFormType, isJsonType } from '../../schema/media-type'
import { mainContent, type OpenOperation } from '../../schema/operations'
import { parseOrNothing } from '../../schema/parse'
import { invalidCall } from '../problem'
import { toText, writePairs } from './write-query'

/** A request body, as it is sent and as a server's parser would leave it. */
export interface Body {
  type: string
  bytes: Buffer
  /** What the agent meant. */
  value: unknown
  parsed: unknown
  files?: JsonObject[]
}

/** Writes an agent's body, a JSON value or its text, in the media type that it names or the operation takes. */
export async function writeBody(
  given: unknown,
  named: string | undefined,
  operation: OpenOperation | undefined,
  document: unknown,
): Promise<Body> {
  const [main = ''] = mainContent(operation?.requestBody) ?? []
  const decoded = typeof given === 'string' ? parseOrNothing(given) : given
  const isKnown = main !== '' && !main.includes('*')
  const type = named ?? (isKnown ? main : decoded === undefined ? 'text/plain' : 'application/json')
  const essence = essenceOf(type)
  const content = Object.entries(asObject(operation?.requestBody?.content))
  const { schema, encoding } = asObject(
    forMediaType(new Map(content.map(([each, media]) => [essenceOf(each), media])), essence),
  )

  if (isJsonType(essence)) {
    const types = typesOf(document, schema)
    const isText =
      typeof given === 'string' &&
      typeof decoded !== 'string' &&
      !!types?.has('string') &&
      (decoded === undefined || types.size === 1)
    if (decoded === undefined && !isText)
      throw invalidCall('The body is text that is not JSON.', 'Give a JSON value, or its text.')
    const value = isText ? given : decoded
    // Text goes as it came, since parsing rounds large integers.
    const text = typeof given === 'string' && !isText ? given : JSON.stringify(value)
    return { type, bytes: Buffer.from(text), value, parsed: value }
  }
  if (!isFormType(essence)) {
    if (typeof given === 'object' && essence.endsWith('xml'))
      throw invalidCall(`The body is sent as ${essence}.`, 'Give it as text.')
    const bytes = Buffer.from(toText(given))
    return { type, bytes, value: given, parsed: bytes }
  }

  const value = decoded ?? fieldsIn(String(given))
  if (!isObject(value))
    throw invalidCall(
      `The body is sent as ${essence}, so it must be an object.`,
      'Give an object of fields.',
    )
  if (!essence.startsWith('multipart/')) {
    const text = writePairs(value, (name) => getOwn(encoding, name) as JsonObject | undefined)
    return { type, bytes: Buffer.from(text), value, parsed: fieldsIn(text) }
  }
  const { always, maybe } = partsOf(document, [schema])
  const isFile = (name: string): boolean => {
    const field = partsOf(
      document,
      [...always, ...maybe].map((part) => getOwn(part.properties, name)),
    ).always
    return [
      ...field,
      ...partsOf(
        document,
        field.map(({ items }) => items),
      ).always,
    ].some(isBinary)
  }
  const fields = Object.entries(value).flatMap(([name, each]): [string, unknown][] => {
    const described = asObject(getOwn(encoding, name))
    const isStyled = (described.style ?? described.explode) !== undefined && !isFile(name)
    return isStyled
      ? Object.entries(fieldsIn(writePairs({ [name]: each }, () => described)))
      : [[name, each]]
  })
  return writeMultipart(Object.fromEntries(fields), isFile, asObject(encoding))
}

/** An agent has only text, so that is what a file holds. */
async function writeMultipart(
  value: JsonObject,
  isFile: (name: string) => boolean,
  encodings: JsonObject,
): Promise<Body> {
  const form = new FormData()
  const files: JsonObject[] = []
  const parsed = mapValues(value, (each, name) => {
    const texts = [each ?? []].flat().map(toText)
    const { contentType } = asObject(getOwn(encodings, name))
    const mimetype =
      /[\w.+-]+\/[\w.+-]+/.exec(String(contentType))?.[0] ?? 'application/octet-stream'
    for (const text of texts) {
      if (!isFile(name)) form.append(name, text)
      else {
        form.append(name, new Blob([text], { type: mimetype }), name)
        files.push({ fieldname: name, originalname: name, mimetype, size: Buffer.byteLength(text) })
      }
    }
    return isFile(name) ? undefined : texts.length > 1 ? texts : texts[0]
  })
  const written = new Response(form)
  return {
    type: written.headers.get('content-type') ?? '',
    bytes: Buffer.from(await written.arrayBuffer()),
    value,
    parsed,
    files,
  }
}

function fieldsIn(text: string): JsonObject {
  const pairs = new URLSearchParams(text)
  return Object.fromEntries(
    [...pairs].map(([name, first]) => [
      name,
      pairs.getAll(name).length > 1 ? pairs.getAll(name) : first,
    ]),
  )
}
