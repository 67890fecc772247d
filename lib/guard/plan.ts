import { isDeepStrictEqual } from 'node:util'
import { markOf, type Annotation } from '../document/marks'
import { mergeOperations } from '../document/merge-fields'
import { mergeOperation, withInherited, type Merging } from '../document/merge-operation'
import { annotationsOn, onlyAnnotates, type Contribution } from '../document/sources'
import { messageOf, RoutebookError } from '../errors'
import type { Router } from '../routes/internals'
import { keysOf } from '../routes/patterns/variants'
import { sourceOf } from '../routes/source/source-maps'
import { pathOf } from '../routes/steps'
import { routeTable } from '../routes/list/walk'
import { asArray, asObject, type JsonObject } from '../schema/json'
import { dereference } from '../schema/pointer'
import { SchemaFault } from '../validation/schema-fault'
import { compilerOf, type CheckOptions, type Checks } from './checks'
import type { Operation } from './find-operation'
import type { Guard } from './host'
import { leaveOut, withoutLeft } from './leave-out'

/** What a request must pass, or why it cannot be checked. The first is the published operation's. */
export type Plan = [Checks, ...Checks[]] | RoutebookError

/**
 * Where a guard is when it checks: among a route's handlers, in `use()` with only its own operation
 * to go by, or at the entry to a route of a request that it has armed.
 */
export type Stage = 'route' | 'use' | 'entry'

export interface Situation {
  stage: Stage
  /** The other guards of the operation that check their own part of it. */
  left: Annotation[]
  appRouter: Router | undefined
}

export function makePlan(guard: Guard, operation: Operation, situation: Situation): Plan {
  const { host, isBare } = guard
  const { entry } = operation
  const refuse = (code: RoutebookError['code'], what: string): RoutebookError =>
    new RoutebookError(code, `validPath() on ${nameOf(operation)} ${what}`)
  const types = isBare ? host.types() : undefined
  const isRouted = situation.stage !== 'use'
  const problem = entry
    ? types?.typesOf(entry).problem
    : types && isRouted && 'its route was not seen'
  if (problem) return refuse('ROUTEBOOK_NO_TYPES', `has no types to enforce: ${problem}.`)

  try {
    const plan = compile(guard, operation, situation)
    if (situation.stage !== 'route') return plan
    assertNoStrays(guard, operation, situation.appRouter)
    // Alone on an all(), it is there for the routes behind it.
    const isForOthers = entry?.method === '*' && onlyAnnotates(entry)
    const mayBeIdle = !isBare || isForOthers || (host.isCompat && !types)
    if (mayBeIdle || hasWork(plan[0]) || situation.left.length > 0) return plan
    const remedy = types
      ? 'Declare a body, named query values, or a path parameter that is more than any string, as in Request<Params, ResBody, ReqBody, Query>; or take it off the route. What is only inferred is never enforced.'
      : 'Give it an operation, or turn on the option "types" and declare the handler\'s request.'
    return refuse('ROUTEBOOK_NOTHING_TO_ENFORCE', `has nothing to enforce. ${remedy}`)
  } catch (error) {
    if (error instanceof RoutebookError) return error
    const location = error instanceof SchemaFault ? ` at ${error.pointer}` : ''
    const cause = `cannot compile its operation${location}: ${messageOf(error)}`
    return refuse(
      'ROUTEBOOK_BAD_SCHEMA',
      `${cause}. Its requests are refused until that is mended.`,
    )
  }
}

