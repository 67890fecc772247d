import { isObject, type JsonObject } from '../../schema/json'

export type Pair = [name: string, text: string]

const DELIMITERS: Partial<Record<string, string>> = { spaceDelimited: '%20', pipeDelimited: '|' }

export const toText = (value: unknown): string =>
  typeof value === 'string' ? value : JSON.stringify(value)
const escape = (value: unknown): string => encodeURIComponent(Buffer.from(toText(value)).toString())

/** Writes values as a query or a form, each in the style that `styleOf` gives for its name. */
export function writePairs(
  values: JsonObject,
  styleOf: (name: string) => JsonObject | undefined,
): string {
  return Object.entries(values)
    .flatMap(([name, value]) =>
      value === null || value === undefined ? [] : pairsOf(name, value, styleOf(name)),
    )
    .map(([name, text]) => `${escape(name)}=${text}`)
    .join('&')
}

function pairsOf(name: string, value: unknown, described: JsonObject | undefined): Pair[] {
  if (typeof value !== 'object' || described?.content) return [[name, escape(value)]]
  const { style = 'form', explode = style === 'form' } = described ?? {}
  if (!described || style === 'deepObject') return bracketed(name, value)
  if (explode)
    return isObject(value)
      ? Object.entries(value).flatMap(([key, each]) => bracketed(key, each))
      : bracketed(name, value)
  const pieces = isObject(value) ? Object.entries(value).flat() : [value].flat()
  return [[name, pieces.map(escape).join(DELIMITERS[String(style)] ?? ',')]]
}

function bracketed(name: string, value: unknown): Pair[] {
  if (Array.isArray(value))
    return value.flatMap((item, index) =>
      bracketed(isObject(item) ? `${name}[${index}]` : name, item),
    )
  if (isObject(value))
    return Object.entries(value).flatMap(([key, each]) => bracketed(`${name}[${key}]`, each))
  return [[name, value === null ? '' : escape(value)]]
}
