import { lookup } from 'mime-types'
import { ts } from 'ts-morph'
import { essenceOf } from '../../schema/media-type'
import type { Evaluator } from './evaluator'
import type { Findings, Pending, Send } from './findings'
import { statusesOf } from './statuses'
import type { Scope } from './value'

const SENDS: Partial<Record<string, Send['how']>> = {
  json: 'json',
  jsonp: 'json',
  send: 'send',
  end: 'raw',
  write: 'raw',
  render: 'html',
  sendFile: 'file',
  download: 'file',
}

/** Notes a call of a method of the response. Gives what is pending after it: nothing once it is sent. */
export function callOnResponse(
  method: string,
  call: ts.CallExpression,
  scope: Scope,
  pending: Pending,
  findings: Findings,
  evaluator: Evaluator,
): Pending | undefined {
  const [first, second] = call.arguments
  const statuses = (node: ts.Expression | undefined): string[] =>
    node ? statusesOf(node, scope, evaluator) : pending.statuses
  const withType = (text: string | undefined): Pending => ({
    ...pending,
    mediaTypes: [mediaTypeOf(text)],
  })
  const amongHeaders = (node: ts.Expression | undefined): Pending => {
    const headers = node ? evaluator.resolve(node, scope) : undefined
    const found = ['Content-Type', 'content-type', 'Content-type'].map(
      (name) => headers && evaluator.member(headers, name),
    )
    const value = found.find((each) => each?.kind === 'expression')
    return value ? withType(evaluator.textOf(value.node, value.scope)) : pending
  }

  switch (method) {
    case 'status':
      return { ...pending, statuses: statuses(first) }
    case 'type':
    case 'contentType':
      return withType(evaluator.textOf(first, scope))
    case 'attachment':
      return first ? withType(extensionIn(first, scope, evaluator)) : pending
    case 'set':
    case 'header':
    case 'setHeader':
      if (!second) return amongHeaders(first)
      return evaluator.textOf(first, scope)?.toLowerCase() === 'content-type'
        ? withType(evaluator.textOf(second, scope))
        : pending
    case 'writeHead':
      return { ...amongHeaders(second && call.arguments.at(-1)), statuses: statuses(first) }
    case 'sendStatus':
      findings.sends.push({ ...pending, statuses: statuses(first), how: 'empty' })
      return undefined
    case 'redirect': {
      const isNumber = (node: ts.Expression): boolean =>
        !(evaluator.sources.checker.getTypeAtLocation(node).flags & ts.TypeFlags.StringLike)
      findings.sends.push({
        ...pending,
        statuses: second ? statuses(call.arguments.find(isNumber)) : ['302'],
        how: 'redirect',
      })
      return undefined
    }
  }

  const how = Object.hasOwn(SENDS, method) ? SENDS[method] : undefined
  if (!how) return pending
  const isNamed = how === 'file' && first && pending.mediaTypes.join() === ''
  const state = isNamed
    ? withType(extensionIn(method === 'download' && second ? second : first, scope, evaluator))
    : pending
  findings.sends.push({
    ...state,
    how: first ? how : 'empty',
    body: first && { node: first, scope },
    declared: findings.declaredResponse,
  })
  return method === 'write' ? pending : undefined
}

/** Reads what `res.type()` takes: a media type or an extension. */
function mediaTypeOf(text: string | undefined): string {
  if (text === undefined) return 'application/octet-stream'
  return text.includes('/') ? essenceOf(text) : lookup(text) || 'application/octet-stream'
}

/** Gives the extension with which the name of a file is seen to end. */
function extensionIn(node: ts.Expression, scope: Scope, evaluator: Evaluator): string | undefined {
  const value = evaluator.resolve(node, scope)
  return value.kind === 'expression'
    ? /\.(\w+)["'`][\s),]*$/.exec(value.node.getText())?.[1]
    : undefined
}
