import createError from 'http-errors'
import { messageOf, RoutebookError } from '../errors'
import type { Request } from '../routes/internals'
import type { Checks } from './checks'
import type { Plan, Stage } from './plan'
import { progressIfAny, progressOf } from './progress'
import type { Target } from './targets'

export type Next = (error?: unknown) => void

/** Gives a plan's checks, or the error for a request that cannot be checked. */
export function checksOf(plan: Plan): Checks[] | Error {
  if (!(plan instanceof RoutebookError)) return plan
  return createError(500, new RoutebookError(plan.code, plan.message))
}

/** The same for each operation that a request may mean. */
export function checksOfAll(targets: Target[], stage: Stage, req: Request): Checks[] | Error {
  const ran = progressIfAny(req)?.ran
  let all: Checks[] = []
  for (const target of targets) {
    const checks = checksOf(target.planFor(stage, req, ran))
    if (checks instanceof Error || targets.length === 1) return checks
    all = [...all, ...checks]
  }
  return all
}

/** Calls `done` once a request has met the security of some checks, or with why it has not. */
export function runSecurity(all: Checks[], req: Request, done: Next): void {
  if (all.every(({ security }) => !security)) {
    done()
    return
  }
  const { verdicts } = progressOf(req)
  const meet = async (): Promise<void> => {
    for (const { security } of all) await security?.(req, verdicts)
  }
  meet().then(() => {
    done()
  }, done)
}

/** Gives the error that a request is refused with, if it is. */
export function runRequestChecks(
  all: Checks[],
  req: Request,
  params: unknown,
  withBody: boolean,
): Error | undefined {
  try {
    for (const checks of all) {
      const refusal = checks.request.run(req, params, withBody)
      if (!refusal) continue
      return createError(refusal.status, 'Request validation failed', {
        code: 'ROUTEBOOK_INVALID_REQUEST',
        validationErrors: refusal.errors,
        validationSchema: checks.schema(),
      })
    }
    return undefined
  } catch (error) {
    return createError(500, error instanceof Error ? error : messageOf(error))
  }
}
