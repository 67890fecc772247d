import { lazy } from '../../lazy'
import { partsOf } from '../../schema/compose'
import { asObject, getOwn, isObject } from '../../schema/json'
import { mainContent, responseFor } from '../../schema/operations'
import { KnownValues } from '../../store/known-values'
import { redactText } from '../../store/redact'
import { inWords } from '../../validation/mismatch'
import { nameOf, type Api, type Found } from '../documents/operation-index'
import type { Trace } from '../execute/execute'
import { Problem } from '../problem'
import type { Result } from '../execute/result'
import type { Answer } from '../send/http-request'
import { secretsOfCall } from './call-secrets'
import { UNDOCUMENTED, type Category, type Signal } from './signal'

const MAX_MESSAGE = 500

type Note = (category: Category, message: string) => void

/** Says what one call shows of the API. A message names fields and never values. */
export function signalsOfCall(trace: Trace, outcome: Result | Problem): Signal[] {
  const { api, found, pinned, translation } = trace.route ?? {}
  const operation = found ? nameOf(found.operation) : UNDOCUMENTED
  const signals: Signal[] = []
  const known = lazy(
    () => new KnownValues([...secretsOfCall(trace, outcome).values, ...trace.secrets]),
  )
  const note: Note = (category, text) => {
    // A key of a map can be a secret, and a message names the keys that do not fit.
    const message = redactText(text, known())
      .replace(/\[\d+\]/g, '[]')
      .slice(0, MAX_MESSAGE)
    const isBreak = pinned && category === 'schema-mismatch' && trace.answer
    signals.push({
      operation,
      category: isBreak ? 'breaking-change' : category,
      source: 'wire-log',
      message: isBreak ? `In the version ${pinned.status.version}: ${message}` : message,
    })
  }

  if (pinned && pinned.status.state !== 'active')
    note('deprecation', `The version ${pinned.status.version} is still called.`)
  if (found?.operation.operation.deprecated)
    note('deprecation', 'It is deprecated, and still called.')
  if (outcome instanceof Problem) {
    if (outcome.code === 'BMCP009')
      note('timedOut' in outcome.details ? 'timeout' : 'unexpected-response', outcome.problem)
    else if (outcome.code === 'BMCP014') note('deprecation', outcome.problem)
    else if (outcome.code === 'BMCP020' || outcome.code === 'BMCP021')
      note('schema-mismatch', outcome.problem)
    else if (outcome.code === 'ROUTEBOOK_INVALID_CALL' && found)
      note('schema-mismatch', `An agent's call was refused. ${outcome.fix}`)
  } else if (trace.answer) {
    const { status, headers, cut } = trace.answer
    if (status === 408 || status === 504 || cut === 'time')
      note('timeout', `It answered ${status}${cut ? ', and did not finish' : ''}.`)
    else if (status >= 500) note('unexpected-response', `It answered ${status}.`)
    if (cut === 'size') note('missing-pagination', 'Its answer was over the limit of size.')
    if (headers.deprecation ?? headers.sunset)
      note('deprecation', 'It answers with a Deprecation or a Sunset header.')
    if (api && found && !translation) holdAgainst(api, found, trace.answer, note)
    if (api && found && status < 300) findLoss(api, found, trace.body, outcome, note)
  }
  return signals
}

function holdAgainst(
  api: Api,
  { operation }: Found,
  { status, headers, bytes, cut }: Answer,
  note: Note,
): void {
  const response = responseFor(operation, status)
  if (status === 400 || status === 422)
    note('schema-mismatch', `It answered ${status} to a call that the document allows.`)
  if (status >= 400 && !mainContent(response)?.[1].schema)
    note('missing-error-schema', `It answered ${status}, which has no schema.`)
  if (!response) {
    if (status < 500 && operation.responses.length > 0)
      note('unexpected-response', `It answered ${status}, which is not documented.`)
    return
  }
  try {
    const [error] = api
      .responseCheck(operation)
      .run({ status, headers, body: cut || operation.method === 'HEAD' ? undefined : bytes })
    if (error) note('schema-mismatch', `In the ${status} response, ${inWords(error)}.`)
  } catch (error) {
    if (!(error instanceof Problem)) throw error
    note('schema-mismatch', error.problem)
  }
}

/** A write loses data if its answer should give a field back, and gives it empty or shorter. */
function findLoss(
  { document }: Api,
  { operation }: Found,
  sent: unknown,
  { status, body }: Result,
  note: Note,
): void {
  if (!isObject(body)) return
  const { always } = partsOf(document, [mainContent(responseFor(operation, status))?.[1].schema])
  const lost = Object.entries(asObject(sent)).filter(([name, value]) => {
    const declared = partsOf(
      document,
      always.map((part) => getOwn(part.properties, name)),
    ).always
    if (
      value === null ||
      declared.length === 0 ||
      declared.some((part) => part.writeOnly ?? part.readOnly)
    )
      return false
    const given = getOwn(body, name) ?? null
    return (
      given === null ||
      (typeof value === 'string' &&
        typeof given === 'string' &&
        given.length < value.trim().length &&
        value.startsWith(given))
    )
  })
  if (lost.length > 0)
    note(
      'data-loss',
      `What was sent did not come back whole: ${lost.map(([name]) => name).join(', ')}.`,
    )
}
