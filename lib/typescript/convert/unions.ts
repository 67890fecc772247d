import { ts } from 'ts-morph'
import { lazy } from '../../lazy'
import type { JsonObject } from '../../schema/json'
import { unite } from '../../schema/union'
import { membersOf } from '../program'
import type { Context } from './context'
import { withWholeFlags } from './flags'
import { withSharedMarks } from './sent'
import type { Written } from './written'

/** `name` is the union's own, from which its nameless variants get theirs. */
export function convertUnion(
  type: ts.UnionType,
  name: string | undefined,
  forms: Written[],
  context: Context,
): JsonObject | undefined {
  const members = withWholeFlags(
    writtenMembersOf(type, context.sources.checker),
    context.sources,
  ).flatMap((member) => {
    const schema = context.convert(member, forms)
    return schema ? { member, schema } : []
  })
  if (members.length === 0) return undefined
  const variants = members.filter(({ schema }) => schema.type !== 'null')
  const [propertyName, values] =
    discriminatorOf(
      variants.map(({ member }) => member),
      context.sources.checker,
    ) ?? []
  if (!values) return unite(withSharedMarks(members.map(({ schema }) => schema)))

  const oneOf = variants.map(({ schema }, index) =>
    schema.$ref || !name ? schema : context.share(`${name}_${values[index]?.[0] ?? ''}`, schema),
  )
  const pairs = oneOf.flatMap(({ $ref }, index) =>
    (values[index] ?? []).map((value) => [value, $ref] as const),
  )
  const mapping = oneOf.every(({ $ref }) => $ref) ? { mapping: Object.fromEntries(pairs) } : {}
  const union = { oneOf, discriminator: { propertyName, ...mapping } }
  return variants.length < members.length ? { anyOf: [union, { type: 'null' }] } : union
}

/** Gives the one type that a union adds `undefined` to, as an optional property's does. */
export function presentMemberOf(type: ts.Type): ts.Type | undefined {
  const { origin } = type as { origin?: ts.Type }
  const members = membersOf(origin?.isUnion() ? origin : type)
  if (members.length !== 2) return undefined
  const present = members.filter(({ flags }) => !(flags & ts.TypeFlags.Undefined))
  return present.length === 1 ? present[0] : undefined
}

/** The checker flattens `Shelf | null`, but keeps in `origin` how it was written. */
function writtenMembersOf(type: ts.UnionType, checker: ts.TypeChecker): ts.Type[] {
  const { origin } = type as { origin?: ts.Type }
  const members = [...(origin?.isUnion() ? origin.types : type.types)]
  if (type.flags & ts.TypeFlags.EnumLiteral) return members
  // The checker orders members by when it first met them, which would change with unrelated code.
  const declaration = type.aliasSymbol?.declarations?.find(ts.isTypeAliasDeclaration)
  const written = declaration && ts.isUnionTypeNode(declaration.type) ? declaration.type.types : []
  const order = written.map((node) => checker.getTypeFromTypeNode(node))
  const keyed = members.map((member) => ({
    member,
    at: order.indexOf(member),
    text: order.includes(member) ? '' : textOf(member, checker),
  }))
  return keyed
    .sort((a, b) => a.at - b.at || collator().compare(a.text, b.text))
    .map(({ member }) => member)
}

const collator = lazy(() => new Intl.Collator('en', { numeric: true }))
const texts = new WeakMap<ts.Type, string>()

function textOf(type: ts.Type, checker: ts.TypeChecker): string {
  const text = texts.get(type) ?? checker.typeToString(type)
  texts.set(type, text)
  return text
}

/** Finds a required property whose text tells every member apart. */
function discriminatorOf(
  members: ts.Type[],
  checker: ts.TypeChecker,
): [string, string[][]] | undefined {
  const isPlainObject = (each: ts.Type): boolean =>
    !!(each.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection)) &&
    !each.getProperty('toJSON')
  if (members.length < 2 || !members.every(isPlainObject)) return undefined
  for (const { name } of members[0]?.getProperties() ?? []) {
    const values = members.map((member) => {
      const property = member.getProperty(name)
      const types = property ? membersOf(checker.getTypeOfSymbol(property)) : []
      return types.every((each) => each.isStringLiteral())
        ? types.map(({ value }) => value).sort()
        : []
    })
    const all = values.flat()
    if (values.every((each) => each.length > 0) && new Set(all).size === all.length)
      return [name, values]
  }
  return undefined
}
