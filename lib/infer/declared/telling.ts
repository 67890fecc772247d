import { ts } from 'ts-morph'
import type { Typed } from '../../typescript/convert/context'
import { isOpen } from '../../typescript/convert/utilities'

const SAYS_NOTHING =
  ts.TypeFlags.Any |
  ts.TypeFlags.Unknown |
  ts.TypeFlags.Never |
  ts.TypeFlags.VoidLike |
  ts.TypeFlags.Null |
  ts.TypeFlags.NonPrimitive

/** Tells a type that says something from `any`, `{}`, Express's own defaults and their like. */
export function isTelling({ type, substitutions }: Typed, checker: ts.TypeChecker): boolean {
  const meant = substitutions?.get(type)
  if (meant) return isTelling(meant, checker)
  if (type.isUnion()) {
    const isParsedQs = type.types.some((each) => each.getSymbol()?.name === 'ParsedQs')
    return (
      !isParsedQs && type.types.some((each) => isTelling({ type: each, substitutions }, checker))
    )
  }
  if (type.flags & (SAYS_NOTHING | ts.TypeFlags.TypeParameter)) return false
  if (isOpen(type)) return true
  if (type.getSymbol()?.name === 'Object' && type.getProperty('isPrototypeOf')) return false
  if (!(type.flags & ts.TypeFlags.Object) || type.getProperties().length > 0) return true
  const isDefault = /^(?:ParsedQs|Params(?:Flat)?Dictionary)$/.test(type.getSymbol()?.name ?? '')
  return (
    !isDefault &&
    checker.getIndexInfosOfType(type).some((info) => !(info.type.flags & SAYS_NOTHING))
  )
}
