import { asArray, asObject, canonicalJson, isObject, type JsonObject } from '../json'
import { compareKeywords, type Shift } from './keywords'
import { allOf, Views, type View } from './flat-schema'

/** Whether the API reads a value or writes it. A narrower schema breaks the first, a wider the second. */
export type Flow = 'request' | 'response'

export interface Finding {
  /** Such as `.items[].name`. */
  at: string
  breaking: boolean
  message: string
}

/** An old schema beside its new one. */
export interface Pair {
  findings: Finding[]
  children: [at: string, pair: Pair][]
  parents: Pair[]
  /** Whether it, or any pair below it, has a finding. */
  isChanged: boolean
}

/** Compares the schemas of two documents. Each pair is compared once, however often it is used. */
export class SchemaDiff {
  private readonly before: Views
  private readonly after: Views
  private readonly pairs = new Map<string, Pair>()
  private readonly queue: (() => void)[] = []

  constructor(before: JsonObject, after: JsonObject) {
    this.before = new Views(before)
    this.after = new Views(after)
  }

  /** Lists the differences of two schemas, each once, at the nearest place where it shows. */
  compare(before: unknown, after: unknown, flow: Flow): Finding[] {
    const root = this.pair([before ?? true], [after ?? true], flow)
    for (const job of this.queue) job()
    this.queue.length = 0
    const places = new Map(root.isChanged ? [[root, '']] : [])
    const findings: Finding[] = []
    for (const [pair, at] of places) {
      findings.push(...pair.findings.map((each) => ({ ...each, at: at + each.at })))
      for (const [step, child] of pair.children)
        if (child.isChanged && !places.has(child)) places.set(child, at + step)
    }
    return findings
  }

  private pair(before: unknown[], after: unknown[], flow: Flow): Pair {
    const [old, now] = [this.before.of(before), this.after.of(after)]
    const key = `${flow} ${old.id} ${now.id}`
    const known = this.pairs.get(key)
    if (known) return known
    const pair: Pair = { findings: [], children: [], parents: [], isChanged: false }
    this.pairs.set(key, pair)
    this.queue.push(() => {
      this.fill(pair, old, now, flow)
      const changed = new Set(
        pair.findings.length > 0 || pair.children.some(([, child]) => child.isChanged)
          ? [pair]
          : [],
      )
      for (const each of changed) {
        each.isChanged = true
        for (const parent of each.parents) if (!parent.isChanged) changed.add(parent)
      }
    })
    return pair
  }

