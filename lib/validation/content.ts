import { asObject, canonicalJson, type JsonObject } from '../schema/json'
import { essenceOf, forMediaType, isJsonType, parametersOf } from '../schema/media-type'
import { toPointer } from '../schema/pointer'
import type { Compiler } from './compiler'
import { SchemaFault } from './schema-fault'
import { isSequenceType } from './sequence'
import { ValueCheck, type ValueOptions } from './value'

/** One entry of a `content` map. */
export interface Media {
  /** Undefined if there is no schema, and so nothing to check. */
  check: ValueCheck | undefined
  essence: string
  parameters: [name: string, value: string][]
  isJson: boolean
  schema: unknown
  encodings: JsonObject
}

const BY_POSITION = ['prefixEncoding', 'itemEncoding']
/** Every part has these, and the parser has read them. */
const PART_HEADERS = ['content-type', 'content-disposition']

/** Compiles a `content` map. A key has parameters only where they tell two media types apart. */
export function compileContent(
  compiler: Compiler,
  content: unknown,
  pointer: string,
  options: ValueOptions,
): Map<string, Media> {
  const types = Object.keys(asObject(content))
  const compiled = new Map<string, Media>()
  for (const type of types) {
    const given = asObject(content)[type]
    const [media, at] = compiler.open(given, pointer + toPointer('content', type))
    const essence = essenceOf(type)
    if (compiler.direction === 'request') assertCheckable(compiler, media, essence, at)
    const schema = schemaOf(compiler, media, essence, at)
    const check =
      schema === undefined ? undefined : new ValueCheck(compiler, schema, `${at}/schema`, options)
    const hasRival = types.some((other) => other !== type && essenceOf(other) === essence)
    const parameters = hasRival ? parametersOf(type).sort() : []
    const key = [essence, ...parameters.map((pair) => pair.join('='))].join('; ')
    const twin = compiled.get(key)
    if (twin && canonicalJson(twin.schema) !== canonicalJson(schema)) {
      throw new SchemaFault(at, `${key} is declared twice, with different schemas`)
    }
    const encodings = asObject(media.encoding)
    compiled.set(key, {
      check,
      essence,
      parameters,
      isJson: isJsonType(essence),
      schema,
      encodings,
    })
  }
  return compiled
}

/** Finds what is declared for a Content-Type. Gives undefined also where it could mean either of two. */
export function mediaFor(content: Map<string, Media>, contentType: string): Media | undefined {
  const all = [...content.values()]
  const sent = all.some((media) => media.parameters.length > 0) ? parametersOf(contentType) : []
  if (!sent.some(([name]) => name === 'charset')) sent.push(['charset', 'utf-8'])
  const isSent = ([name, value]: [string, string]): boolean =>
    sent.some((pair) => pair[0] === name && pair[1] === value)
  const fitting = new Map<string, Media[]>()
  for (const media of all.filter(({ parameters }) => parameters.every(isSent))) {
    fitting.set(media.essence, [...(fitting.get(media.essence) ?? []), media])
  }
  const rivals = forMediaType(fitting, essenceOf(contentType)) ?? []
  const [best, second] = rivals.sort((a, b) => b.parameters.length - a.parameters.length)
  return best?.parameters.length === second?.parameters.length ? undefined : best
}

function hasReadableItems(essence: string): boolean {
  return isSequenceType(essence) || isJsonType(essence)
}

/** OpenAPI 3.2 has `schema` describe a sequence as an array, and `itemSchema` each item of it. */
function schemaOf(compiler: Compiler, media: JsonObject, essence: string, at: string): unknown {
  const { schema, itemSchema } = media
  if (itemSchema === undefined || !hasReadableItems(essence)) return schema
  // By itself first, so that a fault in it is given its own place.
  compiler.compile(itemSchema, `${at}/itemSchema`)
  return { type: 'array', items: itemSchema, ...(schema !== undefined && { allOf: [schema] }) }
}

function assertCheckable(compiler: Compiler, media: JsonObject, essence: string, at: string): void {
  const refuse = (keys: string[], why: string): never => {
    const remedy = 'Take it out, and check that in the handler'
    throw new SchemaFault(at + toPointer(...keys), `it cannot be checked, since ${why}. ${remedy}`)
  }
  if (media.itemSchema !== undefined && !hasReadableItems(essence)) {
    refuse(['itemSchema'], `the items of ${essence} are not JSON`)
  }
  const positional = BY_POSITION.find((field) => field in media)
  if (positional) refuse([positional], 'parsers do not keep the order of parts')
  if (!essence.startsWith('multipart/')) return
  for (const [name, encoding] of Object.entries(asObject(media.encoding))) {
    const nested = ['encoding', ...BY_POSITION].find((field) => field in asObject(encoding))
    if (nested) refuse(['encoding', name, nested], 'parsers do not read parts within parts')
    for (const [header, given] of Object.entries(asObject(asObject(encoding).headers))) {
      const keys = ['encoding', name, 'headers', header]
      const [{ required }] = compiler.open(given, at + toPointer(...keys))
      if (required === true && !PART_HEADERS.includes(header.toLowerCase())) {
        refuse(keys, "parsers do not keep a part's headers")
      }
    }
  }
}
