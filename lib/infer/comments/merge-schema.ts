import { isBinary, typesOf } from '../../schema/compose'
import { asArray, asObject, canonicalJson, getOwn, isObject } from '../../schema/json'
import { mapValues, setOwn, without, type JsonObject } from '../../schema/json'
import { ITEM } from '../run/facts'
import { isVague } from '../write/json-schema'
import { asFormOf, foundNameOf, writtenNameOf, type Schemas } from './written-schemas'

/** Says how far the code is to be believed about one body or parameter, and hears where a block differs. */
export interface Judge {
  /** `text` is a parameter, which arrives as text whatever it stands for. */
  side: 'request' | 'text' | 'response'
  /** What the block may add: nothing but words, also keywords, or also fields. */
  takes: 'words' | 'keywords' | 'fields'
  /** Gives the part of what was found that is certain. */
  sureOf(names: string[], found: JsonObject): JsonObject
  isOptional(names: string[]): boolean
  hasNoMore(names: string[]): boolean
  differs(names: string[], block: string, code: string): void
}

export interface Position {
  judge: Judge
  schemas: Schemas
  names: string[]
  /** The pairs of references that are being merged. */
  pairs: string[]
  /** Whether what was found here is a model or a type with a name. */
  isNamed?: boolean
}

const WORDS = ['title', 'description', 'examples', 'deprecated', 'externalDocs']
const STRUCTURE = ['type', 'properties', 'required', 'items', 'anyOf', 'oneOf', 'discriminator']
const LIMITS = ['Length', 'Items', 'imum'].flatMap((each) => [`min${each}`, `max${each}`])

/** Gives the schema that was found, with a block's words, and its structure where the code leaves that open. */
export function mergeSchema(found: unknown, written: unknown, at: Position): unknown {
  if (!isObject(written) || found === false) return found ?? written
  const code = asObject(found)
  const { schemas, judge } = at
  const [ours, theirs] = [schemas.open(code), schemas.open(written)]
  if (Object.keys(theirs).length === 0) return found ?? written
  if (Object.keys(ours).length === 0 && judge.takes !== 'words') return written
  const pair = canonicalJson([code.$ref, written.$ref])
  if (code.$ref && written.$ref && at.pairs.includes(pair)) return code

  // A null may be only what the field starts as. An `allOf` that is enforced stays as it is written.
  if (ours.type === 'null' || (code.allOf && judge.takes === 'words'))
    return { ...code, ...only(theirs, ['description']) }

  const isNamed = !!code.$ref
  const merged = mergeOpened(ours, theirs, { ...at, isNamed, pairs: [...at.pairs, pair] })
  if (!merged) return { ...code, ...only(theirs, ['description']) }
  if (same(merged, theirs) && !code.$ref) return written
  const name = writtenNameOf(written)
  const beside = without(written, '$ref')
  if (name !== undefined && name === foundNameOf(code)) {
    // The component has had the block's words already.
    const namesOf = ({ properties }: JsonObject): string[] => Object.keys(asObject(properties))
    if (same(namesOf(merged), namesOf(ours))) return { ...code, ...only(beside, WORDS) }
  }
  if (name !== undefined && judge.takes === 'fields')
    return same(merged, theirs) ? written : asFormOf(name, merged)
  return same(without(merged, ...WORDS), without(ours, ...WORDS))
    ? { ...code, ...only(theirs, WORDS) }
    : merged
}

/** Gives undefined where the two are about different things. */
function mergeOpened(ours: JsonObject, theirs: JsonObject, at: Position): JsonObject | undefined {
  const { judge, names, schemas } = at
  const words = only(theirs, WORDS)
  const [a, b] = [kindsOf(ours, schemas), kindsOf(theirs, schemas)]
  const sure = judge.sureOf(names, ours)
  if (a && b && !a.some((kind) => b.includes(kind))) {
    const isText = judge.side === 'text' && a.includes('string') && mayBeSpelt(ours, b)
    if (kindsOf(sure, schemas) && !isText) {
      judge.differs(names, `is ${wordsFor(theirs, b)}`, `has ${wordsFor(ours, a)}`)
      return undefined
    }
    if (judge.takes === 'words' || ours.pattern) return { ...ours, ...words }
    return { ...only(ours, WORDS), ...theirs }
  }
  if (choicesOf(ours).length > 0) return { ...withChoice(ours, theirs, at), ...words }
  if (choicesOf(theirs).length > 0) {
    if (isVague(ours) && judge.takes !== 'words') return theirs
    const choices = choicesOf(theirs).map((each) => schemas.open(each))
    const closest = choices[closestOf(choices, ours, schemas)] ?? {}
    return { ...(mergeOpened(ours, closest, quietly(at)) ?? ours), ...words }
  }

  compareValues(sure, theirs, at)
  const result = { ...ours, ...(judge.takes !== 'words' && keywordsFrom(theirs, ours)), ...words }
  if (theirs.items && ('items' in ours || judge.takes !== 'words'))
    result.items = mergeSchema(ours.items, theirs.items, { ...at, names: [...names, ITEM] })
  const hasFields = theirs.properties ?? theirs.required
  return hasFields ? { ...result, ...mergeFields(ours, theirs, at) } : result
}

