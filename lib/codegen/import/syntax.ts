import { isObject } from '../../schema/json'

const RESERVED = new Set(
  `any as asserts await bigint boolean break case catch class const continue debugger declare default delete do
  else enum eval arguments export extends false finally for function if implements import in infer instanceof
  interface intrinsic is keyof let module namespace never new null number object of package private protected
  public readonly require return schema schemas static string super switch symbol this throw true try type typeof
  undefined unique unknown var void while with yield Array File Object SpooshSchema RefSchemas`.split(
    /\s+/,
  ),
)

/** Hands out identifiers, each one legal and new, whatever text they are made from. */
export class Identifiers {
  private readonly taken = new Set(RESERVED)

  from(text: string): string {
    const base = text.replace(/[^\p{L}\d_$]+/gu, '_').replace(/^(?=\d|$)/, '_')
    let name = base
    for (let count = 2; this.taken.has(name); count++) name = `${base}_${count}`
    this.taken.add(name)
    return name
  }
}

export function quote(text: string): string {
  return JSON.stringify(text).replace(
    /[\u2028\u2029]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16)}`,
  )
}

/** Writes JSON that stays on one line of a comment, and is not changed when that is read. */
export function toTagJson(value: unknown): string {
  return JSON.stringify(value).replace(
    /[\u2028\u2029]|(?<=\\)@/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )
}

export function keyOf(name: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(name) ? name : quote(name)
}

/** Code that stands in a value as it is. */
export class Code {
  constructor(
    readonly text: string,
    /** Written after it is spread into an object. */
    readonly more?: object,
  ) {}
}

/** Writes a JSON value as an expression. */
export function toExpression(value: unknown, indent = ''): string {
  const inner = `${indent}  `
  // Written plainly, `__proto__` would set the prototype and not a property.
  const fields = (object: object): string[] =>
    Object.entries(object).flatMap(([key, each]) =>
      each === undefined
        ? []
        : `${key === '__proto__' ? '["__proto__"]' : keyOf(key)}: ${toExpression(each, inner)}`,
    )
  const block = (lines: string[], open: string, close: string): string =>
    lines.length === 0
      ? open + close
      : `${open}\n${lines.map((line) => `${inner}${line},\n`).join('')}${indent}${close}`
  if (value instanceof Code)
    return value.more ? block([`...${value.text}`, ...fields(value.more)], '{', '}') : value.text
  if (isObject(value)) return block(fields(value), '{', '}')
  if (!Array.isArray(value)) return typeof value === 'string' ? quote(value) : String(value)
  const items = value.map((each) => toExpression(each, inner))
  return value.some((each) => typeof each === 'object' && each !== null)
    ? block(items, '[', ']')
    : `[${items.join(', ')}]`
}

/** Writes a JSDoc comment and a line break, or nothing. No text can end it or start a tag in it. */
export function toComment(
  text: unknown,
  tags: [name: string, value?: string][],
  indent: string,
): string {
  const escape = (raw: string): string => raw.replaceAll('*/', '*\\/').replace(/(?<=^|\s)@/g, '\\@')
  const prose = typeof text === 'string' && text.trim() ? [escape(text.trim())] : []
  const lines = [
    ...prose,
    ...tags.map(([name, value]) => `@${name}${value === undefined ? '' : ` ${escape(value)}`}`),
  ].flatMap((each) => each.split(/\r\n|[\n\r\u2028\u2029]/))
  if (lines.length < 2) return lines.map((line) => `${indent}/** ${line} */\n`).join('')
  return `${indent}/**\n${lines.map((line) => `${indent} * ${line}`.trimEnd() + '\n').join('')}${indent} */\n`
}
