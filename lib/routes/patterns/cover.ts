import { matchLayer } from './match'
import type { Part, Variant } from './tokens'
import { isReachable, pieceOf } from './variants'
import { chainOf, type Step } from '../steps'

/*
 * One path covers another if it takes every URL that the other does. To decide that, the other is
 * written as sample URLs in which a private-use character stands for each value that can vary, and
 * the first as a RegExp that accepts a stand-in only where it accepts all that it stands for.
 */
const FIRST_STAND_IN = 0xe000
const ANY_SEGMENT = '\uf8fe'
const ANY_PATH = '\uf8ff'
const STAND_INS = '\\ue000-\\uf8ff'
const HAS_STAND_IN = new RegExp(`[${STAND_INS}]`)
const MAX_SAMPLES = 256

interface Entry<T> {
  order: number
  step: Step
  value: T
  regexp?: RegExp
}

interface Node<T> {
  entries: Entry<T>[]
  /** By segment in lower case, with `ANY_SEGMENT` for one that has a parameter. */
  children: Map<string, Node<T>>
}

/** Paths of routes or middleware, indexed so that a look-up tries only likely ones. */
export class CoverIndex<T> {
  private readonly root: Node<T> = { entries: [], children: new Map() }
  private readonly standIns = new Map<string, string>()
  private size = 0

  add(step: Step, value: T): void {
    const entry = { order: this.size++, step, value }
    for (const sample of this.samplesOf(step)) {
      let node = this.root
      for (const segment of sample.toLowerCase().split('/').slice(1)) {
        const key = HAS_STAND_IN.test(segment.replaceAll(ANY_SEGMENT, '')) ? '' : segment
        // From a wildcard or a constraint on, segments no longer line up.
        if (!key) break
        const branch = key.includes(ANY_SEGMENT) ? ANY_SEGMENT : key
        let child = node.children.get(branch)
        if (!child) node.children.set(branch, (child = { entries: [], children: new Map() }))
        node = child
      }
      node.entries.push(entry)
    }
  }

  /** Gives what was added with a path that covers a step's, in the order of adding. */
  covering(step: Step): T[] {
    if (this.size === 0) return []
    const samples = this.samplesOf(step)
    const candidates = new Set<Entry<T>>()
    let nodes = samples.length > 0 ? [this.root] : []
    for (const segment of [...(samples[0] ?? '').toLowerCase().split('/').slice(1), '']) {
      for (const node of nodes) for (const entry of node.entries) candidates.add(entry)
      const branches = segment === ANY_SEGMENT ? [segment] : [segment, ANY_SEGMENT]
      nodes = nodes.flatMap(({ children }) => branches.flatMap((key) => children.get(key) ?? []))
    }
    return [...candidates]
      .filter((entry) => samples.every((sample) => this.accepts(entry, sample)))
      .sort((a, b) => a.order - b.order)
      .map(({ value }) => value)
  }

  private accepts(entry: Entry<T>, sample: string): boolean {
    const { step } = entry
    const { end, strict } = step.record.options
    const exact = strict || typeof step.pattern !== 'string'
    const tail = end ? (exact ? '$' : '/?$') : '(?=/|$)'
    if ((entry.regexp ??= new RegExp(`^${this.sourceOf(step)}${tail}`)).test(sample)) return true
    if (pieceOf(step).variants) return false

    // A RegExp that has no spellings can still be run on what its mounts leave of the sample.
    const rest = sample.replace(new RegExp(`^${this.sourceOf(step.parent)}(?=/|$)`), '\n')
    if (!rest.startsWith('\n')) return false
    try {
      return matchLayer(step.record, rest.slice(1) || '/') !== undefined
    } catch {
      return false
    }
  }

  private standIn(key: string): string {
    let char = this.standIns.get(key)
    if (!char) {
      char = String.fromCharCode(FIRST_STAND_IN + this.standIns.size)
      this.standIns.set(key, char)
    }
    return char
  }

  /** Writes each spelling of a step's own pattern. One that has none stands for itself alone. */
  private spell(step: Step, write: (part: Part) => string): string[] {
    const variants: Variant[] | undefined = pieceOf(step).variants?.filter(isReachable)
    if (variants) return variants.map((variant) => variant.map(write).join(''))
    return [`/${this.standIn(String(step.pattern))}`]
  }

  private samplesOf(last: Step): string[] {
    const write = (part: Part): string => {
      if (part.type === 'text') return part.value
      if (part.type === 'wildcard') return ANY_PATH
      return part.constraint ? this.standIn(part.constraint) : ANY_SEGMENT
    }
    return chainOf(last).reduce(
      (heads, step) => {
        const tails = this.spell(step, write)
        return heads.flatMap((head) => tails.map((tail) => head + tail)).slice(0, MAX_SAMPLES)
      },
      [''],
    )
  }

  private sourceOf(last: Step | undefined): string {
    const sources = chainOf(last).map((step) => {
      const { pattern, record } = step
      const sensitive = pattern instanceof RegExp ? !pattern.ignoreCase : record.options.sensitive
      const write = (part: Part): string => {
        if (part.type === 'text') return escapeText(part.value, sensitive)
        if (part.type === 'wildcard') return '.+'
        if (!part.constraint) return `[^/${ANY_PATH}]+`
        const unnamed = part.constraint.replace(/\(\?<\w+>/g, '(')
        return `(?:${this.standIn(part.constraint)}|(?![^/]*[${STAND_INS}])(?:${unnamed}))`
      }
      const spellings = this.spell(step, write)
      // `/*` takes the bare root on Express 4, and `/{*rest}` has it as a spelling.
      if (pattern === '*' || pattern === '/*') spellings.push('')
      return spellings.length > 0 ? `(?:${spellings.join('|')})` : '(?!)'
    })
    return sources.join('')
  }
}

function escapeText(value: string, sensitive: boolean): string {
  const escaped = value.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')
  if (sensitive) return escaped
  return escaped.replace(/[a-z]/gi, (letter) => `[${letter.toLowerCase()}${letter.toUpperCase()}]`)
}
