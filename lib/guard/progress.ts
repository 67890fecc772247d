import type { Annotation } from '../document/marks'
import { peek } from '../peek'
import type { Request, Route } from '../routes/internals'
import { dispatchOf } from '../routes/label/dispatch'
import type { Verdicts } from '../validation/security'
import type { Guard } from './host'
import type { Targets } from './targets'

/** What has been checked of one request. */
export interface Progress {
  /** What checks each route that it enters: one guard for each instance. */
  armed: { targets: Targets }[]
  /** The guards that it has passed. */
  ran: Annotation[]
  /** The operations that it has passed, each with the route and the URL that it had then. */
  passed: { key: string; guard: Guard; route: Route; url: string | undefined }[]
  verdicts: Verdicts
}

const PROGRESS = Symbol.for('routebook.progress.v1')

type Followed = Request & { [PROGRESS]?: Progress }

export function progressIfAny(req: Followed): Progress | undefined {
  return (dispatchOf(req)?.checked as Progress | undefined) ?? peek(req, PROGRESS)
}

export function progressOf(req: Followed): Progress {
  const known = progressIfAny(req)
  if (known) return known
  const progress: Progress = { armed: [], ran: [], passed: [], verdicts: [] }
  const dispatch = dispatchOf(req)
  if (dispatch) dispatch.checked = progress
  else req[PROGRESS] = progress
  return progress
}
