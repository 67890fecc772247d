// swagger-jsdoc's options are often in a file that only development loads, and what the running
// app has there may hold secrets. So they are worked out from the text alone.
import { dirname, join, resolve } from 'node:path'
import { ts } from 'ts-morph'
import { asArray, asObject, getOwn, isObject, setOwn, type JsonObject } from '../../schema/json'
import { parseJsonText } from '../../schema/parse-json'
import { isOwn, type Sources } from '../../typescript/program'
import { sourceFileOf } from '../declared/positions'
import { bare } from '../declared/static-value'
import type { OutsideFiles } from './outside-files'

/** Stands for what only the running app knows, alone or within a text. */
export const HOLE = '\0'

const ENDINGS = ['', '.js', '.ts', '.cjs', '.mjs', '.json', '/index.js', '/index.ts']

export function hasHole(value: unknown): boolean {
  return JSON.stringify(value ?? null).includes('\\u0000')
}

/** Gives the values of expressions that are made of literals, constants and the app's own modules. */
export class Constants {
  private readonly values = new Map<ts.Node, unknown>()
  private readonly parsed = new Map<string, ts.SourceFile | undefined>()

  constructor(
    private readonly sources: Sources,
    private readonly files: OutsideFiles,
    private readonly root: string,
  ) {}

