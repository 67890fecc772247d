import type { ts } from 'ts-morph'
import type { JsonObject } from '../../schema/json'
import { isOwn } from '../program'

const TEXT = { type: 'string' }
const ISSUE = {
  type: 'object',
  properties: {
    code: TEXT,
    path: { type: 'array', items: { type: ['string', 'number'] } },
    message: TEXT,
  },
  required: ['code', 'path', 'message'],
}

/** Zod's types do not say which of an error's properties are enumerable, and that differs by version. */
export function convertZodError(type: ts.Type): JsonObject | undefined {
  const symbol = type.getSymbol()
  if (!symbol || !/^\$?Zod(?:Real)?Error$/.test(symbol.name)) return undefined
  if (symbol.declarations?.some(isOwn)) return undefined
  const properties = type.getProperty('_zod')
    ? { name: TEXT, message: TEXT }
    : { issues: { type: 'array', items: ISSUE }, name: TEXT }
  return { type: 'object', properties, required: Object.keys(properties) }
}