function mergeFields(ours: JsonObject, theirs: JsonObject, at: Position): JsonObject {
  const { judge, names, schemas } = at
  const properties = { ...asObject(ours.properties) }
  const [needed, claimed] = [asArray(ours.required), asArray(theirs.required)]
  const required = new Set(needed)
  const isRequest = judge.side !== 'response'
  // A model's record may come with others joined to it, which its own schema does not list.
  const isModelled = !isRequest && !!ours.properties && at.isNamed && !ours.additionalProperties
  for (const [name, written] of Object.entries(asObject(theirs.properties))) {
    const inner = { ...at, names: [...names, name] }
    const found = getOwn(properties, name)
    const { readOnly, writeOnly, type } = schemas.open(written)
    // One schema for both directions has fields that only one of them carries.
    if (found === undefined && (isRequest ? readOnly : writeOnly)) continue
    if (found === undefined) {
      const isPlain = type !== undefined && type !== 'object' && type !== 'array'
      // Some uploads take a file under any name.
      const isAnyFile =
        isFile(written, schemas) && !Object.values(properties).some((each) => isFile(each, schemas))
      if ((judge.hasNoMore(names) && !isAnyFile) || (isModelled && isPlain))
        judge.differs(inner.names, 'is there', `${isRequest ? 'takes' : 'sends'} no such field`)
      else if (judge.takes === 'fields') {
        setOwn(properties, name, written)
        if (claimed.includes(name)) required.add(name)
      }
      continue
    }
    setOwn(properties, name, mergeSchema(found, written, inner))
    if (!isRequest) continue
    if (needed.includes(name)) {
      if (theirs.required && !claimed.includes(name) && !readOnly)
        judge.differs(inner.names, 'is optional', 'requires it')
    } else if (claimed.includes(name) && !readOnly) {
      if (judge.isOptional(inner.names))
        judge.differs(inner.names, 'is required', 'does not require it')
      else if (judge.takes === 'fields') required.add(name)
    }
  }
  const isListed = isRequest && Object.keys(asObject(theirs.properties)).length > 0
  for (const name of isListed ? needed.map(String) : [])
    if (getOwn(theirs.properties, name) === undefined)
      judge.differs([...names, name], 'is missing', 'requires it')
  return {
    ...(Object.keys(properties).length > 0 && { properties }),
    ...(required.size > 0 && { required: [...required] }),
  }
}

/** Merges a block into the choice that it is most like. The others are what the block does not tell. */
function withChoice(ours: JsonObject, theirs: JsonObject, at: Position): JsonObject {
  // A discriminator goes by the names of the choices.
  if (ours.discriminator) return ours
  const { schemas } = at
  const choices = choicesOf(ours)
  const opened = choices.map((each) => schemas.open(each))
  const isOnly = opened.filter(({ type }) => type !== 'null').length === 1
  const merged = [...choices]
  for (const written of choicesOf(theirs).length > 0 ? choicesOf(theirs) : [theirs]) {
    const index = closestOf(opened, schemas.open(written), schemas)
    const isAlone = isOnly && written === theirs
    merged[index] = mergeSchema(
      choices[index],
      without(asObject(written), ...(written === theirs ? WORDS : [])),
      isAlone ? at : quietly(at),
    )
  }
  return { ...ours, [ours.anyOf ? 'anyOf' : 'oneOf']: merged }
}

