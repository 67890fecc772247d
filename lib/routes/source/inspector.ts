import type { Debugger, Runtime, Session } from 'node:inspector'
import { mainRealm } from './main-realm'

/** Where a function's parameters begin in its script, counted from 0. */
export interface Position {
  scriptId: string
  lineNumber: number
  columnNumber: number
}

/** The variables of one function, block or module that its inner functions use. */
export interface Scope {
  /** As `Closure (wrap)`, `Block` or `Module`. */
  description: string
  object: Record<string, unknown>
}

const HOLDER = 'routebook.inspected'

/** Asks V8 about live functions. It runs none of them, and opens no port. */
export class Inspector {
  private readonly fields = new Map<object, Map<string, Runtime.RemoteObject | undefined>>()
  private readonly scopes = new Map<object, Scope[]>()
  private readonly holder: { value?: unknown } = {}
  private readonly holderId: string | undefined

  constructor(private readonly session: Session) {
    // An expression is the only way in, and it is evaluated outside any sandbox.
    Reflect.set(mainRealm(), Symbol.for(HOLDER), this.holder)
    const answer = this.ask('Runtime.evaluate', {
      expression: `globalThis[Symbol.for('${HOLDER}')]`,
    }) as Runtime.EvaluateReturnType | undefined
    Reflect.deleteProperty(mainRealm(), Symbol.for(HOLDER))
    this.holderId = answer?.result.objectId
  }

  positionOf(fn: object): Position | undefined {
    return this.fieldsOf(fn).get('[[FunctionLocation]]')?.value as Position | undefined
  }

  /** Gives the scopes around a function, innermost first, less the global one. */
  scopesOf(fn: object): Scope[] {
    let scopes = this.scopes.get(fn)
    if (scopes) return scopes
    const all = (this.take(this.fieldsOf(fn).get('[[Scopes]]')) ?? []) as ArrayLike<Scope>
    scopes = Array.from(all).filter(({ description }) => !/^(?:Global|Script)$/.test(description))
    this.scopes.set(fn, scopes)
    return scopes
  }

  /** Gives the variables of those scopes that a function's own text names. */
  variablesOf(fn: object): Map<string, unknown> {
    const scopes = this.scopesOf(fn)
    const variables = new Map<string, unknown>()
    for (const name of new Set(textOf(fn).match(/(?<![\w$]|[^.]\.)[A-Za-z_$][\w$]*/g))) {
      const scope = scopes.find(({ object }) => Object.hasOwn(object, name))
      if (scope) variables.set(name, scope.object[name])
    }
    return variables
  }

  /** Gives the function that a bound one calls. */
  targetOf(fn: object): unknown {
    return this.take(this.fieldsOf(fn).get('[[TargetFunction]]'))
  }

  /** Gives all that `bind()` has fixed of a function, if it is a bound one. */
  boundOf(fn: object): { target: unknown; self: unknown; args: unknown[] } | undefined {
    const fields = this.fieldsOf(fn)
    if (!fields.has('[[TargetFunction]]')) return undefined
    const args = (this.take(fields.get('[[BoundArgs]]')) ?? []) as unknown[]
    return { target: this.targetOf(fn), self: this.take(fields.get('[[BoundThis]]')), args }
  }

  /** Finds the objects that inherit from a prototype. This collects garbage, and takes tens of milliseconds. */
  instancesOf(prototype: object): object[] {
    this.holder.value = prototype
    const prototypeObjectId = this.onHolder('function () { return this.value }')?.objectId
    const answer = this.ask('Runtime.queryObjects', { prototypeObjectId }) as
      Runtime.QueryObjectsReturnType | undefined
    const all = (this.take(answer?.objects) ?? []) as object[]
    return all.filter((each) => !Object.hasOwn(each, 'constructor'))
  }

  /** Gives the URL of each script that has been loaded, by its id. */
  scripts(): Map<string, string> {
    const urls = new Map<string, string>()
    const note = ({ params }: { params: Debugger.ScriptParsedEventDataType }): void => {
      urls.set(params.scriptId, params.url)
    }
    this.session.on('Debugger.scriptParsed', note)
    this.ask('Debugger.enable')
    this.ask('Debugger.disable')
    this.session.off('Debugger.scriptParsed', note)
    return urls
  }

  close(): void {
    this.session.disconnect()
  }

  /** Gives the text of the script that a function is in, as it runs. This takes milliseconds. */
  scriptOf(fn: object): string | undefined {
    const scriptId = this.positionOf(fn)?.scriptId
    this.ask('Debugger.enable')
    const answer = this.ask('Debugger.getScriptSource', { scriptId }) as
      Debugger.GetScriptSourceReturnType | undefined
    this.ask('Debugger.disable')
    return answer?.scriptSource
  }

  private fieldsOf(fn: object): Map<string, Runtime.RemoteObject | undefined> {
    let fields = this.fields.get(fn)
    if (fields) return fields
    this.holder.value = fn
    const objectId = this.onHolder('function () { return this.value }')?.objectId
    const answer = this.ask('Runtime.getProperties', { objectId, ownProperties: true }) as
      Runtime.GetPropertiesReturnType | undefined
    fields = new Map(answer?.internalProperties?.map(({ name, value }) => [name, value]))
    this.fields.set(fn, fields)
    return fields
  }

  /** Turns the inspector's handle on an object into the object. */
  private take(remote: Runtime.RemoteObject | undefined): unknown {
    if (!remote?.objectId) return undefined
    this.holder.value = undefined
    this.onHolder('function (value) { this.value = value }', { objectId: remote.objectId })
    return this.holder.value
  }

  private onHolder(code: string, ...args: object[]): Runtime.RemoteObject | undefined {
    const params = { objectId: this.holderId, functionDeclaration: code, arguments: args }
    const answer = this.ask('Runtime.callFunctionOn', params) as
      Runtime.CallFunctionOnReturnType | undefined
    return answer?.result
  }

  /** In the same thread, the inspector answers before `post()` returns. */
  private ask(method: string, params: object = {}): unknown {
    let answer: unknown
    this.session.post(method, params, (_, result) => (answer = result))
    return answer
  }
}

/** Gives undefined where Node has no inspector or may not use it. */
export function openInspector(): Inspector | undefined {
  try {
    const session = new (require('node:inspector') as typeof import('node:inspector')).Session()
    session.connect()
    return new Inspector(session)
  } catch {
    return undefined
  }
}

/** Gives what `look` finds, or undefined if there is no inspector. */
export function inspect<T>(look: (inspector: Inspector) => T): T | undefined {
  const inspector = openInspector()
  try {
    return inspector && look(inspector)
  } catch {
    return undefined
  } finally {
    inspector?.close()
  }
}

/** Gives a function's text, whatever its own `toString` says. */
export function textOf(fn: object): string {
  return Function.prototype.toString.call(fn)
}
