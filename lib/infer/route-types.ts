import { existsSync } from 'node:fs'
import { ts } from 'ts-morph'
import { asObject, mapValues } from '../schema/json'
import { describeOperation } from '../typescript/doc-comment'
import type { Findings } from './handlers/findings'
import { sourceFileOf } from './handlers/positions'
import { docOfFunction, readRegistration, type Registration } from './handlers/registration'
import { toRequest } from './handlers/requests'
import { toResponses, type Tools } from './handlers/responses'
import type { Value } from './handlers/value'
import { walkHandlers } from './handlers/walk'
import type { RouteTypes } from './manifest'
import { optionOf, readMarkers, textsOf, withMarkers } from './markers'
import { whyMissing } from '../typescript/missing'
import { isOwn, markerOf } from '../typescript/program'
import type { RouteFacts, RegisteringCall } from './question'

/** Reads one route. `wantsLive` says that knowing where its handlers are would tell more. */
export function readRoute(
  facts: RouteFacts,
  tools: Tools,
): { types: RouteTypes; wantsLive: boolean } {
  const registrations = facts.calls.map((call) => registrationOf(call, facts, tools))
  const found = registrations.filter((each) => each !== undefined)
  const findings = walkHandlers(
    found.flatMap(({ handlers }) => handlers),
    tools.evaluator,
  )
  const isWhole = registrations.length > 0 && registrations.every((each) => each?.isWhole)
  if (!isWhole)
    return {
      types: { problem: problemOf(facts, found.length === facts.calls.length, tools) },
      wantsLive: true,
    }

  const packaged = found.flatMap((each) => each.packaged)
  const doc = found.at(-1)?.doc
  const responses = toResponses(findings, tools)
  const marked = readMarkers(usesMarkers(tools) ? findings.functions : [], tools, false)
  const tags = packaged.flatMap((each) => tagsIn(each, tools))
  const operation = {
    ...(tags.length > 0 && { tags }),
    ...(doc && describeOperation(doc)),
    ...toRequest(findings, facts, packaged, tools, false),
    ...(Object.keys(responses).length > 0 && { responses }),
  }
  const before = tools.converter.unresolved
  const [request, holdsMissing] = tools.converter.graph.watch(() =>
    toRequest(findings, facts, packaged, tools, true),
  )
  const hasMissing = holdsMissing || Object.values(findings.inputs).some((input) => input.isMissing)
  const isOpen =
    tools.converter.unresolved > before ||
    Object.values(findings.inputs).some((input) => input.isUnresolved)
  const declared = withMarkers(
    { ...request, ...declaredResponses(findings, tools) },
    { ...marked, responses: {} },
  )
  const problem = hasMissing
    ? `its request is declared with a type that cannot be found; ${whyMissing(tools.evaluator.sources)}`
    : isOpen && 'its request is declared with a type parameter that could not be resolved'
  return {
    types: {
      operation: withMarkers(operation, marked),
      ...(problem ? { problem } : Object.keys(declared).length > 0 && { declared }),
    },
    wantsLive: findings.isCutShort,
  }
}

const marking = new WeakMap<Tools, boolean>()

function usesMarkers(tools: Tools): boolean {
  const files = tools.evaluator.sources.program.getSourceFiles()
  if (!marking.has(tools))
    marking.set(
      tools,
      files.some((file) => isOwn(file) && /\bLil[A-Z]/.test(file.text)),
    )
  return marking.get(tools) ?? false
}

function tagsIn(value: Value, tools: Tools): string[] {
  if (value.kind !== 'expression' || !ts.isCallExpression(value.node)) return []
  const isMarker = markerOf(value.node.expression, tools.evaluator.sources.checker) === 'LilPath'
  return isMarker ? textsOf(optionOf(value.node, 'tags', tools), tools) : []
}

function registrationOf(
  call: RegisteringCall,
  { patterns }: RouteFacts,
  { evaluator }: Tools,
): Registration | undefined {
  const written = readRegistration(call, patterns, evaluator)
  if (!call.live) return written
  const handlers = call.live.flatMap((each) => evaluator.fromLive(each) ?? [])
  const last = handlers.at(-1)
  const isLost = call.live.some((each) => !each || (each.location && !evaluator.fromLive(each)))
  // Where the call is not where the build says, the sources have changed, and no place can be trusted.
  const isStale = !written && call.isDirect
  if (!last || isLost || isStale) return written
  const wrapped = Object.values(last.scope.closure ?? {}).flatMap(
    (each) => evaluator.fromLive(each) ?? [],
  )
  const inner = wrapped.find((each) => evaluator.isHandler(each))
  return {
    handlers,
    packaged: written?.packaged ?? [],
    doc: docOfFunction(inner ?? last),
    isWhole: true,
  }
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

/** `Response<T>` binds only the statuses that are sent with a value of that type. */
function declaredResponses(findings: Findings, tools: Tools): object {
  const { declaredResponse } = findings
  const schema = declaredResponse && tools.converter.schemaOf(declaredResponse, { asJson: true })
  const sends = findings.sends.filter(({ declared, how }) => declared && how === 'json')
  const others = findings.sends
    .filter((send) => !sends.includes(send))
    .flatMap(({ statuses }) => statuses)
  if (!schema || sends.length === 0) return {}
  const responses = mapValues(
    toResponses({ ...findings, sends, errors: new Set() }, tools),
    (response, status) => {
      const content = mapValues(asObject(asObject(response).content), () => ({ schema }))
      return status.startsWith('2') && !others.includes(status)
        ? { ...asObject(response), content }
        : undefined
    },
  )
  return { responses: { ...responses, default: { description: 'Any other status' } } }
}
