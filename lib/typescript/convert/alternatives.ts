import { ts } from 'ts-morph'
import { membersOf } from '../program'
import { hiddenRulesOf } from './notes'
import { isNullish, read, typeOf, type Written } from './written'

/** One of the ways in which a written union gives a type. */
export interface Alternative {
  type: ts.Type
  written: Written[]
}

/**
 * Gives the members of a written union that a type comes from. There can be several, since to the
 * checker `Email | Uuid` is `string` and `Count | -1` is `number`.
 */
export function alternativesOf(
  type: ts.Type,
  forms: Written[],
  checker: ts.TypeChecker,
): Alternative[] {
  const union = forms.find(({ node }) => ts.isUnionTypeNode(node))
  if (!union || type.flags & ts.TypeFlags.Null) return []
  const members = (union.node as ts.UnionTypeNode).types
    .filter((node) => !isNullish(node))
    .map((node) => ({ node, bindings: union.bindings }))
  const others = forms.filter((form) => form !== union)
  const typed = members.map((member) => ({ member, own: membersOf(typeOf(member, checker)) }))
  const wanted = membersOf(type)
  const sides = type.isIntersection() ? type.types : []
  const same = typed.filter(({ own }) =>
    wanted.every((each) => own.includes(each) || sides.some((side) => own.includes(side))),
  )
  const found =
    same.length > 0 || type.isUnion()
      ? same
      : typed.filter(({ member }) => mayBecome(member, type, checker))
  const alternatives = found.map(({ member }) => ({ type, written: [member, ...others] }))
  const isPrimitive = type.flags & (ts.TypeFlags.String | ts.TypeFlags.Number)
  if (members.length === 1 || (alternatives.length < 2 && !isPrimitive)) return alternatives
  // Without rules the members say no more than the type that the checker made of them.
  if (!found.some(({ member }) => hiddenRulesOf(member, checker).length > 0)) return []

  const absorbed = (isPrimitive ? typed : [])
    .filter((each) => !found.includes(each))
    .flatMap(({ member, own }) =>
      own
        .filter((each) => checker.isTypeAssignableTo(each, type))
        .map((each) => ({ type: each, written: [member, ...others] })),
    )
  return [...alternatives, ...absorbed]
}

/** Tells whether a member that has type parameters in it, such as `T[]`, can stand for a type. */
function mayBecome(member: Written, type: ts.Type, checker: ts.TypeChecker, depth = 0): boolean {
  if (!member.bindings || depth > 4) return false
  return read([member], checker).forms.some((form) => {
    const { node, bindings } = form
    if (ts.isUnionTypeNode(node))
      return node.types.some((each) =>
        mayBecome({ node: each, bindings }, type, checker, depth + 1),
      )
    if (ts.isTupleTypeNode(node)) return checker.isTupleType(type)
    if (ts.isArrayTypeNode(node)) return checker.isArrayType(type)
    const own = typeOf(form, checker)
    const symbol = own.getSymbol()
    return (type.isIntersection() ? type.types : [type]).some(
      (each) => each === own || (!!symbol && each.getSymbol() === symbol),
    )
  })
}
