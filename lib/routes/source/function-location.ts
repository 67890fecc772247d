import { Session, type Runtime } from 'node:inspector'
import type { SourceLocation } from '../../../types/routes'
import type { Handler } from '../internals'
import { mainRealm } from './main-realm'
import { originalLocation } from './source-maps'

/** Where a function is written, and the same for the functions that it closes over. */
export interface LiveFunction {
  /** Undefined for one of a package. */
  location: SourceLocation | undefined
  closure: Record<string, LiveFunction>
}

const HOLDER = 'routebook.functions'
const MAX_WRAPPERS = 4

/** Asks V8 where functions are. This opens no port: the session is inside the process. */
export function locateFunctions(functions: Handler[]): Map<Handler, LiveFunction | undefined> {
  const session = new Session()
  const urls = new Map<string, string>()
  // In the same thread, the inspector answers before `post()` returns.
  const ask = (method: string, params: object = {}): unknown => {
    let answer: unknown
    session.post(method, params, (_, result) => (answer = result))
    return answer
  }
  const open = (
    object: Runtime.RemoteObject | undefined,
  ): Map<string, Runtime.RemoteObject | undefined> => {
    const answer =
      object?.objectId &&
      ask('Runtime.getProperties', { objectId: object.objectId, ownProperties: true })
    const { result = [], internalProperties = [] } = (answer ??
      {}) as Partial<Runtime.GetPropertiesReturnType>
    return new Map([...result, ...internalProperties].map(({ name, value }) => [name, value]))
  }

  const describe = (
    object: Runtime.RemoteObject | undefined,
    depth: number,
  ): LiveFunction | undefined => {
    if (object?.type !== 'function') return undefined
    const fields = open(object)
    if (fields.has('[[TargetFunction]]')) return describe(fields.get('[[TargetFunction]]'), depth)
    const at = fields.get('[[FunctionLocation]]')?.value as
      { scriptId: string; lineNumber: number; columnNumber: number } | undefined
    const url = at && urls.get(at.scriptId)
    const location =
      url && !url.includes('/node_modules/')
        ? originalLocation(url, at.lineNumber + 1, at.columnNumber + 1)
        : undefined
    // The outermost scopes are the module's and the global one, which the sources show well enough.
    const scopes = depth < MAX_WRAPPERS ? [...open(fields.get('[[Scopes]]')).values()] : []
    const inner = scopes
      .filter((scope) => /^(?:Closure|Block)/.test(scope?.description ?? ''))
      .slice(0, 2)
    const closure: Record<string, LiveFunction> = {}
    for (const scope of inner.reverse()) {
      const variables = [...open(open(scope).get('object') ?? scope)].filter(
        ([, value]) => value?.type === 'function',
      )
      for (const [name, value] of variables.length > 8 ? [] : variables) {
        const found = object.description?.includes(name) ? describe(value, depth + 1) : undefined
        if (found) closure[name] = found
      }
    }
    return { location, closure }
  }

  session.connect()
  try {
    session.on('Debugger.scriptParsed', ({ params }) => urls.set(params.scriptId, params.url))
    ask('Debugger.enable')
    ask('Debugger.disable')
    Reflect.set(mainRealm(), Symbol.for(HOLDER), functions)
    const answer = ask('Runtime.evaluate', { expression: `globalThis[Symbol.for('${HOLDER}')]` })
    const objects = open((answer as Runtime.EvaluateReturnType | undefined)?.result)
    return new Map(functions.map((each, index) => [each, describe(objects.get(String(index)), 0)]))
  } finally {
    Reflect.deleteProperty(mainRealm(), Symbol.for(HOLDER))
    session.disconnect()
  }
}
