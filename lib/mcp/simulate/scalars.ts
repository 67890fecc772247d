import RandExp from 'randexp'
import type { JsonObject } from '../../schema/json'

/** Gives a whole number below `count`. */
export type Pick = (count: number) => number

const MAX_LENGTH = 100_000

const FORMATS: Partial<Record<string, (n: number) => string>> = {
  'date-time': (n) => new Date(Date.UTC(2025, 0, 1 + n)).toISOString(),
  date: (n) => new Date(Date.UTC(2025, 0, 1 + n)).toISOString().slice(0, 10),
  time: (n) => new Date(n * 60_000).toISOString().slice(11),
  duration: (n) => `P${n + 1}D`,
  uuid: (n) => `00000000-0000-4000-8000-${String(n).padStart(12, '0')}`,
  email: (n) => `user${n}@example.com`,
  hostname: (n) => `host${n}.example.com`,
  uri: (n) => `https://example.com/${n}`,
  ipv4: (n) => `192.0.2.${n % 256}`,
  ipv6: (n) => `2001:db8::${(n % 65536).toString(16)}`,
  byte: (n) => btoa(`text${n}`),
  'json-pointer': (n) => `/${n}`,
  'relative-json-pointer': (n) => `${n}`,
  'json-pointer-uri-fragment': (n) => `#/${n}`,
}

/** Gives the tightest of a keyword's values among the parts of a schema. */
export function limitOf(parts: JsonObject[], keyword: string): number | undefined {
  const values = parts.map((part) => part[keyword]).filter((value) => typeof value === 'number')
  return values.length === 0
    ? undefined
    : /max/i.test(keyword)
      ? Math.min(...values)
      : Math.max(...values)
}

export function makeString(parts: JsonObject[], pick: Pick): string {
  const least = Math.min(limitOf(parts, 'minLength') ?? 0, MAX_LENGTH)
  const most = limitOf(parts, 'maxLength') ?? Infinity
  const named = parts
    .map(({ format, contentEncoding }) => (contentEncoding === 'base64' ? 'byte' : format))
    .find(Boolean)
  const format = String(named)
    .replace(/^(?:iso|idn)-/, '')
    .replace(/^(?:url|iri|[ui]ri-.*)$/, 'uri')
  const patterns = parts
    .map(({ pattern }) => pattern)
    .filter((pattern) => typeof pattern === 'string')
  const make = Object.hasOwn(FORMATS, format) ? FORMATS[format] : undefined
  if (make && (patterns.length === 0 || pick(2) === 0)) return make(pick(1000))
  if (patterns.length > 0)
    return fromPattern(patterns[pick(patterns.length)] ?? '', least, most, pick)
  const text = `${pick(100_000) || ''}string`
  return text.padEnd(least, 'x').slice(0, most)
}

export function fromPattern(pattern: string, least: number, most: number, pick: Pick): string {
  // RandExp does not know Unicode's classes.
  const plain = pattern.replace(/\\p\{(\w)(\w*)\}/g, (_, kind: string, rest: string) =>
    kind === 'N' ? '1' : rest === 'u' ? 'A' : 'a',
  )
  if (/\{\d{5}/.test(plain)) return ''
  const maker = new RandExp(plain)
  let state = pick(2 ** 31)
  let draws = 0
  maker.randInt = (low, high) => {
    if (++draws > MAX_LENGTH) throw new RangeError(`the pattern ${pattern} gives too long a text`)
    state = (Math.imul(state, 1103515245) + 12345) >>> 0
    return low + Math.floor((state / 2 ** 32) * (high - low + 1))
  }
  maker.max = Math.min(Math.max(least * 2, 6), most)
  let text = ''
  for (
    let tries = 0;
    tries < 50 && (tries === 0 || text.length < least || text.length > most);
    tries++
  )
    text = maker.gen()
  return text.padEnd(least, 'a')
}

export function makeNumber(parts: JsonObject[], isInteger: boolean, pick: Pick): number {
  const [above, below] = [
    limitOf(parts, 'exclusiveMinimum') ?? -Infinity,
    limitOf(parts, 'exclusiveMaximum') ?? Infinity,
  ]
  const low = Math.max(limitOf(parts, 'minimum') ?? -Infinity, above)
  const high = Math.min(limitOf(parts, 'maximum') ?? Infinity, below)
  const steps = parts.map(({ multipleOf }) => multipleOf).filter((step) => typeof step === 'number')
  const hasNoWhole = !isInteger && high - low <= 1
  if (steps.length === 0 && hasNoWhole) return low + ((high - low) * (1 + pick(99))) / 100
  const step = steps.reduce((all, each) => all * each, 1)
  const first = Math.ceil(low / step) + Number(Math.ceil(low / step) * step <= above)
  const last = Math.floor(high / step) - Number(Math.floor(high / step) * step >= below)
  const start = Math.max(first, Math.min(1, last - 99))
  const value = (start + pick(Math.max(1, Math.min(last - start + 1, 1000)))) * step
  // A fraction tells a number from an integer, where a union has both.
  const fraction = !isInteger && steps.length === 0 && value + 0.5 < high && pick(2) === 1 ? 0.5 : 0
  return Number.isInteger(step) ? value + fraction : Number(value.toPrecision(15))
}
