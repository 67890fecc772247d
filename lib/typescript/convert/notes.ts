import { ts } from 'ts-morph'
import type { JsonObject } from '../../schema/json'
import { docOf, type Doc } from '../doc-comment'
import { membersOf } from '../program'
import type { Context } from './context'
import { carriersOf } from './intersections'
import { isOfItems, isRule, withDoc } from './keywords'
import { withTypeRefs } from './type-refs'
import { read, typeOf, type Note, type Written } from './written'

const docs = new WeakMap<ts.Node, Doc | undefined>()

/** Gives as much of a declaration's comment as holds for the type that is noted. */
export function docOfNote({ declaration, isDerived, except }: Note): Doc | undefined {
  if (!docs.has(declaration)) docs.set(declaration, docOf(declaration))
  const doc = docs.get(declaration)
  if (!doc || !isDerived) return doc
  const tags = doc.tags.filter(([tag]) => isRule(tag) && !except?.includes(tag))
  return tags.length > 0 ? { text: '', tags } : undefined
}

/** Gives the schema of a type with what comments say of it, the outermost last. */
export function withNotes(
  schema: JsonObject,
  type: ts.Type,
  notes: Note[],
  context: Context,
): JsonObject {
  return notes.reduceRight((inner, note) => {
    const doc = docOfNote(note)
    if (!doc) return inner
    const isForItems = !inner.items && doc.tags.some(([tag]) => isOfItems(tag))
    return withDoc(
      isForItems ? { ...inner, ...itemsBehind(inner, type, context.sources.checker) } : inner,
      doc,
      (problem) => context.warn(note.declaration, problem),
      note.isSide,
      (json) => withTypeRefs(json, 'schema', note.declaration, context),
    )
  }, schema)
}

/** Gives what `@schema` says of a type that has no JSON of its own, such as `string & number`. */
export function replacementOf(
  type: ts.Type,
  written: Written[],
  outer: Note[],
  context: Context,
): JsonObject | undefined {
  const notes = [...outer, ...read(written, context.sources.checker).notes]
  const isReplaced = notes.some((note) => docOfNote(note)?.tags.some(([tag]) => tag === 'schema'))
  return isReplaced ? withNotes({ not: {} }, type, notes, context) : undefined
}

/** A reference hides that it is to an array, so the rules of its items need a place beside it. */
function itemsBehind(schema: JsonObject, type: ts.Type, checker: ts.TypeChecker): JsonObject {
  const nest = (each: ts.Type, depth: number): JsonObject => {
    const own = checker.getNonNullableType(each)
    const item = depth < 4 && checker.isArrayLikeType(own) && own.getNumberIndexType()
    return item && !checker.isTupleType(own) ? { items: nest(item, depth + 1) } : {}
  }
  return schema.type ? {} : nest(type, 0)
}

/** A rule that the checker's type has forgotten, and where in the type it holds. */
export interface HiddenRule {
  path: string
  declaration: ts.Node
}

/** Lists the rules that set a written type apart from others that are the same to the checker. */
export function hiddenRulesOf(
  written: Written,
  checker: ts.TypeChecker,
  above: ts.Node[] = [],
): HiddenRule[] {
  if (
    ts.isToken(written.node) ||
    ts.isLiteralTypeNode(written.node) ||
    above.includes(written.node)
  )
    return []
  const { notes, forms } = read([written], checker)
  const kept = keptDeclarationOf(typeOf(written, checker), checker)
  const end = notes.findIndex(({ declaration }) => declaration === kept)
  const own = notes
    .slice(0, end < 0 ? undefined : end)
    .filter((note) => docOfNote({ ...note, isDerived: true }))
    .map(({ declaration }) => ({ path: '', declaration }))
  if (kept && !(kept as { typeParameters?: unknown }).typeParameters) return own
  const parts = forms.flatMap(({ node, bindings }): Written[] => {
    if (ts.isArrayTypeNode(node)) return [{ node: node.elementType, bindings }]
    if (ts.isUnionTypeNode(node)) return node.types.map((each) => ({ node: each, bindings }))
    if (ts.isTupleTypeNode(node))
      return node.elements.map((each) => ({
        node: ts.isRestTypeNode(each) ? each.type : each,
        bindings,
      }))
    return ts.isToken(node) ? [] : argumentsOf([{ node, bindings }])
  })
  return [...own, ...hiddenRulesIn(parts, checker, [...above, written.node])]
}

export function hiddenRulesIn(
  parts: Written[],
  checker: ts.TypeChecker,
  above: ts.Node[] = [],
): HiddenRule[] {
  return parts.flatMap((part, index) =>
    hiddenRulesOf(part, checker, above).map((rule) => ({ ...rule, path: `${index}.${rule.path}` })),
  )
}

/** Gives the type arguments that forms were written with. */
export function argumentsOf(forms: Written[]): Written[] {
  return forms
    .flatMap(({ bindings }) => [...(bindings?.values() ?? [])])
    .filter((each) => 'node' in each)
}

/** Gives the declaration that the checker still knows a type by. */
function keptDeclarationOf(type: ts.Type, checker: ts.TypeChecker): ts.Node | undefined {
  if (carriersOf(type, checker).length > 0) return undefined
  const isNamed = membersOf(type).length === 1 && type.isClassOrInterface()
  return (type.aliasSymbol ?? (isNamed ? type.getSymbol() : undefined))?.declarations?.[0]
}
