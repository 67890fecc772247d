import { existsSync } from 'node:fs'
import { ts } from 'ts-morph'
import { asObject, mapValues, type JsonObject } from '../schema/json'
import { mapTree } from '../schema/walk'
import { describeOperation } from '../typescript/doc-comment'
import { whyMissing } from '../typescript/missing'
import { isOwn, markerOf } from '../typescript/program'
import { certaintyOf, type Certainty } from './comments/certainty'
import { readDeclared, type Declared } from './declared/declared-types'
import { optionOf, readMarkers, textsOf, withMarkers, type Tools } from './declared/markers'
import { registrationOf } from './declared/own-handlers'
import { sourceFileOf } from './declared/positions'
import type { Registration } from './declared/registration'
import type { Value } from './declared/static-value'
import { handlerNameOf } from './handler-name'
import type { RouteTypes } from './manifest'
import type { Report, RouteFacts } from './question'
import { readWay } from './read-way'
import { joinAll, parentOf } from './run/facts'
import type { Send } from './run/findings'
import type { App, Machine } from './run/machine'
import type { Path } from './run/path'
import { InputSchemas, type Evidence } from './write/input-schema'
import { remedyFor, toReport } from './write/report'
import { isCatchAll, toRequest } from './write/request'
import { answerOf, ANY_STATUS, statusesOf, toResponses, type Answer } from './write/responses'
import { toSecurity, type SecuritySchemes } from './write/security'

export interface Context extends Tools {
  app: App
  schemes: SecuritySchemes
}

/** Reads one route: what its handlers declare, and what the code on its whole way does. */
export function readRoute(
  route: RouteFacts,
  context: Context,
): { types: RouteTypes; report: Report; lists?: Set<number>; certainty?: () => Certainty } {
  const { app, converter } = context
  const { registrations, declared } = readOwn(route, context)
  const found = registrations.filter((each) => each !== undefined)
  const isWhole = registrations.length > 0 && registrations.every((each) => each?.isWhole)
  const lost = isWhole ? undefined : problemOf(route, found.length === route.calls.length, context)
  // Where the sources are not those that run, nothing in them can be trusted.
  if (lost && registrations.some((each, index) => !each && route.calls[index]?.isDirect))
    return {
      types: { problem: lost },
      report: {
        state: 'unread',
        facts: [],
        gaps: [{ what: lost, where: undefined, remedy: remedyFor('200') }],
      },
    }

  const { machine, passesOn } = readWay(route, found, declared, app)
  const { findings } = machine
  const successes = successesOf(machine)
  // No route is written to crash, so that value is set when the app serves.
  for (const node of successes.length === 0 ? findings.deadEnds : [])
    machine.gap(node, 'a method is called on a value that is not set')
  const facts = joinAll(successes.map((path) => path.facts))

  const readsBody =
    [...findings.uses].some(([key, use]) => parentOf(key) === 'body' && !use.isShared) ||
    findings.uses.get('body')?.node !== undefined
  const typed = typedParts(declared, readsBody, context)
  // An alias for any body gives way to a type that this one is given further on.
  const isRetyped = !!findings.uses.get('body')?.types.length
  const told = isRetyped ? typedParts(declared, false, context) : typed
  const evidence: Evidence = { facts, uses: findings.uses, declared: told, converter }
  const inputs = new InputSchemas(evidence)
  const answers = findings.sends.map((send) =>
    answerOf(send, machine, declared.response, (key) => inputs.of(key)),
  )
  const responses = toResponses(answers, app)
  const statuses = Object.keys(responses)
  const isCutShort = successes.length === 0 && statuses.length > 0 && findings.gaps.length > 0
  const promised =
    statuses.length === 0 &&
    declared.response &&
    converter.schemaOf(declared.response, { asJson: true })
  if (isCutShort || promised)
    responses[ANY_STATUS] ??= {
      description: 'Any other status',
      ...(promised && { content: { 'application/json': { schema: promised } } }),
    }
  const { security, keys: credentials } = toSecurity(successes, findings, statuses, context.schemes)

  const doc = found.at(-1)?.doc
  const marked = readMarkers(usesMarkers(context) ? declared.functions.keys() : [], context, false)
  const tags = found.flatMap((each) => each.packaged).flatMap((each) => tagsIn(each, context))
  const operation = withMarkers(
    {
      ...(tags.length > 0 && { tags }),
      ...(doc && describeOperation(doc)),
      ...toRequest(evidence, route, findings, credentials),
      ...(Object.keys(responses).length > 0 && { responses }),
      ...(security.length > 0 && { security }),
    },
    marked,
  )

  const before = converter.unresolved
  const [request, holdsMissing] = converter.graph.watch(() =>
    toRequest({ facts: new Map(), uses: new Map(), declared: typed, converter }, route, findings),
  )
  const parts = Object.values(declared.parts)
  const enforced = withMarkers(
    { ...request, ...declaredResponses(declared, answers, context) },
    { ...marked, responses: {} },
  )
  const problem =
    lost ??
    (holdsMissing || parts.some(({ isMissing }) => isMissing)
      ? `its request is declared with a type that cannot be found; ${whyMissing(app.sources)}`
      : (converter.unresolved > before || parts.some(({ isUnresolved }) => isUnresolved)) &&
        'its request is declared with a type parameter that could not be resolved')
  if (problem && problem !== lost) machine.gap(undefined, problem)
  return {
    types: {
      operation: withItems(operation),
      ...(problem ? { problem } : Object.keys(enforced).length > 0 && { declared: enforced }),
      handler: handlerNameOf(route, context.evaluator),
      ...(isNoOperation(route, answers, passesOn) && { isNoOperation: true }),
    },
    lists: findings.lists,
    certainty: () => certaintyOf(evidence, answers, [...declared.functions.keys()], machine),
    report: toReport({ findings, answers, facts, operation, credentials }, app.sources),
  }
}

