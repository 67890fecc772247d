import { ts } from 'ts-morph'
import { asObject, mapValues, without } from '../../schema/json'
import { mapTree, type Kind } from '../../schema/walk'
import { targetOf } from '../program'
import type { Context } from './context'

const NAME = /^[\p{L}_$][\p{L}\d_$]*$/u

/** In the JSON of a tag, `{"$ref":"User"}` names a type that is in reach of the comment. */
export function withTypeRefs(json: unknown, kind: Kind, place: ts.Node, context: Context): unknown {
  const { checker } = context.sources
  const refTo = (name: unknown): unknown => {
    if (typeof name !== 'string' || !NAME.test(name)) return name
    const symbol = targetOf(checker.resolveName(name, place, ts.SymbolFlags.Type, false), checker)
    return symbol?.declarations && context.refer(symbol).$ref
  }
  return mapTree(json, kind, (node, own) => {
    if (own !== 'schema') return node
    const { $ref, discriminator } = node
    const result = { ...node }
    if ($ref !== undefined) result.$ref = refTo($ref)
    if ($ref !== undefined && !result.$ref)
      context.warn(place, `no type is named ${JSON.stringify($ref)}, so its $ref accepts anything`)
    const { mapping } = asObject(discriminator)
    if (mapping)
      result.discriminator = {
        ...asObject(discriminator),
        // A mapping may also hold the bare name of a component that is no type.
        mapping: mapValues(asObject(mapping), (name) => refTo(name) ?? name),
      }
    return without(result)
  })
}
