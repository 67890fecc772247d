import { ts } from 'ts-morph'
import type { JsonObject } from '../../schema/json'
import type { Substitutions } from '../../typescript/convert/context'
import type { LiveValue } from '../live/protocol'
import type { RouteFacts } from '../question'
import { awaitValue } from './builtins/promises'
import { callValue, invokeOn } from './calls'
import { branch } from './conditions'
import { credentialAt, showsCredential } from './credentials'
import { toData } from './data'
import { elementsOf } from './elements'
import { evaluate } from './expressions'
import { joinAll, keyOf, namesOf, parentOf, type Fact, type Facts } from './facts'
import { noFindings, type Send, type Use } from './findings'
import { fromLive } from './from-live'
import { newExits, runFunction } from './functions'
import type { Acting, App, Branches, Call, Machine } from './machine'
import { HIDDEN, keysOf, readMember, writeMember } from './members'
import { Path, type Outcome } from './path'
import { bind } from './patterns'
import { execute } from './statements'
import { test } from './tests'
import {
  identityOf,
  literal,
  UNDEFINED,
  type Built,
  type Closure,
  type Foreign,
  type Input,
  type Scope,
  type Value,
} from './values'
import { outerValue } from './variables'

/** How deep calls are followed, and how often one function may be among them. */
export const MAX_DEPTH = 32
const MAX_RECURSION = 2
/**
 * For one handler. Past `deep`, calls are followed to `SHALLOW` only. Past `soft`, only those that are
 * given the response are, and past `hard` none.
 */
export const MAX_STEPS = { deep: 3000, soft: 20_000, hard: 60_000 }
const SHALLOW = 8

const RULE = 'rule'

/** Is thrown when a handler has used up its steps. */
export class TooSlow extends Error {}

/** What is made anew for each request that is read. */
export interface Wiring {
  request(machine: Machine): Value
  response(machine: Machine): Value
  schemaOf(value: Value, path: Path, machine: Machine): JsonObject | undefined
  /** Gives what some facts say of one thing in the request. */
  schemaOfChecks(key: string, facts: Facts, machine: Machine): JsonObject | undefined
  /** What a generic function's type parameters stand for, where its registration shows that. */
  substitutions: ReadonlyMap<ts.Node, Substitutions>
}

/** Reads the code on one request's way. */
export class Interpreter implements Machine {
  readonly findings = noFindings()
  readonly madeClasses = new Set<string>()
  readonly req: Value
  readonly res: Value
  exits = newExits()
  stage: Machine['stage'] = 'shared'
  steps = 0
  private rules = 0
  private readonly active: ts.Node[] = []
  private readonly inputs = new Map<string, Value>()

  constructor(
    readonly app: App,
    readonly route: RouteFacts,
    private readonly wiring: Wiring,
  ) {
    this.req = wiring.request(this)
    this.res = wiring.response(this)
  }

  evaluate = (node: ts.Expression, path: Path, scope: Scope): Outcome[] =>
    evaluate(node, path, scope, this)
  execute = (node: ts.Statement, paths: Path[], scope: Scope): Path[] =>
    execute(node, paths, scope, this)
  test = (node: ts.Expression, path: Path, scope: Scope): Branches => test(node, path, scope, this)
  bind = (target: ts.Node, value: Value, path: Path, scope: Scope): Path[] =>
    bind(target, value, path, scope, this)
  outer = (declaration: ts.Declaration, scope: Scope): Value => outerValue(declaration, scope, this)
  keysOf = (holder: Value, path: Path): string[] | undefined => keysOf(holder, path, this)
  elementsOf: Machine['elementsOf'] = (list, path) => elementsOf(list, path, this)
  branch: Machine['branch'] = (value, path, node) => branch(value, { path, machine: this, node })
  await: Machine['await'] = (value, path, node) =>
    awaitValue({ machine: this, path, self: value, args: [], node })
  member: Machine['member'] = (holder, name, path, node, scope) =>
    readMember(holder, name, { path, machine: this, node, scope })
  assign: Machine['assign'] = (holder, name, value, path) =>
    writeMember(holder, name, value, path, this)
  toData: Machine['toData'] = (value, path) => toData(value ?? UNDEFINED, path, this)
  schemaOf: Machine['schemaOf'] = (value, path) => this.wiring.schemaOf(value, path, this)
  fromLive = (value: LiveValue | undefined, more?: Partial<Foreign>): Value =>
    fromLive(value, this.app, more)

