import type { ts } from 'ts-morph'
import type { JsonObject } from '../../schema/json'
import type { Typed } from '../../typescript/convert/context'
import type { Converter } from '../../typescript/convert/converter'

interface Sent {
  schema: JsonObject | undefined
  /** Whether every type parameter in it was known. */
  isResolved: boolean
}

const converted = new WeakMap<Converter, Map<string, Sent>>()

/** Converts a type as JSON has it. Many routes send one type, so the result is kept. */
export function sentAs(typed: Typed, converter: Converter): Sent {
  const known = converted.get(converter) ?? new Map<string, Sent>()
  converted.set(converter, known)
  const key = typed.written?.length ? undefined : keyOf(typed)
  let sent = key === undefined ? undefined : known.get(key)
  if (!sent) {
    const before = converter.unresolved
    const schema = converter.schemaOf(typed, { asJson: true })
    sent = { schema, isResolved: converter.unresolved === before }
    if (key !== undefined) known.set(key, sent)
  }
  return sent
}

function keyOf({ type, substitutions }: Typed, depth = 0): string {
  const idOf = (each: ts.Type): string => String(Reflect.get(each, 'id'))
  const pairs = [...((depth < 3 && substitutions) || [])].map(
    ([parameter, meant]) => `${idOf(parameter)}=${keyOf(meant, depth + 1)}`,
  )
  return `${idOf(type)}<${pairs.join()}>`
}