/** Gives the paths on which a request gets what it came for: the first kind of them that there is. */
function successesOf(machine: Machine): Path[] {
  const { sends } = machine.findings
  const hasOwn = sends.some(({ isOwn }) => isOwn)
  const statusOf = (send: Send): string => statusesOf(send, machine).sort()[0] ?? ''
  const mayBeOne = (send: Send): boolean => statusOf(send) === ANY_STATUS && (send.isOwn || !hasOwn)
  const kinds: ((send: Send) => boolean)[] = [
    // Beside a known success, a status that is not known is mostly that of an error which was caught.
    (send) => /^[12]/.test(statusOf(send)) || (send.how === 'unknown' && mayBeOne(send)),
    mayBeOne,
    (send) => statusOf(send).startsWith('3'),
  ]
  const found = kinds.map((isOfKind) => sends.filter(isOfKind)).find((each) => each.length > 0)
  return found?.map(({ path }) => path) ?? []
}

/** Some validators of documents want `items` of every array. */
function withItems(operation: JsonObject): JsonObject {
  const lacksItems = (node: JsonObject): boolean =>
    [node.type].flat().includes('array') && !('items' in node) && !node.prefixItems
  return asObject(
    mapTree(operation, 'operation', (node, kind) =>
      kind === 'schema' && lacksItems(node) ? { ...node, items: {} } : node,
    ),
  )
}

function typedParts(
  { parts }: Declared,
  readsBody: boolean,
  { converter }: Tools,
): Evidence['declared'] {
  const body = parts.body.typed
  const isIdle = body && !readsBody && isCatchAll(body, converter)
  return { params: parts.params.typed, query: parts.query.typed, body: isIdle ? undefined : body }
}

/** The source alone mostly shows a route's handlers. Where it does not, the running app is asked. */
function readOwn(
  { calls, patterns }: RouteFacts,
  { evaluator, app }: Context,
): { registrations: (Registration | undefined)[]; declared: Declared } {
  const read = (live?: App['live']): ReturnType<typeof readOwn> => {
    const registrations = calls.map((call) => registrationOf(call, patterns, evaluator, live))
    return {
      registrations,
      declared: readDeclared(
        registrations.flatMap((each) => each?.handlers ?? []),
        evaluator,
      ),
    }
  }
  const written = read()
  const isClear =
    written.registrations.every((each) => each?.isWhole) && !written.declared.isCutShort
  return isClear ? written : read(app.live)
}

/** Tells a guard in `all()`, and a catch-all that only says that there is no such route. */
function isNoOperation(
  { method, hasWildcard }: RouteFacts,
  answers: Answer[],
  passesOn: boolean,
): boolean {
  if (method !== '*' && !hasWildcard) return false
  const own = answers.filter(({ send }) => send.isOwn).flatMap(({ statuses }) => statuses)
  const succeeds = own.some((status) => status < '400' || status === ANY_STATUS)
  if (
    passesOn &&
    (method === '*' ||
      method === 'OPTIONS' ||
      own.every((status) => status >= '400' && status !== ANY_STATUS))
  )
    return !succeeds || method === 'OPTIONS'
  const all = answers.flatMap(({ statuses }) => statuses)
  const refusals = own.length > 0 ? own : all.filter((status) => /^40[45]$/.test(status))
  return (
    refusals.length > 0 &&
    refusals.every((status) => /^40[45]$/.test(status)) &&
    !all.some((status) => status < '300')
  )
}

const marking = new WeakMap<App, boolean>()

function usesMarkers({ app }: Context): boolean {
  if (!marking.has(app))
    marking.set(
      app,
      app.sources.program
        .getSourceFiles()
        .some((file) => isOwn(file) && /\bLil[A-Z]/.test(file.text)),
    )
  return marking.get(app) ?? false
}

function tagsIn(value: Value, tools: Tools): string[] {
  if (value.kind !== 'expression' || !ts.isCallExpression(value.node)) return []
  const isMarker = markerOf(value.node.expression, tools.evaluator.sources.checker) === 'LilPath'
  return isMarker ? textsOf(optionOf(value.node, 'tags', tools), tools) : []
}

function problemOf({ calls }: RouteFacts, isPlaced: boolean, { evaluator }: Tools): string {
  const file = calls.at(-1)?.frames[0]?.file
  if (calls.length === 0)
    return 'it was registered before routebook was loaded; load routebook/register first'
  if (!file || !calls.at(-1)?.isDirect) return 'a package registered it'
  if (!sourceFileOf(file, evaluator.sources)) {
    return existsSync(file)
      ? 'it is registered in build output that has no source map; build with sourceMap, or use a manifest'
      : 'its source file is not there'
  }
  return isPlaced
    ? 'its handler could not be found in the sources'
    : 'its call is not where the running code says; is the build older than the sources?'
}

/** `Response<T>` binds only the successes that the route's own handlers send as JSON. */
function declaredResponses(
  { response }: Declared,
  answers: Answer[],
  { converter, app }: Context,
): JsonObject {
  const schema = response && converter.schemaOf(response, { asJson: true })
  const bound = answers.filter(({ send }) => send.isOwn && send.how === 'json')
  if (!schema || bound.length === 0) return {}
  const others = answers.filter((each) => !bound.includes(each)).flatMap(({ statuses }) => statuses)
  const responses = mapValues(toResponses(bound, app), (each, status) => {
    const content = mapValues(asObject(asObject(each).content), () => ({ schema }))
    return status.startsWith('2') && !others.includes(status)
      ? { ...asObject(each), content }
      : undefined
  })
  return { responses: { ...responses, default: { description: 'Any other status' } } }
}
