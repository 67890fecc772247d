import { ts } from 'ts-morph'

const declarations = new WeakMap<ts.Node, ts.Declaration | undefined>()

/** Gives where a name is declared as a value in the app's own code, or undefined for a global. */
export function declarationOf(
  node: ts.Identifier,
  checker: ts.TypeChecker,
): ts.Declaration | undefined {
  if (declarations.has(node)) return declarations.get(node)
  const isShorthand = ts.isShorthandPropertyAssignment(node.parent) && node.parent.name === node
  const symbol = isShorthand
    ? checker.getShorthandAssignmentValueSymbol(node.parent)
    : checker.getSymbolAtLocation(node)
  const own =
    symbol?.declarations?.filter((each) => each.getSourceFile() === node.getSourceFile()) ?? []
  const found =
    own.find((each) => ts.isFunctionLike(each) && 'body' in each && each.body) ??
    own.find(declaresValue)
  declarations.set(node, found)
  return found
}

function declaresValue(node: ts.Declaration): boolean {
  const isVariable =
    ts.isVariableDeclaration(node) || ts.isParameter(node) || ts.isBindingElement(node)
  if (isVariable) return !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Ambient)
  return (
    ts.isClassLike(node) ||
    ts.isEnumDeclaration(node) ||
    ts.isModuleDeclaration(node) ||
    !!importOf(node)
  )
}

/** Gives the function whose runs each have a variable of their own, or the file. */
export function ownerOf(declaration: ts.Node): ts.Node {
  return ts.findAncestor(declaration.parent, ts.isFunctionLike) ?? declaration.getSourceFile()
}

/** Tells a variable of a whole module from one of a function, or of a block or a loop at the top level. */
export function isModuleLevel(declaration: ts.Node): boolean {
  if (!ts.isSourceFile(ownerOf(declaration))) return false
  if (
    !(ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.BlockScoped) &&
    !ts.isClassLike(declaration)
  )
    return true
  const isBlock = (node: ts.Node): boolean =>
    ts.isBlock(node) || ts.isIterationStatement(node, false)
  return !ts.findAncestor(declaration, isBlock)
}

export interface Imported {
  specifier: ts.StringLiteralLike
  /** What is taken from the module. None is all of it. */
  names: string[]
}

/** Reads a declaration that is an `import`, or a `require()` with at most some names after it. */
export function importOf(node: ts.Node): Imported | undefined {
  const from = (specifier: ts.Node | undefined, ...names: string[]): Imported | undefined =>
    specifier && ts.isStringLiteralLike(specifier) ? { specifier, names } : undefined
  const source = (): ts.Node | undefined =>
    ts.findAncestor(node, ts.isImportDeclaration)?.moduleSpecifier
  if (ts.isImportSpecifier(node)) return from(source(), (node.propertyName ?? node.name).text)
  if (ts.isImportClause(node)) return from(source(), 'default')
  if (ts.isNamespaceImport(node)) return from(source())
  if (ts.isImportEqualsDeclaration(node))
    return ts.isExternalModuleReference(node.moduleReference)
      ? from(node.moduleReference.expression)
      : undefined
  const taking = (inner: Imported | undefined, name: ts.Node): Imported | undefined =>
    inner && ts.isIdentifier(name) ? { ...inner, names: [...inner.names, name.text] } : undefined
  if (ts.isBindingElement(node) && ts.isObjectBindingPattern(node.parent) && !node.dotDotDotToken)
    return taking(importOf(node.parent.parent), node.propertyName ?? node.name)
  if (ts.isVariableDeclaration(node)) return node.initializer && importOf(node.initializer)
  if (ts.isPropertyAccessExpression(node)) return taking(importOf(node.expression), node.name)
  const isRequire =
    ts.isCallExpression(node) &&
    ts.isIdentifier(node.expression) &&
    node.expression.text === 'require'
  return isRequire ? from(node.arguments[0]) : undefined
}

export function isAssignment(node: ts.Node): node is ts.BinaryExpression {
  const { FirstAssignment, LastAssignment } = ts.SyntaxKind
  return (
    ts.isBinaryExpression(node) &&
    node.operatorToken.kind >= FirstAssignment &&
    node.operatorToken.kind <= LastAssignment
  )
}

/** Tells whether some function inside a variable's own sets it, and so may do that at any time. */
export function changesLater(declaration: ts.Node, name: string): boolean {
  if (ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.Const) return false
  const owner = ownerOf(declaration)
  const sets = (node: ts.Node): boolean => {
    const isStep =
      (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) &&
      /\+\+|--/.test(node.getText())
    const target = isAssignment(node) ? node.left : isStep ? node.operand : undefined
    if (target && ts.isIdentifier(target) && target.text === name && ownerOf(node) !== owner)
      return true
    return !!ts.forEachChild(node, sets)
  }
  return sets(owner)
}

export function hasModifier(node: ts.Node, flag: ts.ModifierFlags): boolean {
  return !!(ts.getCombinedModifierFlags(node as ts.Declaration) & flag)
}

/** Takes off what does not change an expression's value. */
export function unwrapped(node: ts.Expression): ts.Expression {
  const isWrapper =
    ts.isParenthesizedExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isNonNullExpression(node)
  return isWrapper ? unwrapped(node.expression) : node
}

export function nameOfKey(name: ts.Node | undefined): string | undefined {
  return name &&
    (ts.isMemberName(name) || ts.isStringLiteralLike(name) || ts.isNumericLiteral(name))
    ? name.text
    : undefined
}

const mentions = new WeakMap<ts.Node, ts.Identifier[]>()

/** Lists the variables that an expression reads, outside the functions in it. */
export function variablesIn(root: ts.Node): ts.Identifier[] {
  let found = mentions.get(root)
  if (found) return found
  const all: ts.Identifier[] = (found = [])
  const visit = (node: ts.Node): void => {
    if (ts.isIdentifier(node)) all.push(node)
    else if (ts.isPropertyAccessExpression(node)) visit(node.expression)
    else if (ts.isPropertyAssignment(node)) visit(node.initializer)
    else if (!ts.isFunctionLike(node) && !ts.isTypeNode(node) && !ts.isClassLike(node))
      ts.forEachChild(node, visit)
  }
  visit(root)
  mentions.set(root, found)
  return found
}