  call(callee: Value, args: Value[], path: Path, more?: Partial<Call>): Outcome[] {
    return callValue(callee, {
      machine: this,
      self: UNDEFINED,
      node: undefined,
      ...more,
      path,
      args,
    })
  }

  invoke(holder: Value, name: string, args: Value[], path: Path, more?: Partial<Call>): Outcome[] {
    return invokeOn(holder, name, {
      machine: this,
      node: undefined,
      ...more,
      self: holder,
      path,
      args,
    })
  }

  enter({ node, scope: parent }: Closure, call: Call): Outcome[] {
    const { path, args } = call
    const problem = this.limitAt(node, args)
    if (problem || ts.isClassLike(node) || node.asteriskToken) {
      if (problem) this.gap(call.node ?? node, problem)
      if (this.isGivenResponse(args)) path.isGuessed = true
      return [{ path, value: [path.make({ kind: 'unknown' })] }]
    }
    const substitutions = this.wiring.substitutions.get(node)
    const self = ts.isArrowFunction(node) ? undefined : call.self
    const isUnbound = self === UNDEFINED && ts.isMethodDeclaration(node)
    const scope: Scope = {
      node,
      parent,
      cells: new Map(),
      self: isUnbound ? undefined : self,
      args,
      substitutions: substitutions && (() => substitutions),
    }
    this.active.push(node)
    try {
      return runFunction(node, scope, call)
    } finally {
      this.active.pop()
    }
  }

  private limitAt(node: ts.Node, args: Value[]): string | undefined {
    if (this.active.length >= MAX_DEPTH) return `calls go deeper than ${MAX_DEPTH}`
    let count = 0
    for (const each of this.active) if (each === node) count++
    // A wrapper meets itself again in each function that it wraps, and that is no recursion.
    if (count >= (this.isGivenResponse(args) ? 4 : MAX_RECURSION)) return 'a function calls itself'
    const isLate =
      this.steps > (this.active.length < SHALLOW ? MAX_STEPS.soft : MAX_STEPS.deep) &&
      !this.isGivenResponse(args) &&
      ts.isSourceFile(ts.findAncestor(node.parent, ts.isFunctionLike) ?? node.getSourceFile())
    return isLate ? 'there is too much code to follow' : undefined
  }

  private isGivenResponse(args: Value[]): boolean {
    return args.some((arg) =>
      arg.some(
        (atom) =>
          identityOf(atom) === this.res[0] || (atom.kind === 'native' && atom.name === 'next'),
      ),
    )
  }

  tick(): void {
    if (++this.steps > MAX_STEPS.hard) throw new TooSlow()
  }

  throw(error: Value, path: Path): void {
    this.exits.throws.push({ path, value: error })
  }

  attempt(run: () => Outcome[]): { returned: Outcome[]; thrown: Outcome[] } {
    const outer = this.exits
    const thrown: Outcome[] = []
    this.exits = { ...outer, throws: thrown }
    try {
      return { returned: run(), thrown }
    } finally {
      this.exits = outer
    }
  }

  object(properties: Record<string, Value>, path: Path, more?: Partial<Built>): Value {
    for (const name of more?.classes ?? []) this.madeClasses.add(name)
    return [
      path.make({
        kind: 'built',
        ...more,
        content: { properties: new Map(Object.entries(properties)) },
      }),
    ]
  }

  array(items: readonly Value[], path: Path): Value {
    return [path.make({ kind: 'built', isArray: true, content: { properties: new Map(), items } })]
  }

