import type { JsonObject } from '../json'
import { Claim } from './claim'
import { compareConditions } from './conditions'
import { compareDiscriminators } from './discriminator'
import { mayBe, Views, type View } from './flat-schema'
import { compareAnnotations, compareKeywords } from './keywords'
import { compareItems, compareProperties, isTangled } from './members'
import { bySender, requireSame, type Flow, type Mode, type Pair } from './pair'
import { compareVariants } from './unions'

export interface Finding {
  /** Such as `.items[].name`. */
  at: string
  breaking: boolean
  message: string
  unjudged?: true | undefined
}

/** What came of comparing an old schema with its new one. */
interface Result {
  claim: Claim
  findings: Finding[]
  children: [at: string, result: Result][]
  parents: Result[]
  /** Whether it, or any result below it, has a finding. */
  isChanged: boolean
}

/** Compares the schemas of two documents. Each pair is compared once, however often it is used. */
export class SchemaDiff {
  private readonly before: Views
  private readonly after: Views
  private readonly results = new Map<string, Result>()
  private readonly queue: (() => void)[] = []
  private readonly reports: (() => void)[] = []

  constructor(before: JsonObject, after: JsonObject) {
    this.before = new Views(before)
    this.after = new Views(after)
  }

  /** Lists the differences of two schemas, each once, at the nearest place where it shows. */
  compare(before: unknown, after: unknown, flow: Flow): Finding[] {
    const mode = { flow, sender: flow === 'request' ? 'old' : 'now', isStrict: false } as const
    const root = this.resultOf(
      this.before.of([before ?? true]),
      this.after.of([after ?? true]),
      mode,
    )
    while (this.queue.length > 0) {
      for (const job of this.queue) job()
      this.queue.length = 0
      for (const report of this.reports.splice(0)) report()
    }
    const places = new Map(root.isChanged ? [[root, '']] : [])
    const findings: Finding[] = []
    for (const [result, at] of places) {
      for (const each of result.findings) findings.push({ ...each, at: at + each.at })
      for (const [step, child] of result.children)
        if (child.isChanged && !places.has(child)) places.set(child, at + step)
    }
    return findings
  }

  private resultOf(old: View, now: View, mode: Mode): Result {
    const key = `${mode.flow} ${mode.sender} ${mode.isStrict} ${old.id} ${now.id}`
    const known = this.results.get(key)
    if (known) return known
    const claim = new Claim(this.queue)
    const result: Result = { claim, findings: [], children: [], parents: [], isChanged: false }
    this.results.set(key, result)
    this.queue.push(() => applyRules(this.pairOf(result, old, now, mode)))
    return result
  }

  private pairOf(result: Result, old: View, now: View, mode: Mode): Pair {
    const { claim } = result
    const list = (finding: Finding): void => {
      result.findings.push(finding)
      markChanged(result)
    }
    const link = (at: string, child: Result): Claim => {
      child.parents.push(result)
      result.children.push([at, child])
      if (child.isChanged) markChanged(result)
      return child.claim
    }
    return {
      flow: mode.flow,
      sender: mode.sender,
      isStrict: mode.isStrict,
      old,
      now,
      claim,
      note: ({ narrower, wider, message, unjudged }, at = '') => {
        const [breaking] = bySender(mode, narrower, wider)
        if (breaking) claim.fail()
        list({ at, breaking, message, unjudged })
      },
      remark: (breaking, message, at = '') => list({ at, breaking, message }),
      descend: (at, before, after, change) => {
        if (before.length + after.length === 0) return
        const views = [this.before.of(before), this.after.of(after)] as const
        claim.needs(link(at, this.resultOf(...views, { ...mode, ...change })))
      },
      ask: (before, after, change) => this.resultOf(before, after, { ...mode, ...change }).claim,
      adopt: (before, after) => link('', this.resultOf(before, after, mode)),
      later: (report) => this.reports.push(report),
      newClaim: () => new Claim(this.queue),
    }
  }
}

function markChanged(result: Result): void {
  const changed = result.isChanged ? [] : [result]
  result.isChanged = true
  for (const { parents } of changed) {
    for (const parent of parents) {
      if (!parent.isChanged) changed.push(parent)
      parent.isChanged = true
    }
  }
}

function applyRules(pair: Pair): void {
  const { old, now } = pair
  compareDiscriminators(pair)
  if (old.unions.length + now.unions.length > 0 && compareVariants(pair)) return
  compareKeywords(pair)
  compareAnnotations(pair)
  compareConditions(pair)
  if (mayBe(old, 'array') && mayBe(now, 'array')) compareItems(pair)
  if (mayBe(old, 'object') && mayBe(now, 'object')) compareProperties(pair)
  if (!pair.isStrict && isTangled(bySender(pair, old, now)[0]))
    requireSame(pair, old, now, 'what counts as unevaluated may have changed')
}
