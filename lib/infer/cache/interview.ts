// A reading depends on what the running app answered. The questions are kept, and of the answers only
// digests. If the app gives the same answers again, the reader would ask the same and find the same.
import { createHash, type Hash } from 'node:crypto'
import { types } from 'node:util'
import { mainRealm } from '../../routes/source/main-realm'
import type { Questions, Request } from '../live/protocol'

// A test's fake clock may say that the process began at 0.
const STARTED_AT = Math.max(Math.floor(performance.timeOrigin), 1e12)

/** Some questions, and the digest of all answers up to theirs. */
export type Round = [questions: unknown[], digest: string]

export type AnswerFunction = (request: Request) => unknown

/** Gives undefined where a question fails, since the error's message could hold a value of the app's. */
export function answerWith(questions: Questions): AnswerFunction {
  return ([name, ...args]) => {
    try {
      const answer = (questions[name] as (...given: unknown[]) => unknown)(...args)
      // A probe may give a part of the app, which may change, or which no thread can be sent.
      return name === 'probe' ? mainRealm().structuredClone(answer) : answer
    } catch {
      return undefined
    }
  }
}

/** Turns what was asked and answered into what may be stored. `opening` is what the reader was told unasked. */
export function toRounds(
  opening: unknown,
  exchanges: [Request, unknown][],
  source: () => string,
): { rounds: Round[]; moments: number[] } {
  const answers = new Answers(source)
  const indexes = new Map<string, number>()
  let indexed = 0
  const rounds: Round[] = []
  let questions: unknown[] = []
  answers.add(opening, false)
  for (const [request, answer] of exchanges) {
    // A probe calls a library's functions, so all before it must have been the same when it is asked again.
    if (request[0] === 'probe') {
      rounds.push([questions, answers.digest()])
      questions = []
    }
    for (; indexed < answers.texts.length; indexed++)
      indexes.set(answers.texts[indexed] ?? '', indexed)
    questions.push(encode(request, indexes))
    answers.add(answer, request[0] === 'probe')
  }
  return { rounds: [...rounds, [questions, answers.digest()]], moments: answers.moments }
}

/** Asks the questions again, and tells whether the answers are the same. It stops where they are not. */
export function answersAlike(
  opening: unknown,
  rounds: Round[],
  answer: AnswerFunction,
  source: () => string,
): boolean {
  const answers = new Answers(source)
  answers.add(opening, false)
  return rounds.every(([questions, digest]) => {
    for (const question of questions) {
      const request = decode(question, answers.texts) as Request
      answers.add(answer(request), request[0] === 'probe')
    }
    return answers.digest() === digest
  })
}

/** A running digest of answers, less what differs at each start and makes no difference to the reader. */
class Answers {
  /** Every string in them, in order. A question names one by its index, so that it is never stored. */
  readonly texts: string[] = []
  /** The times since the process began that were among them. */
  readonly moments: number[] = []
  private readonly hash: Hash = createHash('sha256')
  private readonly known = new Map<string, boolean>()
  private readonly described = new Map<object, number>()
  private pending = ''

  constructor(private readonly source: () => string) {}

  /** What a probe gives is taken exactly, since only its library knows what counts in it. */
  add(answer: unknown, isExact: boolean): void {
    this.write(answer, isExact, [])
  }

  digest(): string {
    this.hash.update(this.pending, 'utf16le')
    this.pending = ''
    return this.hash.copy().digest('base64url').slice(0, 22)
  }

  private write(value: unknown, isExact: boolean, above: object[]): void {
    if (typeof value === 'string') {
      this.texts.push(value)
      this.pending += `"${value.length}:${value}`
    } else if (typeof value !== 'object' || value === null)
      this.pending += `${typeof value} ${String(value)};`
    else if (above.includes(value)) this.pending += `^${above.indexOf(value)};`
    else if (!isExact && 'primitive' in value && this.isPassedOver(value.primitive))
      this.pending += `some ${typeof value.primitive};`
    else if (!isExact && this.described.has(value))
      this.pending += `#${String(this.described.get(value))};`
    else {
      // The heap describes an object once, and shared middleware is on the way of every route.
      if (!isExact && 'id' in value) this.described.set(value, this.described.size)
      above.push(value)
      const [kind, parts] = partsOf(value)
      this.pending += `${kind}(`
      for (const part of parts) this.write(part, isExact, above)
      this.pending += ')'
      above.pop()
    }
  }

  /** To the reader, all strings that are not in the source are alike. So a secret leaves not even a digest. */
  private isPassedOver(value: unknown): boolean {
    if (typeof value === 'number') {
      const isMoment = value >= STARTED_AT && value <= Date.now()
      if (isMoment) this.moments.push(value)
      return isMoment
    }
    if (typeof value !== 'string') return false
    // The compiler may have other line ends, and other letters for a file that is not UTF-8.
    if (!this.known.has(value))
      this.known.set(value, /^[ -~]*$/.test(value) && !this.source().includes(value))
    if (this.known.get(value)) this.texts.push(value)
    return this.known.get(value) ?? false
  }
}

function partsOf(value: object): [kind: string, parts: unknown[]] {
  if (Array.isArray(value)) return ['array', value]
  if (types.isRegExp(value)) return ['regexp', [value.source, value.flags]]
  if (types.isDate(value)) return ['date', [value.getTime()]]
  if (types.isMap(value)) return ['map', [...value]]
  if (types.isSet(value)) return ['set', [...value]]
  if (types.isNativeError(value)) return ['error', [value.name, value.message]]
  if (types.isBoxedPrimitive(value)) return ['boxed', [value.valueOf()]]
  const parts: unknown[] = []
  for (const key of Object.keys(value)) parts.push(key, Reflect.get(value, key))
  return ['object', parts]
}

/** Writes a question as JSON, in which an object stands for what JSON lacks. Throws at what no question holds. */
function encode(value: unknown, indexes: Map<string, number>): unknown {
  const inner = (each: unknown): unknown => encode(each, indexes)
  if (typeof value === 'string') return indexes.has(value) ? { text: indexes.get(value) } : value
  if (value === undefined) return {}
  if (typeof value === 'bigint') return { bigint: String(value) }
  if (typeof value === 'number' && !Number.isFinite(value)) return { number: String(value) }
  if (typeof value !== 'object' || value === null) return value
  if (Array.isArray(value)) return value.map(inner)
  if (types.isRegExp(value)) return { regexp: [inner(value.source), value.flags] }
  const [kind] = partsOf(value)
  if (kind !== 'object') throw new Error(`a question holds a ${kind}`)
  return { entries: Object.entries(value).map(inner) }
}

function decode(value: unknown, texts: string[]): unknown {
  const inner = (each: unknown): unknown => decode(each, texts)
  if (typeof value !== 'object' || value === null) return value
  if (Array.isArray(value)) return value.map(inner)
  if ('text' in value) return texts[Number(value.text)]
  if ('bigint' in value) return BigInt(String(value.bigint))
  if ('number' in value) return Number(value.number)
  if ('regexp' in value) return new RegExp(...(inner(value.regexp) as [string, string]))
  if ('entries' in value) return Object.fromEntries(inner(value.entries) as [string, unknown][])
  return undefined
}