  private fill(pair: Pair, old: View, now: View, flow: Flow): void {
    const note = ({ narrower, wider, message }: Shift, at = ''): void => {
      pair.findings.push({ at, breaking: flow === 'request' ? narrower : wider, message })
    }
    const descend = (at: string, before: unknown[], after: unknown[]): void => {
      if (before.length + after.length === 0) return
      const child = this.pair(before, after, flow)
      child.parents.push(pair)
      pair.children.push([at, child])
    }

    if (old.variants.length + now.variants.length > 0) {
      const membersOf = (view: View): unknown[] =>
        view.variants.length > 0 ? view.variants : [{ allOf: view.parts }]
      const { matched, lost, gained } = this.match(membersOf(old), membersOf(now))
      for (const [before, after] of matched) descend('', [before], [after])
      for (const each of lost)
        note({ narrower: true, wider: false, message: `the variant ${nameOf(each)} was removed` })
      for (const each of gained)
        note({ narrower: false, wider: true, message: `the variant ${nameOf(each)} was added` })
      const [was, is] = [old, now].map(({ types }) => types?.has('null') ?? true)
      if (old.variants.length === 0 || now.variants.length === 0) return
      if (was !== is)
        note({
          narrower: !is,
          wider: !was,
          message: is ? 'may now be null' : 'may no longer be null',
        })
      for (const shift of compareKeywords(
        { ...old, types: undefined },
        { ...now, types: undefined },
      ))
        note(shift)
    } else for (const shift of compareKeywords(old, now)) note(shift)

    const both = (type: string): boolean =>
      [old, now].every(({ types }) => types?.has(type) ?? true)
    if (both('array')) {
      descend('[]', allOf(old, 'items'), allOf(now, 'items'))
      const [before = [], after = []] = [old, now].map((view) =>
        asArray(allOf(view, 'prefixItems')[0]),
      )
      for (let index = 0; index < Math.max(before.length, after.length); index++) {
        descend(
          `[${index}]`,
          index < before.length ? [before[index]] : allOf(old, 'items'),
          index < after.length ? [after[index]] : allOf(now, 'items'),
        )
      }
    }
    if (!both('object')) return
    const [oldOthers = [], nowOthers = []] = [old, now].map((view) => [
      ...allOf(view, 'additionalProperties'),
      ...allOf(view, 'unevaluatedProperties'),
    ])
    const [wasClosed, isClosed] = [oldOthers.includes(false), nowOthers.includes(false)]
    if (wasClosed !== isClosed)
      note({
        narrower: isClosed,
        wider: false,
        message: `other properties are ${isClosed ? 'no longer' : 'now'} allowed`,
      })
    else if (!isClosed) descend('.*', oldOthers.filter(isObject), nowOthers.filter(isObject))

    const flag = flow === 'request' ? 'readOnly' : 'writeOnly'
    for (const name of new Set(
      [...old.properties.keys(), ...now.properties.keys(), ...old.required, ...now.required].map(
        String,
      ),
    )) {
      const stateIn = (view: View, views: Views): 'absent' | 'optional' | 'required' => {
        const schemas = view.properties.get(name)
        if (schemas && allOf(views.of(schemas), flag).includes(true)) return 'absent'
        return view.required.has(name) ? 'required' : schemas ? 'optional' : 'absent'
      }
      const [was, is] = [stateIn(old, this.before), stateIn(now, this.after)]
      const at = `.${name}`
      if (was === 'absent' && is !== 'absent')
        note({ narrower: is === 'required', wider: false, message: `was added, ${is}` }, at)
      else if (was !== 'absent' && is === 'absent')
        note({ narrower: isClosed, wider: true, message: 'was removed' }, at)
      else if (was !== is)
        note({ narrower: is === 'required', wider: is === 'optional', message: `became ${is}` }, at)
      if (was !== 'absent' && is !== 'absent')
        descend(at, old.properties.get(name) ?? [], now.properties.get(name) ?? [])
    }
  }

  /** Pairs the members of two unions: by their text, then their constants, their properties, their type. */
  private match(
    before: unknown[],
    after: unknown[],
  ): { matched: unknown[][]; lost: unknown[]; gained: unknown[] } {
    const tags = (view: View, views: Views): string =>
      [...view.properties]
        .flatMap(([name, schemas]) =>
          views.of(schemas).values?.size === 1 ? [name, ...(views.of(schemas).values ?? [])] : [],
        )
        .join()
    const types = ({ types: set }: View): string =>
      [...(set ?? [])]
        .filter((each) => each !== 'null' && each !== 'number')
        .sort()
        .join()
    const marks: ((schema: unknown, views: Views) => string)[] = [
      (schema) => canonicalJson(schema),
      (schema, views) => tags(views.of([schema]), views),
      (schema, views) => [...views.of([schema]).properties.keys()].sort().join(),
      (schema, views) => `${types(views.of([schema]))} ${tags(views.of([schema]), views)}`,
    ]
    const [lost, gained, matched] = [new Set(before), new Set(after), [] as unknown[][]]
    for (const markOf of marks) {
      const waiting = new Map([...gained].reverse().map((each) => [markOf(each, this.after), each]))
      for (const each of lost) {
        const mark = markOf(each, this.before)
        const other = mark ? waiting.get(mark) : undefined
        if (!gained.delete(other)) continue
        lost.delete(each)
        matched.push([each, other])
      }
    }
    // A member that only repeats the outline of another is compared with that one.
    const outline = (schema: unknown, views: Views): string =>
      marks
        .slice(1)
        .map((markOf) => markOf(schema, views))
        .join()
    for (const each of lost) {
      const twin = after.find((other) => outline(other, this.after) === outline(each, this.before))
      if (twin !== undefined && lost.delete(each)) matched.push([each, twin])
    }
    return { matched, lost: [...lost], gained: [...gained] }
  }
}

function nameOf(schema: unknown): string {
  const { $ref, title, type } = asObject(schema)
  return typeof $ref === 'string'
    ? $ref.replace(/.*\//, '')
    : canonicalJson(title ?? type ?? 'with no name')
}