  arrayOf(element: Value, path: Path, isFilled = false): Value {
    return [
      path.make({
        kind: 'built',
        isArray: true,
        content: { properties: new Map(), element, isFilled },
      }),
    ]
  }

  error(classes: string[], { message, ...properties }: Record<string, Value>, path: Path): Value {
    const hidden = message && { [`${HIDDEN}message`]: message }
    return this.object({ ...hidden, ...properties }, path, {
      classes: [...new Set([...classes, 'Error'])],
    })
  }

  foreignError(path: Path): Value {
    return this.object({}, path, { classes: ['Error'], behaviour: FOREIGN_ERROR })
  }

  native(name: string, run: (call: Call) => Outcome[]): Value {
    return [{ kind: 'native', name, run }]
  }

  described(schema: JsonObject, path: Path, behaviour?: Acting): Value {
    return [path.make({ kind: 'unknown', schema, behaviour })]
  }

  schemaOfRule(passes: (value: Value, path: Path) => Path[]): JsonObject {
    const key = keyOf(RULE, String(this.rules++))
    const { uses, gaps, sends } = this.findings
    const before = [gaps.length, sends.length] as const
    const { returned } = this.attempt(() =>
      passes(this.input(key), new Path({ next: 1n })).map((path) => ({ path, value: UNDEFINED })),
    )
    // The rule's subject is in no request, and what is not understood of a rule is only left out.
    for (const each of uses.keys()) if (namesOf(each)[0] === RULE) uses.delete(each)
    ;[gaps.length, sends.length] = before
    const facts = joinAll(returned.map(({ path }) => path.facts))
    return this.wiring.schemaOfChecks(key, facts, this) ?? {}
  }

  probe(library: string, name: string, ...args: unknown[]): unknown {
    return this.app.live.ask('probe', library, name, args)
  }

  input(key: string, node?: ts.Node): Value {
    this.use(key, node)
    let value = this.inputs.get(key)
    if (!value) {
      const input: Input = { kind: 'input', key, from: credentialAt(key, node, this.findings) }
      this.inputs.set(key, (value = [input]))
    }
    return value
  }

  use(key: string, node?: ts.Node): Use {
    let use = this.findings.uses.get(key)
    const parent = parentOf(key)
    if (!use && parent) this.use(parent, node)
    if (!use) this.findings.uses.set(key, (use = { node: undefined, types: [], isShared: true }))
    // What middleware for all routes does with a whole body, as a sanitiser does, says nothing of this one's.
    if (!parent && this.stage === 'shared') return { ...use, types: [] }
    use.node ??= node
    use.isShared &&= this.stage === 'shared' || this.stage === 'error' || this.stage === 'later'
    return use
  }

  assume(path: Path, key: string, fact: Fact): Path {
    if (showsCredential(key, fact, this)) path.authenticate(key)
    return path.assume(key, fact)
  }

  send(path: Path, how: Send['how'], body?: Value, node?: ts.Node): void {
    const isOwn = this.stage === 'own' || this.stage === 'last'
    this.findings.sends.push({ path: path.fork(), how, body, node, isOwn })
  }

  gap(node: ts.Node | undefined, what: string, remedy?: string): void {
    const { gaps } = this.findings
    if (!gaps.some((each) => each.node === node && each.what === what))
      gaps.push({ node, what, remedy })
  }
}

/**
 * Near where it is caught, the app knows what to test such an error for. An error handler that
 * serves every route tests for errors that this route cannot have, so there it is a plain one.
 */
const FOREIGN_ERROR: Acting = {
  library: 'foreign',
  member(_self, name, _path, { stage }) {
    if (name === 'message' || name === 'stack')
      return [{ kind: 'unknown', schema: { type: 'string' }, truth: true }]
    if (name === 'constructor' || name === 'toString') return undefined
    if (name === 'name')
      return stage === 'error'
        ? literal('Error')
        : [{ kind: 'unknown', schema: { type: 'string' } }]
    return stage === 'error' || /status|^httpCode$/i.test(name) ? UNDEFINED : [{ kind: 'unknown' }]
  },
}
