import type { Exchange } from '../../../types/traffic'
import { pathnameOf } from '../../pathname'
import type { KnownPaths } from './known-paths'
import type { Enums } from './closed-sets'
import { isTelling, learn } from './count-exchange'
import { isFixed, isValue, MAX_SEGMENTS, PARAMETER, segmentsOf, splitSuffix } from './split-path'
import { emptyShape } from './shape'
import {
  mergeSummaries,
  samplesOf,
  splitKey,
  summaryAt,
  type Summaries,
  type Summary,
} from './summary'
import { fromText } from '../capture/body'
import { observe } from '../capture/observe'
import { findVarying } from './varying-segments'

export const MAX_OPERATIONS = 2000
/** Paths that have only been refused are anyone's text. This many are held in memory, in case one is real. */
const MAX_UNCONFIRMED = 200
const FOLD_EVERY = 50
const MAX_REMEMBERED = 4096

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
  /** Segments, with their parents, that are no values by their look. The proxy asks of every request. */
  private readonly words = new Set<string>()

  /** The keys whose paths are not guesses. */
  private readonly exact = new Set<string>()

  /** A path that fits `known` is not guessed. */
  constructor(
    private readonly enums: Enums,
    private readonly known?: KnownPaths,
  ) {}

  get summaries(): Summaries {
    this.fold()
    return this.confirmed
  }

  has(key: string): boolean {
    return this.confirmed.has(key)
  }

  /** Gives how many samples there are of a request's operation with a status. */
  samplesLike(method: string, url: string, status: number): number {
    const path = this.known?.find(method, pathnameOf(url))?.template ?? this.templateOf(url)[0]
    const key = `${method} ${path}`
    const summary = this.confirmed.get(key) ?? this.unconfirmed.get(key)
    return summary?.responses[String(status)]?.count ?? 0
  }

  /** Gives the key of the operation that it was counted under, if it was. */
  observe(exchange: Exchange): string | undefined {
    const { method, url, status } = exchange
    if (!isTelling(method, status)) return undefined
    const found = this.known?.find(method, pathnameOf(url))
    const [path, params] = found
      ? [found.template, Object.values(found.params)]
      : this.templateOf(url)
    const key = `${method} ${path}`
    if (found) this.exact.add(key)
    let summary = this.confirmed.get(key)
    if (!summary && !found && status >= 300) {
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
      const [value, suffix] = splitSuffix(segment)
      const isParameter =
        (this.varying.has(path) && value !== '' && !isFixed(value)) ||
        this.looksLikeValue(value, parent)
      if (isParameter) params.push(value)
      parent = isParameter ? PARAMETER + suffix : segment
      path += `/${parent}`
    }
    return [path || '/', params]
  }

  private looksLikeValue(segment: string, parent: string): boolean {
    const pair = `${parent}/${segment}`
    if (this.words.has(pair)) return false
    if (isValue(segment, parent)) return true
    if (this.words.size >= MAX_REMEMBERED) this.words.clear()
    this.words.add(pair)
    return false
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
    const guessed = (table: Summaries): Summaries =>
      new Map([...table].filter(([key]) => !this.exact.has(key)))
    for (;;) {
      const prefixes = findVarying(guessed(this.confirmed), this.varying)
      const [prefix] = prefixes
      if (prefix === undefined) break
      // The second of a pair is found again in the next turn, as one that is known.
      for (const each of prefixes) this.varying.add(each)
      const position = prefix.split('/').length
      for (const table of [this.confirmed, this.unconfirmed]) {
        for (const [key, summary] of guessed(table)) {
          const [method, path] = splitKey(key)
          const segments = path.split('/')
          const word = segments[position]
          if (!path.startsWith(`${prefix}/`) || !word || word.includes('{') || isFixed(word))
            continue
          const folded = `${method} ${segments.with(position, PARAMETER + splitSuffix(word)[1]).join('/')}`
          const shape = emptyShape()
          observe(shape, fromText(splitSuffix(word)[0]), false)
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
