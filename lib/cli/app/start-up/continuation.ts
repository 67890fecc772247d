import { ts } from 'ts-morph'
import type { SourceLocation } from '../../../../types/routes'
import { isFile, readText } from '../../../files'

/** What the code that waits would go on to do, as far as its text shows. */
export type Sequel = 'nothing' | 'listens' | 'unknown' | 'routes'

const ORDER: Sequel[] = ['nothing', 'listens', 'unknown', 'routes']
const HARMLESS =
  /^(?:console|log(?:ger)?\w*|debug\w*|winston|chalk|process|JSON|String|Number|Date|Error|Promise|resolve|reject|done|set(?:Timeout|Interval))\b|\.(?:then|catch|finally|on|once|log|info|warn|error|debug|address|unref)$/i
const REGISTERS = /(?:app|router|server|api)\.(?:use|route|all|get|post|put|patch|delete)$/i
const BUILDS = /rout|mount|controller|middleware|express/i

const files = new Map<string, ts.SourceFile>()

/** Reads what follows an `await`, a `then()` or a timer in its function. */
export function sequelAt({ file, line, column }: SourceLocation): Sequel {
  if (!isFile(file)) return 'unknown'
  const source =
    files.get(file) ?? ts.createSourceFile(file, readText(file), ts.ScriptTarget.Latest, true)
  files.set(file, source)
  const offset = (source.getLineStarts()[line - 1] ?? source.end) + column - 1
  const holds = (node: ts.Node): ts.Node | undefined =>
    node.getStart() <= offset && offset < node.end ? node : undefined
  let at: ts.Node = source
  for (let inner; (inner = ts.forEachChild(at, holds));) at = inner

  const holder = ts.findAncestor(at, ts.isFunctionLike) ?? source
  const within = (test: (node: ts.Node) => boolean): ts.Node | undefined =>
    ts.findAncestor(at, (node) => (node === holder ? 'quit' : test(node)))
  if (within(isEndless)) return 'nothing'
  const call = within((node) => ts.isCallExpression(node) && isScheduling(node))
  const awaited = within(ts.isAwaitExpression)
  if (call && ts.isCallExpression(call) && !awaited)
    return strongest(call.arguments.map(ofCallback))
  // V8 may point at the start of the statement that awaits.
  const statement = within(ts.isStatement)
  const from = (awaited ?? (statement && firstAwaitIn(statement)))?.end ?? offset
  return strongest(callsIn(holder).flatMap((each) => (each.end > from ? ofCall(each) : [])))
}

function isScheduling({ expression }: ts.CallExpression): boolean {
  return /(?:\.(?:then|catch|finally)|\bsetTimeout)$/.test(expression.getText())
}

function firstAwaitIn(node: ts.Node): ts.Node | undefined {
  return ts.isAwaitExpression(node) ? node : ts.forEachChild(node, firstAwaitIn)
}

/** A consumer's loop never lets its function go on. */
function isEndless(node: ts.Node): boolean {
  const isOpen =
    (ts.isWhileStatement(node) && /^(?:true|1)$/.test(node.expression.getText())) ||
    (ts.isForStatement(node) && !node.condition)
  return isOpen && !/\b(?:break|return)\b/.test(node.getText())
}

function callsIn(root: ts.Node): (ts.CallExpression | ts.NewExpression)[] {
  const found: (ts.CallExpression | ts.NewExpression)[] = []
  const visit = (node: ts.Node): void => {
    if (ts.isCallExpression(node) || ts.isNewExpression(node)) found.push(node)
    // What a signal or an event sets off is no part of starting.
    if (ts.isCallExpression(node) && /^process\.on/.test(node.expression.getText())) return
    if (!ts.isFunctionDeclaration(node) || node === root) ts.forEachChild(node, visit)
  }
  visit(root)
  return found
}

function ofCallback(node: ts.Expression): Sequel {
  if (ts.isLiteralExpression(node) || ts.isBinaryExpression(node)) return 'nothing'
  return ts.isFunctionLike(node) ? strongest(callsIn(node).map(ofCall)) : ofName(node.getText())
}

function ofCall(call: ts.CallExpression | ts.NewExpression): Sequel {
  const name = call.expression.getText()
  const args = call.arguments ?? []
  if (/(?:\.listen|\bcreateServer)$/.test(name)) return 'listens'
  if (REGISTERS.test(name)) return name.endsWith('.get') && args.length < 2 ? 'nothing' : 'routes'
  const passesApp = args.some((each) =>
    /^(?:\{\s*)?(?:this\.)?(?:app|router)\b(?!\.)/.test(each.getText()),
  )
  return passesApp && !HARMLESS.test(name) ? 'routes' : ofName(name)
}

function ofName(name: string): Sequel {
  if (HARMLESS.test(name)) return 'nothing'
  return BUILDS.test(name) ? 'routes' : 'unknown'
}

function strongest(sequels: Sequel[]): Sequel {
  return ORDER.findLast((each) => sequels.includes(each)) ?? 'nothing'
}