function compile(
  guard: Guard,
  operation: Operation,
  { stage, left }: Situation,
): [Checks, ...Checks[]] {
  const { host, annotation, isBare } = guard
  const { group, entry, base, template, annotations } = operation
  const compiler = compilerOf(host)
  const { document } = compiler
  const types = isBare ? host.types() : undefined
  const options = optionsFor(guard, operation, stage)
  const merging: Merging = {
    document,
    base,
    names: template?.variables.map(({ key }) => key) ?? [],
    keeping: entry,
    sources: types ? [({ route }) => types.declared(route)] : [],
    take(contribution: Contribution) {
      const taken = compiler.take(contribution)
      const isLeft = left.some((each) => each === contribution)
      return isLeft ? leaveOut(taken, document, options) : taken
    },
  }
  const merged = group
    ? withInherited(mergeOperation(group, merging), merging)
    : mergeOperations(
        annotations.map((each) => merging.take(each)),
        document,
      )
  const published = withoutLeft(merged)
  const typed = group?.members.flatMap(({ route }) => types?.declared(route) ?? []) ?? []
  const checks = compiler.compile(published, { ...options, isTyped: typed.some(readsText) })
  if (stage !== 'route' || isBare) return [checks]

  // A nearer annotation may have replaced this guard's own in the document. Both then hold.
  const own = mergeOperations([compiler.take(annotation), published], document)
  if (isDeepStrictEqual(requestIn(own), requestIn(published))) return [checks]
  const ownChecks = compiler.compile(own, options)
  // One that a function of the app's calls is not in the document at all, and adds to what is.
  return annotations.includes(annotation)
    ? [checks, ownChecks]
    : [ownChecks, ...(hasWork(checks) ? [checks] : [])]
}

/** A schema that is checked for another guard needs that one's keywords and formats. */
function optionsFor(
  guard: Guard,
  { guards, handlers, entry, template }: Operation,
  stage: Stage,
): CheckOptions {
  const hasWildcard = !!template?.variables.some(({ type }) => type === 'wildcard')
  const others = guards.flatMap(({ options }) => options ?? [])
  const onRoute = guards.find((each) => handlers.some((handler) => markOf(handler) === each))
  const own = (stage === 'entry' ? onRoute?.options : undefined) ?? guard.options
  return {
    ...own,
    keywords: [own, ...others].flatMap(({ keywords = [] }) => keywords),
    formats: Object.assign({}, ...others.map(({ formats }) => formats), own.formats) as never,
    keepsQuery: stage === 'use' || (entry?.method === '*' && hasWildcard),
  }
}

function readsText({ operation: { parameters, requestBody } }: Contribution): boolean {
  const mediaTypes = Object.keys(asObject(asObject(requestBody).content))
  return !!parameters || mediaTypes.some((type) => type !== 'application/json')
}

function requestIn({ parameters, requestBody, security }: JsonObject): unknown {
  const sorted = asArray(parameters)
    .map((each) => JSON.stringify(each))
    .sort()
  return [sorted, requestBody, security]
}

function hasWork({ request, security, response, operation }: Checks): boolean {
  const checksRequest = request.parameters.length > 0 || !!request.content
  return checksRequest || !!security || (!!response && !!operation.responses)
}

/** A path parameter that the route does not have is a typing mistake, and would go unchecked. */
function assertNoStrays(
  { host, annotation }: Guard,
  { entry }: Operation,
  appRouter: Router | undefined,
): void {
  const compiler = compilerOf(host)
  const declared = asArray(compiler.take(annotation).parameters).flatMap((parameter) => {
    const found = dereference(compiler.document, parameter)
    return found?.in === 'path' ? String(found.name) : []
  })
  const lacks = ({ step }: NonNullable<typeof entry>, name: string): boolean =>
    step.known && !keysOf(step).some((key) => key.name === name)
  const doubtful = entry ? declared.filter((name) => lacks(entry, name)) : []
  if (!entry || doubtful.length === 0) return
  const { routes } = routeTable(appRouter ?? entry.step.record.router)
  const sharing = routes.filter((each) => annotationsOn(each).includes(annotation))
  const stray = doubtful.find((name) => sharing.every((route) => lacks(route, name)))
  if (stray !== undefined)
    throw new SchemaFault('/parameters', `the route has no path parameter "${stray}"`)
}

function nameOf({ entry, method }: Operation): string {
  if (!entry) return 'a route that is not known'
  const source = sourceOf(entry.call)
  return `${method} ${pathOf(entry.step)}${source ? ` (${source.file}:${source.line})` : ''}`
}
