import { ts } from 'ts-morph'
import type { JsonObject } from '../../schema/json'
import type { Typed } from '../../typescript/convert/context'
import { isOpen } from '../../typescript/convert/utilities'
import { writtenProperty } from '../../typescript/convert/written-parameter'
import { isMissing } from '../../typescript/missing'
import { membersOf, typeOfProperty } from '../../typescript/program'
import { isFallback, type Evaluator } from './evaluator'
import type { FieldUse, Findings } from './findings'
import { bare, type InputPart, type Scope, type Value } from './value'

const NUMERIC: Partial<Record<string, string>> = {
  Number: 'number',
  parseFloat: 'number',
  'Number.parseFloat': 'number',
  parseInt: 'integer',
  'Number.parseInt': 'integer',
}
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
  if (!(type.flags & ts.TypeFlags.Object) || type.getProperties().length > 0) return true
  const isDefault = /^(?:ParsedQs|Params(?:Flat)?Dictionary)$/.test(type.getSymbol()?.name ?? '')
  return (
    !isDefault &&
    checker.getIndexInfosOfType(type).some((info) => !(info.type.flags & SAYS_NOTHING))
  )
}

/** Notes what the types of a handler's `req` and `res` declare. */
export function noteDeclared(
  parameter: ts.ParameterDeclaration,
  role: 'req' | 'res',
  scope: Scope,
  findings: Findings,
  { sources: { checker } }: Evaluator,
): void {
  const type = checker.getTypeAtLocation(parameter)
  const telling = (each: ts.Type | undefined): Typed | undefined => {
    const typed = each && { type: each, substitutions: scope.substitutions }
    return typed && isTelling(typed, checker) ? typed : undefined
  }
  const response = role === 'res' ? type : typeOfProperty(type, 'res', checker)
  const [body] = typeOfProperty(response, 'json', checker)?.getCallSignatures()[0]?.parameters ?? []
  findings.declaredResponse =
    telling(body && checker.getTypeOfSymbol(body)) ?? findings.declaredResponse
  for (const part of role === 'req' ? (['params', 'query', 'body'] as const) : []) {
    const own = typeOfProperty(type, part, checker)
    findings.inputs[part].isUnresolved = !!own?.isTypeParameter() && !scope.substitutions.has(own)
    findings.inputs[part].isMissing ||= isMissing(own) || (!!parameter.type && isMissing(type))
    const declared = telling(own)
    if (declared) declared.written = writtenProperty(parameter, part, checker)
    findings.inputs[part].declared = declared ?? findings.inputs[part].declared
  }
}

export function noteField(part: InputPart, name: string, findings: Findings): FieldUse {
  const { fields } = findings.inputs[part]
  const key = part === 'headers' ? name.toLowerCase() : name
  const use = fields.get(key) ?? {}
  fields.set(key, use)
  return use
}

/** Notes what the place of an expression says of the part of the request that it is. */
export function noteUse(
  node: ts.Expression,
  value: Value,
  scope: Scope,
  findings: Findings,
  evaluator: Evaluator,
): void {
  if (value.kind !== 'input') return
  const { checker } = evaluator.sources
  const { parent } = node
  const isCalled = ts.isCallExpression(parent) && parent.expression === node
  const isAssigned =
    ts.isBinaryExpression(parent) &&
    parent.left === node &&
    parent.operatorToken.kind === ts.SyntaxKind.EqualsToken
  if (isCalled || isAssigned || value.field === 'length') return

  let outer = node
  while (
    ts.isExpression(outer.parent) &&
    (bare(outer.parent) === bare(outer) ||
      (isFallback(outer.parent) && outer.parent.left === outer))
  )
    outer = outer.parent
  const isSent =
    ts.isCallExpression(outer.parent) && /\.(?:json|send)$/.test(outer.parent.expression.getText())
  const isPlaced =
    !isSent && !ts.isSpreadAssignment(outer.parent) && !ts.isSpreadElement(outer.parent)
  const isUnpacked = ts.isVariableDeclaration(outer.parent) && !outer.parent.type
  const candidates = [
    outer !== node &&
    checker.getTypeAtLocation(outer) !== checker.getTypeAtLocation(node) &&
    !isFallback(outer)
      ? checker.getTypeAtLocation(outer)
      : undefined,
  ]
  if (isPlaced && !isUnpacked) candidates.push(checker.getContextualType(outer))
  const typed = candidates
    .flatMap((type) => (type ? { type, substitutions: scope.substitutions } : []))
    .find((each) => isTelling(each, checker))

  if (value.field === undefined)
    findings.inputs[value.part].inferred.push(...(typed ? [typed] : []))
  else {
    const use = noteField(value.part, value.field, findings)
    use.typed ??= typed
    use.hint ??= value.part === 'body' ? undefined : numericHint(outer)
  }
}

