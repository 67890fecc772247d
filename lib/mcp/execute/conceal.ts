import { constants, unzipSync } from 'node:zlib'
import { isObject, type JsonObject } from '../../schema/json'
import { KnownValues, MIN_INSIDE, piecesOf, REDACTED } from '../../store/known-values'
import { namesSecret, type Names } from '../../store/secret-names'
import { Problem } from '../problem'
import { rateLimitsIn } from './headers'
import type { Result } from './result'

const MAX_UNPACKED = 4 * 1024 * 1024
/** These say what form a message has, and every answer repeats them. */
const NO_CREDENTIAL = /^(?:accept(?:-.*)?|content-(?:type|language)|cache-control)$/i

/** Gives the values to look for. A short and plain one, as in `format=json`, would be found where it is no secret. */
export function valuesToConceal(added: [name: string, value: string][], marked: Names): string[] {
  return added.flatMap(([name, value]) => {
    if (NO_CREDENTIAL.test(name) || value === '') return []
    if (namesSecret(name, marked)) return value.length < 3 ? `${name}=${value}` : piecesOf(value)
    return value.length >= MIN_INSIDE || /^(?=.*\d)\w{4,}$/.test(value) ? piecesOf(value) : []
  })
}

/** Takes the owner's credentials out of an answer, and leaves all else as it is. */
export function concealResult(result: Result, secrets: string[]): Result {
  if (secrets.length === 0) return result
  const known = new KnownValues(secrets)
  const { body, bodyEncoding, truncated } = result
  const headers = conceal(result.headers, known) as JsonObject
  return {
    ...result,
    statusText: known.removeFrom(result.statusText),
    headers,
    body:
      typeof body !== 'string'
        ? conceal(body, known)
        : bodyEncoding === 'base64'
          ? concealBytes(Buffer.from(body, 'base64'), known, truncated === true).toString('base64')
          : known.removeFrom(body, truncated === true),
    rateLimits: rateLimitsIn(headers),
  }
}

export function concealProblem(problem: Problem, secrets: string[]): Problem {
  const known = new KnownValues(secrets)
  const { code, details } = problem
  return known.isIn(problem.message)
    ? new Problem(code, known.removeFrom(problem.problem), known.removeFrom(problem.fix), details)
    : problem
}

function conceal(value: unknown, known: KnownValues): unknown {
  if (typeof value === 'string') return known.removeFrom(value)
  if (typeof value === 'number') return known.isIn(String(value)) ? REDACTED : value
  if (Array.isArray(value)) return value.map((item) => conceal(item, known))
  if (!isObject(value)) return value
  return Object.fromEntries(
    Object.entries(value).map(([name, each]) => [known.removeFrom(name), conceal(each, known)]),
  )
}

function concealBytes(bytes: Buffer, known: KnownValues, isCut: boolean): Buffer {
  if (known.isIn(unpacked(bytes))) return Buffer.from(REDACTED)
  return Buffer.from(known.removeFrom(bytes.toString('latin1'), isCut), 'latin1')
}

/** Gives what a gzip file holds. */
function unpacked(bytes: Buffer): string {
  try {
    const options = { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength: MAX_UNPACKED }
    return unzipSync(bytes, options).toString('latin1')
  } catch {
    return ''
  }
}