function closestOf(choices: JsonObject[], other: JsonObject, schemas: Schemas): number {
  const kinds = kindsOf(other, schemas)
  const scores = choices.map((each) => {
    const own = kindsOf(each, schemas)
    if (each.type === 'null' || (own && kinds && !own.some((kind) => kinds.includes(kind))))
      return -1
    const names = Object.keys(asObject(each.properties))
    const shared = names.filter((name) => getOwn(other.properties, name) !== undefined).length
    // What is unknown comes before a shape that has nothing in common.
    return own ? shared * 2 + 1 / (2 + names.length) : 1
  })
  return scores.indexOf(Math.max(...scores))
}

/** Among several choices, no difference from one of them is a contradiction. */
function quietly(at: Position): Position {
  const takes = at.judge.takes === 'words' ? 'words' : 'keywords'
  const sureOf = (_: string[], found: JsonObject): JsonObject => found
  return { ...at, judge: { ...at.judge, takes, sureOf, differs: () => undefined } }
}

/** Tells where a block allows a value that the code refuses. */
function compareValues(sure: JsonObject, theirs: JsonObject, { judge, names }: Position): void {
  if (judge.side === 'response') return
  const taken = asArray(sure.enum).map(String)
  const refused = asArray(theirs.enum).filter(
    (each) => !taken.includes(String(each)) && each !== null,
  )
  if (taken.length > 0 && refused.length > 0)
    judge.differs(
      names,
      `may be ${refused.map((each) => JSON.stringify(each)).join(' or ')}`,
      'refuses that',
    )
  for (const key of LIMITS) {
    const [limit, claimed] = [sure[key], theirs[key]]
    if (typeof limit !== 'number' || typeof claimed !== 'number') continue
    if (key.startsWith('min') ? claimed < limit : claimed > limit)
      judge.differs(names, `has the ${key} ${claimed}`, `has ${limit}`)
  }
}

function keywordsFrom(theirs: JsonObject, ours: JsonObject): JsonObject {
  const isListed = 'enum' in ours || 'const' in ours
  const open = mapValues(without(theirs, ...STRUCTURE), (value, key) => {
    // All that "not empty" says is that there is a limit.
    const isTighter = key === 'minLength' && ours.minLength === 1 && Number(value) > 1
    const isBlocked =
      (isListed && (key === 'enum' || key === 'const')) ||
      (key === 'additionalProperties' && !!ours.properties) ||
      (key === 'default' && isListed && !asArray(ours.enum).includes(value))
    return (key in ours && !isTighter) || isBlocked ? undefined : value
  })
  const isNarrower = ours.type === 'number' && theirs.type === 'integer'
  return { ...((!ours.type || isNarrower) && only(theirs, ['type'])), ...open }
}

/** Gives a schema's types, with no regard for null and with integers as numbers. */
function kindsOf(schema: JsonObject, schemas: Schemas): string[] | undefined {
  const choices = choicesOf(schema).map((each) => schemas.open(each))
  const types = typesOf({}, { ...only(schema, ['type', 'enum', 'const']), anyOf: choices })
  const kinds = [...(types ?? [])].map((type) => (type === 'integer' ? 'number' : type))
  const known = [...new Set(kinds)].filter((kind) => kind !== 'null')
  return known.length > 0 ? known : undefined
}

/** Tells whether a text that the code takes may be what a block calls a number, a flag or a list. */
function mayBeSpelt({ format, pattern, enum: values }: JsonObject, kinds: string[]): boolean {
  const samples = kinds.includes('boolean') ? ['true'] : ['1', '12345']
  if (Array.isArray(values))
    return values.every((each) => /^(?:[\d.]+|true|false)$/.test(String(each)))
  try {
    return (
      !format &&
      samples.some((each) => new RegExp(typeof pattern === 'string' ? pattern : '').test(each))
    )
  } catch {
    return true
  }
}

function wordsFor({ type }: JsonObject, kinds: string[]): string {
  const named = type === 'integer' ? [type] : kinds
  return named.map((kind) => `${/^[aio]/.test(kind) ? 'an' : 'a'} ${kind}`).join(' or ')
}

function isFile(schema: unknown, schemas: Schemas): boolean {
  const own = schemas.open(schema)
  return isBinary(own) || isBinary(schemas.open(own.items))
}

function choicesOf(schema: JsonObject): unknown[] {
  return asArray(schema.anyOf ?? schema.oneOf)
}

export function only(object: JsonObject, keys: string[]): JsonObject {
  return mapValues(object, (value, key) => (keys.includes(key) ? value : undefined))
}

function same(a: unknown, b: unknown): boolean {
  return canonicalJson(a) === canonicalJson(b)
}