  parse(file: string): ts.SourceFile | undefined {
    if (!this.parsed.has(file)) {
      const opened = sourceFileOf(file, this.sources)
      const text = opened ? undefined : this.files.read(file)
      const made = text && ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true)
      this.parsed.set(file, opened ?? (made || undefined))
    }
    return this.parsed.get(file)
  }

  of(given: ts.Expression | undefined): unknown {
    if (!given) return HOLE
    const node = bare(given)
    if (!this.values.has(node)) {
      // What is made of itself is not known.
      this.values.set(node, HOLE)
      this.values.set(node, this.evaluate(node))
    }
    return this.values.get(node)
  }

  private evaluate(node: ts.Expression): unknown {
    if (ts.isStringLiteralLike(node)) return node.text
    if (ts.isNumericLiteral(node)) return Number(node.text)
    if (node.kind === ts.SyntaxKind.TrueKeyword) return true
    if (node.kind === ts.SyntaxKind.FalseKeyword) return false
    if (node.kind === ts.SyntaxKind.NullKeyword) return null
    if (ts.isIdentifier(node)) return this.ofName(node)
    if (ts.isCallExpression(node)) return this.ofCall(node)
    if (ts.isObjectLiteralExpression(node)) return this.ofObject(node)
    if (ts.isArrayLiteralExpression(node))
      return node.elements.flatMap((each) =>
        ts.isSpreadElement(each) ? this.of(each.expression) : [this.of(each)],
      )
    if (ts.isTemplateExpression(node)) {
      const spans = node.templateSpans.map((each) => this.text(each.expression) + each.literal.text)
      return node.head.text + spans.join('')
    }
    if (ts.isPropertyAccessExpression(node)) {
      if (node.getText() === 'import.meta.dirname') return folderOf(node)
      return getOwn(this.of(node.expression), node.name.text) ?? HOLE
    }
    if (ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.MinusToken)
      return ts.isNumericLiteral(node.operand) ? -Number(node.operand.text) : HOLE
    return ts.isBinaryExpression(node) ? this.ofOperation(node) : HOLE
  }

  private text(node: ts.Expression): string {
    const value = this.of(node)
    return typeof value === 'string' || typeof value === 'number' ? String(value) : HOLE
  }

  private ofOperation({ left, right, operatorToken: { kind } }: ts.BinaryExpression): unknown {
    const first = this.of(left)
    if (kind === ts.SyntaxKind.PlusToken)
      return [first, this.of(right)].some((each) => typeof each === 'string')
        ? this.text(left) + this.text(right)
        : HOLE
    if (kind !== ts.SyntaxKind.BarBarToken && kind !== ts.SyntaxKind.QuestionQuestionToken)
      return HOLE
    // A fallback may not be what runs, but it shows how a URL ends.
    return first === HOLE ? HOLE + this.text(right) : first || this.of(right)
  }

  private ofObject(node: ts.ObjectLiteralExpression): JsonObject {
    const object: JsonObject = {}
    for (const each of node.properties) {
      if (ts.isSpreadAssignment(each))
        for (const entry of Object.entries(asObject(this.of(each.expression))))
          setOwn(object, ...entry)
      else if (ts.isShorthandPropertyAssignment(each))
        setOwn(object, each.name.text, this.of(each.name))
      else if (ts.isPropertyAssignment(each) && 'text' in each.name)
        setOwn(object, each.name.text, this.of(each.initializer))
    }
    return object
  }

  private ofCall(node: ts.CallExpression): unknown {
    const name = node.expression.getText()
    const [first] = node.arguments
    if (name === 'require') return this.ofModule(first)
    if (name === 'Object.freeze') return this.of(first)
    if (name === 'process.cwd') return this.root
    const [, how] = /^(?:path\.(?:posix\.)?)?(join|resolve)$/.exec(name) ?? []
    const parts = node.arguments.map((each) => this.text(each))
    if (!how || hasHole(parts)) return HOLE
    return how === 'join' ? join(...parts) : resolve(this.root, ...parts)
  }

  private ofName(name: ts.Identifier): unknown {
    if (name.text === '__dirname') return folderOf(name)
    if (name.text === '__filename') return name.getSourceFile().fileName
    const isNamed = (node: ts.Node | undefined): boolean =>
      !!node && ts.isIdentifier(node) && node.text === name.text
    for (let scope = name.parent as ts.Node | undefined; scope; scope = scope.parent) {
      if (ts.isFunctionLike(scope) && scope.parameters.some((each) => isNamed(each.name))) break
      const statements: readonly ts.Statement[] =
        ts.isBlock(scope) || ts.isSourceFile(scope) ? scope.statements : []
      for (const { name: bound, initializer } of variablesIn(statements)) {
        if (isNamed(bound)) return this.of(initializer)
        const part = ts.isObjectBindingPattern(bound)
          ? bound.elements.find((each) => isNamed(each.name))
          : undefined
        if (part)
          return getOwn(this.of(initializer), (part.propertyName ?? part.name).getText()) ?? HOLE
      }
      for (const { importClause, moduleSpecifier } of statements.filter(ts.isImportDeclaration)) {
        const bindings = importClause?.namedBindings
        const isList = bindings && ts.isNamedImports(bindings)
        const part = isList ? bindings.elements.find((each) => isNamed(each.name)) : undefined
        if (!part && !isNamed(importClause?.name) && (isList || !isNamed(bindings?.name))) continue
        const module = this.ofModule(moduleSpecifier)
        if (part) return getOwn(module, (part.propertyName ?? part.name).text) ?? HOLE
        return (isNamed(importClause?.name) ? getOwn(module, 'default') : undefined) ?? module
      }
    }
    return HOLE
  }

  private ofModule(specifier: ts.Expression | undefined): unknown {
    if (!specifier || !ts.isStringLiteralLike(specifier)) return HOLE
    const path = resolve(folderOf(specifier), specifier.text)
    const isRelative = specifier.text.startsWith('.')
    const { fileName } = specifier.getSourceFile()
    // The compiler knows the aliases of a tsconfig.
    const known = sourceFileOf(fileName, this.sources)
      ? this.sources.checker.getSymbolAtLocation(specifier)?.declarations?.[0]?.getSourceFile()
      : undefined
    const guesses = [...ENDINGS.map((each) => path + each), path.replace(/js$/, 'ts')]
    for (const file of known && isOwn(known) ? [known.fileName] : isRelative ? guesses : []) {
      const found = file.endsWith('.json') ? this.ofJson(file) : this.ofExports(this.parse(file))
      if (found !== undefined) return found
    }
    return HOLE
  }

  private ofJson(file: string): unknown {
    const text = this.files.read(file)
    try {
      return text && parseJsonText(text)
    } catch {
      return HOLE
    }
  }

  private ofExports(file: ts.SourceFile | undefined): unknown {
    if (!file) return undefined
    let all: unknown = {}
    const add = (name: string, value: unknown): void => {
      if (isObject(all)) all = { ...all, [name]: value }
    }
    for (const node of file.statements) {
      if (ts.isExportAssignment(node)) {
        if (node.isExportEquals) all = this.of(node.expression)
        else add('default', this.of(node.expression))
      } else if (ts.isExportDeclaration(node)) {
        const { exportClause: list, moduleSpecifier } = node
        const from = moduleSpecifier && this.ofModule(moduleSpecifier)
        if (!list) for (const entry of Object.entries(asObject(from))) add(...entry)
        for (const each of list && ts.isNamedExports(list) ? list.elements : []) {
          const own = each.propertyName ?? each.name
          add(each.name.text, from ? getOwn(from, own.text) : this.of(own))
        }
      } else if (ts.isVariableStatement(node) && asArray(node.modifiers).length > 0) {
        for (const each of variablesIn([node])) add(each.name.getText(), this.of(each.initializer))
      } else if (ts.isExpressionStatement(node) && ts.isBinaryExpression(node.expression)) {
        const { left, right } = node.expression
        const [target, name] = /^(?:module\.)?exports(?:\.([\w$]+))?$/.exec(left.getText()) ?? []
        if (name) add(name, this.of(right))
        else if (target) all = this.of(right)
      }
    }
    return all
  }
}

function variablesIn(statements: readonly ts.Statement[]): ts.VariableDeclaration[] {
  return statements
    .filter(ts.isVariableStatement)
    .flatMap(({ declarationList }) => [...declarationList.declarations])
}

function folderOf(node: ts.Node): string {
  return dirname(node.getSourceFile().fileName)
}
