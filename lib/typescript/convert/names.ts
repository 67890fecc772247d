import { ts } from 'ts-morph'
import { legalName } from '../../schema/pointer'
import { isOwn, isStandard, type Sources } from '../program'

export interface Name {
  text: string
  declaration: ts.Declaration
  isGeneric: boolean
}

const NAMED = ts.SymbolFlags.Interface | ts.SymbolFlags.Class | ts.SymbolFlags.Enum

/** Gives the name of a type, such as `Page_Book`, unless it or one of its arguments has none. */
export function nameOf(type: ts.Type, sources: Sources, depth = 0): Name | undefined {
  const { checker } = sources
  const own = type.getSymbol()
  const alias = type.aliasSymbol
  const symbol = alias ?? (own && own.flags & NAMED ? own : undefined)
  const declaration = symbol?.declarations?.[0]
  const args = argumentsOf(type, checker)
  const isBorrowed =
    !declaration || isStandard(declaration) || (args.length > 0 && !isOwn(declaration))
  if (isBorrowed || depth > 4) return inferredAliases(sources).get(type)

  const nameArgument = (each: ts.Type): string | undefined => {
    const [item] = checker.isArrayType(each)
      ? checker.getTypeArguments(each as ts.TypeReference)
      : []
    const inner = item && !checker.isArrayType(item) && nameArgument(item)
    if (item) return inner ? `${inner}Array` : undefined
    const isSimple =
      !(each.flags & ts.TypeFlags.StructuredOrInstantiable) || each.flags & ts.TypeFlags.Boolean
    return isSimple
      ? checker.typeToString(each).replaceAll('"', '')
      : nameOf(each, sources, depth + 1)?.text
  }
  const parts = [
    ts.getNameOfDeclaration(declaration)?.getText() ?? symbol.name,
    ...args.map(nameArgument),
  ]
  if (parts.includes(undefined)) return undefined
  return { text: legalName(parts.join('_')), declaration, isGeneric: args.length > 0 }
}

/** Gives `Page_Count` for `Page_number`, where the argument was written as an alias with rules. */
export function nameWithAliases(
  text: string,
  declarations: ts.Node[],
  { checker }: Sources,
): string {
  return declarations.reduce((name, declaration) => {
    const alias = legalName(ts.getNameOfDeclaration(declaration as ts.Declaration)?.getText() ?? '')
    const plain = `_${checker.typeToString(checker.getTypeAtLocation(declaration))}`
    return name.includes(plain) ? name.replace(plain, `_${alias}`) : `${name}_${alias}`
  }, text)
}

function argumentsOf(type: ts.Type, checker: ts.TypeChecker): readonly ts.Type[] {
  if (type.aliasSymbol) return type.aliasTypeArguments ?? []
  const { target } = type as Partial<ts.TypeReference>
  const count = target?.typeParameters?.length ?? 0
  return count > 0 ? checker.getTypeArguments(type as ts.TypeReference).slice(0, count) : []
}

const found = new WeakMap<Sources, Map<ts.Type, Name>>()

/** The checker keeps no name for `type Note = z.infer<typeof note>`, so those are looked up. */
function inferredAliases(sources: Sources): Map<ts.Type, Name> {
  let names = found.get(sources)
  if (names) return names
  found.set(sources, (names = new Map<ts.Type, Name>()))
  const statements = sources.program
    .getSourceFiles()
    .filter(isOwn)
    .flatMap((file) => [...file.statements])
  for (const declaration of statements.filter(ts.isTypeAliasDeclaration)) {
    const { type: node, name, typeParameters } = declaration
    if (
      typeParameters ||
      !ts.isTypeReferenceNode(node) ||
      !node.typeArguments?.some(ts.isTypeQueryNode)
    )
      continue
    const type = sources.checker.getTypeAtLocation(name)
    const isStructured =
      type.flags & ts.TypeFlags.StructuredType && !sources.checker.isArrayType(type)
    if (isStructured && !names.has(type))
      names.set(type, { text: legalName(name.text), declaration, isGeneric: false })
  }
  return names
}
