import { asArray, asObject, type JsonObject } from '../json'
import { keysOfRef, resolveRef } from '../pointer'
import { mappingRef } from '../walk'
import type { View, Views } from './flat-schema'
import type { Pair } from './pair'

interface Discriminator {
  property: string
  /** The schema that each value of the property selects. */
  variants: Map<string, unknown>
}

const heirsByDocument = new WeakMap<Views, Map<unknown, [name: string, schema: unknown][]>>()

/** Compares the values that select a variant, and the variants that they select. */
export function compareDiscriminators({ old, now, flow, remark, adopt }: Pair): void {
  const [was, is] = [discriminatorOf(old), discriminatorOf(now)]
  if (!was || !is) {
    // Without a union, nothing else says that the variants are still there.
    const isLost = (was ?? is)?.variants.size && old.unions.length + now.unions.length === 0
    if (was ?? is) remark(!!was && !!isLost, `the discriminator was ${is ? 'added' : 'removed'}`)
    return
  }
  if (was.property !== is.property)
    remark(true, `the discriminator changed from ${was.property} to ${is.property}`)
  const say = (value: string): string => `the discriminator's value ${JSON.stringify(value)}`
  for (const [value, schema] of was.variants) {
    const successor = is.variants.get(value)
    if (successor === undefined) remark(flow === 'request', `${say(value)} was removed`)
    else adopt(old.owner.of([schema]), now.owner.of([successor]))
  }
  for (const value of is.variants.keys())
    if (!was.variants.has(value)) remark(flow === 'response', `${say(value)} was added`)
}

function discriminatorOf({ parts, owner }: View): Discriminator | undefined {
  const holder = parts.find((part) => part.discriminator)
  if (!holder) return undefined
  const { propertyName = holder.discriminator, mapping } = asObject(holder.discriminator)
  const variants = new Map<string, unknown>()
  for (const [value, target] of Object.entries(asObject(mapping)))
    variants.set(value, resolveRef(owner.document, mappingRef(String(target))) ?? true)
  const mapped = new Set(variants.values())
  for (const [name, schema] of namedVariants(holder, owner))
    if (!mapped.has(schema) && !variants.has(name)) variants.set(name, schema)

  // A variant inherits the discriminator, but stands only for itself and its own heirs.
  const all = new Set(variants.values())
  const chosen = parts.filter((part) => part !== holder && all.has(part))
  for (const [value, schema] of chosen.length > 0 ? variants : []) {
    const inherited = owner.of([schema]).parts
    if (!chosen.every((part) => inherited.includes(part))) variants.delete(value)
  }
  return { property: String(propertyName), variants }
}

/** Gives the components that a union lists, or else those that take a schema in through `allOf`. */
function namedVariants(holder: JsonObject, owner: Views): [name: string, schema: unknown][] {
  const members = holder.oneOf ?? holder.anyOf
  if (members) {
    return asArray(members).flatMap((member): [string, unknown][] => {
      const ref = String(asObject(member).$ref)
      const name = keysOfRef(ref)?.at(-1)
      return name === undefined ? [] : [[name, resolveRef(owner.document, ref) ?? true]]
    })
  }
  let heirs = heirsByDocument.get(owner)
  if (!heirs) {
    heirsByDocument.set(owner, (heirs = new Map<unknown, [string, unknown][]>()))
    for (const entry of Object.entries(asObject(asObject(owner.document.components).schemas))) {
      for (const part of asObject(entry[1]).allOf ? owner.of([entry[1]]).parts : [])
        if (part.discriminator && part !== entry[1])
          heirs.set(part, [...(heirs.get(part) ?? []), entry])
    }
  }
  return heirs.get(holder) ?? []
}
