import { createHmac, randomBytes } from 'node:crypto'
import { asArray, asObject, canonicalJson, isObject, type JsonObject } from '../../schema/json'
import { parseOrNothing } from '../../schema/parse'
import { wordsIn } from '../../store/sensitive'
import { isName, kindOfKey } from '../learn/classify-text'
import { MAX_FIELDS } from '../learn/shape'

const MAX_IDS = 16
const KEY = randomBytes(32)
const IDENTIFIES = /(?:^| )(?:id|uuid|name|key|slug)$/
const WRAPS = /^(?:data|items?|results?|records?|rows|value)$/
const TALK = /^(?:success|ok|status|message|count|total|page|limit|offset|next|cursor|meta|links)/

export function tagOf(value: unknown): string {
  return createHmac('sha256', KEY).update(canonicalJson(value)).digest('base64url').slice(0, 11)
}

/** A client may send anything as the name of a tool. */
export function asToolName(name: unknown): string {
  const parts = typeof name === 'string' && name.length <= 128 ? name.split(/[/_]+/) : ['']
  return parts.every(isName) ? String(name) : '(unnamed)'
}

/** Gives the tags of the values that identify something. */
export function idsIn(value: unknown): string[] {
  return Object.entries(asObject(value))
    .filter(([name, each]) => /^[sn]/.test(typeof each) && IDENTIFIES.test(wordsIn(name)))
    .slice(0, MAX_IDS)
    .map(([, each]) => tagOf(String(each)))
}

export function fieldsOf(thing: JsonObject): string[] {
  const names = Object.keys(thing)
  return names.length > MAX_FIELDS ? [] : names.filter((name) => kindOfKey(name) !== 'data')
}

/** Finds the thing that a result describes: inside its envelope, and of a list the first. */
export function thingIn(value: unknown, depth = 0): JsonObject {
  if (depth > 4) return {}
  if (Array.isArray(value)) return thingIn(value[0], depth + 1)
  const entries = Object.entries(asObject(value))
  const telling = entries.filter(([name]) => !TALK.test(name))
  const [, inner] =
    (telling.length === 1 ? telling[0] : undefined) ??
    ('id' in asObject(value) ? undefined : entries.find(([name]) => WRAPS.test(name))) ??
    []
  return typeof inner === 'object' && inner ? thingIn(inner, depth + 1) : asObject(value)
}

/** Gives the data in the result of an MCP tool, or any other result as it is. */
export function dataIn(result: unknown): unknown {
  if (!isObject(result) || !Array.isArray(result.content)) return result
  const text = asArray(result.content).find((each) => asObject(each).type === 'text')
  return result.structuredContent ?? parseOrNothing(String(asObject(text).text))
}