function numericHint({ parent }: ts.Node): JsonObject | undefined {
  if (ts.isPrefixUnaryExpression(parent) && parent.operator === ts.SyntaxKind.PlusToken)
    return { type: 'number' }
  if (!ts.isCallExpression(parent)) return undefined
  const callee = parent.expression.getText()
  if (callee === 'String') return numericHint(parent)
  return Object.hasOwn(NUMERIC, callee) ? { type: NUMERIC[callee] } : undefined
}

/** Notes the fields that a pattern takes out of a part of the request. */
export function notePattern(
  pattern: ts.ObjectBindingPattern,
  scope: Scope,
  findings: Findings,
  evaluator: Evaluator,
): void {
  for (const element of pattern.elements) {
    const value = evaluator.resolveVariable(element, scope)
    if (value.kind !== 'input') continue
    if (value.field === undefined) {
      if (ts.isObjectBindingPattern(element.name))
        notePattern(element.name, scope, findings, evaluator)
      continue
    }
    const use = noteField(value.part, value.field, findings)
    const fallback = element.initializer && literalOf(element.initializer)
    use.isOptional ||= !!element.initializer
    if (fallback !== undefined) use.hint ??= { type: typeof fallback, default: fallback }
  }
}

function literalOf(node: ts.Expression): unknown {
  if (ts.isStringLiteralLike(node)) return node.text
  if (ts.isNumericLiteral(node)) return Number(node.text)
  return node.kind === ts.SyntaxKind.TrueKeyword
    ? true
    : node.kind === ts.SyntaxKind.FalseKeyword
      ? false
      : undefined
}

/** Notes `schema.parse(req.body)`, and the same with an object of several parts. */
export function noteParse(
  schema: ts.Expression,
  argument: Value,
  scope: Scope,
  findings: Findings,
  evaluator: Evaluator,
): void {
  const { checker } = evaluator.sources
  const resolved = evaluator.resolve(schema, scope)
  const typesOf = (node: ts.Node): (ts.Type | undefined)[] => {
    const type = checker.getTypeAtLocation(node)
    const standard = typeOfProperty(typeOfProperty(type, '~standard', checker), 'types', checker)
    return ['input', 'output'].map(
      (side) =>
        typeOfProperty(standard, side, checker) ?? typeOfProperty(type, `_${side}`, checker),
    )
  }
  const [input, output] = typesOf(resolved.kind === 'expression' ? resolved.node : schema)
  const note = (value: Value, takes: ts.Type | undefined, gives: ts.Type | undefined): void => {
    if (value.kind !== 'input' || !takes) return
    const type = [takes, gives].find((each) => each && isTelling({ type: each }, checker))
    if (type && value.field !== undefined)
      noteField(value.part, value.field, findings).typed = { type }
    else if (type) findings.inputs[value.part].parsed ??= [type, gives]
  }
  note(argument, input, output)
  if (
    argument.kind !== 'req' &&
    !(argument.kind === 'expression' && ts.isObjectLiteralExpression(argument.node))
  )
    return
  for (const { name } of input && membersOf(input).length === 1 ? input.getProperties() : []) {
    note(
      evaluator.member(argument, name),
      typeOfProperty(input, name, checker),
      typeOfProperty(output, name, checker),
    )
  }
}
