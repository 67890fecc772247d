import { ts } from 'ts-morph'
import type { Substitutions } from '../../typescript/convert/context'
import { isOwn, type Sources } from '../../typescript/program'
import { isFunction, nodesIn } from './static-value'

/**
 * Gives the method or the initial value of a class's member. Unless the class is known exactly, a
 * member that some subclass overrides could be either, and is not given.
 */
export function classMemberOf(
  type: ts.Type,
  name: string,
  isExact: boolean,
  sources: Sources,
): ts.FunctionLikeDeclaration | ts.ParameterDeclaration | ts.Expression | undefined {
  const { checker } = sources
  const apparent = checker.getApparentType(checker.getNonNullableType(type))
  const declarations = apparent.isUnion() ? [] : (apparent.getProperty(name)?.declarations ?? [])
  const member = declarations.find(isFunction) ?? declarations[0]
  if (member && ts.isParameter(member)) return member
  // JavaScript declares a field by assigning to it.
  if (member && ts.isBinaryExpression(member)) {
    const isSetOnce =
      declarations.length === 1 && !!ts.findAncestor(member, ts.isConstructorDeclaration)
    const isSure = isExact || !overridden(sources).has(member)
    return isOwn(member) && isSetOnce && isSure ? member.right : undefined
  }
  if (!member || !isOwn(member) || !ts.isClassLike(member.parent)) return undefined
  if (!isExact && overridden(sources).has(member)) return undefined
  if (ts.isMethodDeclaration(member)) return member.body && member
  if (!ts.isPropertyDeclaration(member)) return undefined
  if (member.initializer) return member.initializer
  const assigned = assignmentsTo(name, member.parent.members.find(ts.isConstructorDeclaration))
  return assigned.length === 1 ? assigned[0] : undefined
}

/** Adds what the type parameters of a class, and of those that it extends, stand for. */
export function withClassArguments(
  type: ts.Type,
  outer: Substitutions,
  checker: ts.TypeChecker,
): Substitutions {
  const { target = type } = type as Partial<ts.TypeReference>
  if (!target.isClassOrInterface()) return outer
  const own = new Map(outer)
  const given = target === type ? [] : checker.getTypeArguments(type as ts.TypeReference)
  for (const [index, parameter] of target.typeParameters?.entries() ?? []) {
    const argument = given[index]
    if (argument && argument !== parameter)
      own.set(parameter, { type: argument, substitutions: outer })
  }
  return checker
    .getBaseTypes(target)
    .reduce<Substitutions>((all, base) => withClassArguments(base, all, checker), own)
}

/** Lists what a constructor assigns to a field of `this`. */
export function assignmentsTo(
  name: string,
  constructor: ts.ConstructorDeclaration | undefined,
): ts.Expression[] {
  return (constructor ? nodesIn(constructor, ts.isBinaryExpression) : [])
    .filter(
      ({ left, operatorToken }) =>
        operatorToken.kind === ts.SyntaxKind.EqualsToken && left.getText() === `this.${name}`,
    )
    .map(({ right }) => right)
}

/** Lists the fields of `this` that a class in JavaScript sets. */
function assignedIn(node: ts.ClassLikeDeclaration): string[] {
  const text = node.flags & ts.NodeFlags.JavaScriptFile ? node.getText() : ''
  return [...text.matchAll(/\bthis\.([\w$]+)\s*=(?!=)/g)].map(([, name = '']) => name)
}

const found = new WeakMap<Sources, Set<ts.Node>>()

function overridden(sources: Sources): Set<ts.Node> {
  let members = found.get(sources)
  if (members) return members
  const all = (members = new Set<ts.Node>())
  const visit = (node: ts.Node): void => {
    const base = ts.isClassLike(node) && node.heritageClauses?.[0]?.types[0]
    if (base) {
      const type = sources.checker.getTypeAtLocation(base)
      const names = [...node.members.map(({ name }) => name?.getText() ?? ''), ...assignedIn(node)]
      for (const name of names)
        for (const each of type.getProperty(name)?.declarations ?? []) all.add(each)
    }
    ts.forEachChild(node, visit)
  }
  for (const file of sources.program.getSourceFiles())
    if (isOwn(file) && file.text.includes('class')) visit(file)
  found.set(sources, members)
  return members
}

/** Gives the method of the one class of the app's that implements an interface. */
export function implementationOf(
  type: ts.Type,
  name: string,
  sources: Sources,
): ts.Node | undefined {
  const symbol = sources.checker.getNonNullableType(type).getSymbol()
  if (!symbol?.declarations?.every(isOwn)) return undefined
  const classes = sources.program
    .getSourceFiles()
    .filter(
      (file) =>
        isOwn(file) &&
        file.text.includes(symbol.name) &&
        !/\b(?:test|spec|mock)s?\b/.test(file.fileName.slice(sources.root.length)),
    )
    .flatMap((file) => file.statements.filter(ts.isClassDeclaration))
    .filter(({ heritageClauses = [] }) =>
      heritageClauses.some(({ types }) =>
        types.some((each) => sources.checker.getTypeAtLocation(each).getSymbol() === symbol),
      ),
    )
  const [only, other] = classes
  return only && !other
    ? classMemberOf(sources.checker.getTypeAtLocation(only), name, true, sources)
    : undefined
}
