// passport's middleware: it tries each strategy in turn, and answers or calls back.
import { STATUS_CODES } from 'node:http'
import type { Call } from '../../run/machine'
import type { Outcome, Path } from '../../run/path'
import { FALSE, literal, NULL, UNDEFINED, type Value } from '../../run/values'
import { plainError, someone } from '../guards/tokens'
import { passOn } from '../as-middleware'
import { extendRequest, setUser } from './login'
import type { Authentication } from './probes'
import { runStrategy } from './strategies'
import type { Verdict } from './verify'

export function authenticate(
  settings: Authentication,
  callback: Value | undefined,
  call: Call,
): Outcome[] {
  const { machine } = call
  const { credentials } = call.path
  const isStart = machine.stage === 'last' && !callback && !settings.redirectsSuccess
  const callBack = (args: Value[], path: Path): Outcome[] =>
    machine.call(callback ?? [], args, path).map((each) => ({ path: each.path, value: UNDEFINED }))

  const allFailed = (failures: Verdict[], path: Path): Outcome[] => {
    if (!callback)
      return refuse(settings, failures.find(({ status }) => status)?.status ?? 401, path, call)
    const told = (values: Value[]): Value =>
      settings.isList ? machine.array(values, path) : (values[0] ?? UNDEFINED)
    const infos = told(failures.map(({ info }) => info ?? UNDEFINED))
    return callBack([NULL, FALSE, infos, told(failures.map(({ status }) => literal(status)))], path)
  }

  const attempt = (failures: Verdict[], start: Path): Outcome[] => {
    const strategy = settings.strategies[failures.length]
    if (!strategy) return allFailed(failures, start)
    return runStrategy(strategy, start, call, isStart).flatMap((verdict) => {
      const { kind, path, value = UNDEFINED, info = UNDEFINED } = verdict
      // What has been refused is no reason why a request gets any further.
      if (kind === 'fail' || kind === 'error') path.credentials = credentials
      switch (kind) {
        case 'fail':
          return attempt([...failures, verdict], path)
        case 'error':
          return callback ? callBack([value], path) : passOn(call, path, value)
        case 'success':
          return callback ? callBack([NULL, value, info], path) : admit(settings, verdict, call)
        case 'pass':
          return passOn(call, path)
        case 'redirect':
          return redirect(path, call)
      }
    })
  }
  extendRequest(call)
  return attempt([], call.path)
}

function admit(
  settings: Authentication,
  { path, value = UNDEFINED, info }: Verdict,
  call: Call,
): Outcome[] {
  const { machine } = call
  machine.assign(machine.req, 'authInfo', info ?? someone(path), path)
  if (settings.property) machine.assign(machine.req, settings.property, value, path)
  else setUser(value, path, call)
  return settings.redirectsSuccess && !settings.property ? redirect(path, call) : passOn(call, path)
}

function refuse(settings: Authentication, status: number, path: Path, call: Call): Outcome[] {
  if (settings.redirectsFailure) return redirect(path, call)
  const message = literal(STATUS_CODES[status])
  path.status = literal(status)
  if (settings.failsWithError)
    return passOn(
      call,
      path,
      plainError(['AuthenticationError'], { message, status: path.status }, path, call),
    )
  call.machine.send(path, 'raw', message, call.node)
  return []
}

function redirect(path: Path, { machine, node }: Call): Outcome[] {
  path.status = literal(302)
  machine.send(path, 'redirect', undefined, node)
  return []
}
