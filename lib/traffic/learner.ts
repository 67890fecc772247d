import type { Exchange } from '../../types/traffic'
import { isTelling, learn } from './learn'
import { FIXED, isValue, MAX_SEGMENTS, PARAMETER, segmentsOf } from './paths'
import { emptyShape } from './shape'
import {
  mergeSummaries,
  samplesOf,
  splitKey,
  summaryAt,
  type Summaries,
  type Summary,
} from './summary'
import { fromText } from './body'
import { observe } from './observe'
import { findVarying } from './varying'

export const MAX_OPERATIONS = 2000
/** Paths that have only been refused are anyone's text. This many are held in memory, in case one is real. */
const MAX_UNCONFIRMED = 200
const FOLD_EVERY = 50

/** Learns operations from exchanges whose routes are not known, and so have to be guessed. */
export class Learner {
  /** Those that have changed or gone since the caller last cleared this. */
  readonly changed = new Set<string>()
  /** Those of operations that have been seen to succeed. */
  samples = 0
  dropped = 0
  private readonly confirmed: Summaries = new Map()
  private readonly unconfirmed: Summaries = new Map()
  /** The paths after which a segment is known to vary. */
  private readonly varying = new Set<string>()
  private unfolded = 0

  constructor(private readonly enums: boolean) {}

  get summaries(): Summaries {
    this.fold()
    return this.confirmed
  }

  has(key: string): boolean {
    return this.confirmed.has(key)
  }

  /** Gives the key of the operation that it was counted under, if it was. */
  observe(exchange: Exchange): string | undefined {
    const { method, url, status } = exchange
    if (!isTelling(method, status)) return undefined
    const [path, params] = this.templateOf(url)
    const key = `${method} ${path}`
    let summary = this.confirmed.get(key)
    if (!summary && status >= 300) {
      if (!this.unconfirmed.has(key) && this.unconfirmed.size >= MAX_UNCONFIRMED)
        this.unconfirmed.delete(this.unconfirmed.keys().next().value ?? '')
      learn(summaryAt(this.unconfirmed, key), exchange, params, this.enums)
      return key
    }
    summary ??= this.confirm(key)
    if (!summary) return undefined
    learn(summary, exchange, params, this.enums)
    this.samples++
    this.changed.add(key)
    if (this.unfolded >= FOLD_EVERY) this.fold()
    return key
  }

  /** Adds what was learned elsewhere. */
  merge(summaries: Summaries): void {
    for (const [key, summary] of summaries) {
      const own = this.confirmed.get(key) ?? this.confirm(key)
      if (!own) continue
      mergeSummaries(own, summary)
      this.samples += samplesOf(summary)
      this.changed.add(key)
    }
  }

  /** Gives the path of a URL with `{}` for each value, and the values. */
  templateOf(url: string): [path: string, params: string[]] {
    const segments = segmentsOf(url)
    const params: string[] = []
    let path = ''
    let parent = ''
    for (const segment of segments.slice(0, MAX_SEGMENTS)) {
      const isParameter =
        (this.varying.has(path) && !FIXED.test(segment)) || isValue(segment, parent)
      if (isParameter) params.push(segment)
      parent = isParameter ? PARAMETER : segment
      path += `/${parent}`
    }
    return [path || '/', params]
  }

  private confirm(key: string): Summary | undefined {
    if (this.confirmed.size >= MAX_OPERATIONS) {
      this.dropped++
      return undefined
    }
    const summary = summaryAt(this.confirmed, key)
    const refusals = this.unconfirmed.get(key)
    this.unconfirmed.delete(key)
    this.unfolded++
    if (refusals) this.samples += samplesOf(refusals)
    return refusals ? mergeSummaries(summary, refusals) : summary
  }

  /** Makes a parameter of each segment that keeps varying, and merges what that brings together. */
  private fold(): void {
    if (this.unfolded === 0) return
    for (let prefix; (prefix = findVarying(this.confirmed, this.varying)) !== undefined;) {
      this.varying.add(prefix)
      const position = prefix.split('/').length
      for (const table of [this.confirmed, this.unconfirmed]) {
        for (const [key, summary] of [...table]) {
          const [method, path] = splitKey(key)
          const segments = path.split('/')
          const word = segments[position]
          if (!path.startsWith(`${prefix}/`) || !word || word.includes('{') || FIXED.test(word))
            continue
          const folded = `${method} ${segments.with(position, PARAMETER).join('/')}`
          const shape = emptyShape()
          observe(shape, fromText(word), false)
          const index = prefix.split('{').length - 1
          while (summary.params.length < index) summary.params.push(emptyShape())
          summary.params.splice(index, 0, shape)
          table.delete(key)
          const isReal = table === this.confirmed || this.confirmed.has(folded)
          mergeSummaries(summaryAt(isReal ? this.confirmed : table, folded), summary)
          if (isReal && table !== this.confirmed) this.samples += samplesOf(summary)
          if (isReal) this.changed.add(key).add(folded)
        }
      }
    }
    this.unfolded = 0
  }
}
