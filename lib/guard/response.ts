import type { IncomingMessage, ServerResponse } from 'node:http'
import createError from 'http-errors'
import type { MismatchListener, ValidationFailure } from '../../types/validation'
import { messageOf, warn } from '../errors'
import { dispatchOf } from '../routes/label/dispatch'
import { runningRoute } from '../routes/label/current-route'
import { inWords } from '../validation/mismatch'
import { interceptResponse } from './intercept-response'
import type { Checks } from './checks'

/** Checks the response to a request that `validPath()` has let through. */
export function guardResponse(
  { response: check, operation }: Checks,
  mode: 'reject' | MismatchListener,
  req: IncomingMessage,
  res: ServerResponse,
  next: (error?: unknown) => void,
): void {
  const own = runningRoute(req)

  const judge = (body: Buffer | undefined): Error | undefined => {
    // What an error handler, a later route or the 404 says is not this operation's answer.
    const dispatch = dispatchOf(req)
    const isOthers =
      dispatch && (dispatch.failed || !dispatch.at || (own && runningRoute(req) !== own))
    const status = res.statusCode
    if (!check || isOthers || status === 304) return undefined
    const errors = check.run({
      status,
      headers: res.getHeaders(),
      body: req.method === 'HEAD' ? undefined : body,
    })
    if (errors.length === 0) return undefined
    const what = `${req.method ?? ''} ${req.originalRoute ?? ''}`.trim()
    return createError(
      500,
      `Response validation failed for ${what}: ${errors.map(inWords).join('; ')}`,
      {
        code: 'ROUTEBOOK_INVALID_RESPONSE',
        validationErrors: errors,
        validationSchema: structuredClone(operation.responses),
      },
    )
  }

  if (mode === 'reject') {
    interceptResponse(res, judge, next)
    return
  }
  const tell = async (body: Buffer | undefined): Promise<void> => {
    const error = judge(body)
    if (error) await mode(error as ValidationFailure, req as never, res)
  }
  interceptResponse(res, (body) => {
    tell(body).catch((error: unknown) => {
      warn(
        'ROUTEBOOK_LISTENER_FAILED',
        `The validateResponses function failed: ${messageOf(error)}`,
      )
    })
    return undefined
  })
}
