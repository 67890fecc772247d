import { ts } from 'ts-morph'
import { asObject, type JsonObject } from '../../schema/json'
import type { Constants } from './constants'

/** What an app gives swagger-jsdoc. Either part may have holes. */
export interface Settings {
  definition: JsonObject
  apis: unknown[]
  file: string
  line: number
}

export function mayHaveSettings(text: string): boolean {
  return /\bapis\b/.test(text) && /\b(?:swaggerD|d)efinition\b/.test(text)
}

/** Finds swagger-jsdoc's options by their shape, since they are often apart from the call. */
export function settingsIn(file: ts.SourceFile, constants: Constants): Settings[] {
  return findAll(file, ts.isObjectLiteralExpression).flatMap((node) => {
    if (!node.properties.some(({ name }) => name && 'text' in name && name.text === 'apis'))
      return []
    const { swaggerDefinition, definition = swaggerDefinition, apis } = asObject(constants.of(node))
    if (definition === undefined) return []
    return { definition: asObject(definition), apis: [apis].flat(), ...locationOf(node) }
  })
}

/** An app that has moved to routebook gives its definition to `openapi()`, and its blocks still refer to that. */
export function baseComponentsIn(file: ts.SourceFile, constants: Constants): Settings[] {
  const IMPORT =
    /([\w$]+)\s*(?:=\s*require\(|(?:,\s*\{[^}]*\}\s*)?from\s*)['"]routebook(?:\/compat)?['"]/
  const [, name] = IMPORT.exec(file.text) ?? []
  return (name ? findAll(file, ts.isCallExpression) : [])
    .filter(({ expression }) => ts.isIdentifier(expression) && expression.text === name)
    .flatMap((call) =>
      call.arguments.flatMap((each) => {
        const { components } = asObject(constants.of(each))
        return components ? { definition: { components }, apis: [], ...locationOf(call) } : []
      }),
    )
}

function locationOf(node: ts.Node): Pick<Settings, 'file' | 'line'> {
  const file = node.getSourceFile()
  return { file: file.fileName, line: file.getLineAndCharacterOfPosition(node.getStart()).line + 1 }
}

function findAll<T extends ts.Node>(root: ts.Node, test: (node: ts.Node) => node is T): T[] {
  const found: T[] = []
  const visit = (node: ts.Node): void => {
    if (test(node)) found.push(node)
    ts.forEachChild(node, visit)
  }
  visit(root)
  return found
}
