/** The most values that a schema may have with its references followed. */
export const MAX_VALUES = 1_000_000
/** What the members of a cycle that is over that limit are cut down to, so that ajv compiles them. */
const CUT_DOWN_TO = 5_000

/** A definition's own count of values, and the id of each reference in it. */
export type Graph = Map<string, { size: number; ids: string[] }>

export interface ImportPlan {
  /** For each definition, those that it refers to and must not import. */
  open: Map<string, Set<string>>
  /** The definitions that are over the limit all the same. */
  tooLarge: string[]
}

/**
 * Decides which references are left open. One that closes a cycle always is, as a module cannot use
 * a constant that is not yet made. What remains of a cycle can still double with each member.
 */
export function planImports(graph: Graph): ImportPlan {
  const open = new Map([...graph.keys()].map((id) => [id, new Set<string>()]))
  const sizes = new Map<string, number>()
  const sizeOf = (id: string): number => sizes.get(id) ?? 0
  const settle = (id: string, limit: number, cycle: Set<string>): number => {
    const { size = 0, ids = [] } = graph.get(id) ?? {}
    const weights = new Map<string, number>()
    for (const each of ids)
      if (!open.get(id)?.has(each)) weights.set(each, (weights.get(each) ?? 0) + sizeOf(each))
    let [total, spent] = [size, size]
    for (const [each, weight] of [...weights].sort((a, b) => a[1] - b[1])) {
      if (cycle.has(each) && (spent += weight) > limit) open.get(id)?.add(each)
      else total += weight
    }
    sizes.set(id, total)
    return total
  }
  for (const group of groupsOf(graph, (from, to) => open.get(from)?.add(to))) {
    const cycle = new Set(group)
    const totals = group.map((id) => settle(id, Infinity, cycle))
    if (totals.some((total) => total > MAX_VALUES))
      for (const id of group) settle(id, CUT_DOWN_TO, cycle)
  }
  return { open, tooLarge: [...graph.keys()].filter((id) => sizeOf(id) > MAX_VALUES) }
}

/**
 * Groups the definitions that reach one another (Tarjan's algorithm, with no recursion). Each comes
 * after all that it refers to, but for the references that `onClosing` is told of.
 */
function groupsOf(graph: Graph, onClosing: (from: string, to: string) => void): string[][] {
  interface Visit {
    id: string
    next: string[]
    order: number
    low: number
    state: 'open' | 'waiting' | 'grouped'
  }
  const visits = new Map<string, Visit>()
  const [groups, waiting, stack]: [string[][], Visit[], Visit[]] = [[], [], []]
  const enter = (id: string): void => {
    const order = visits.size
    const next = [...(graph.get(id)?.ids ?? [])]
    const visit: Visit = { id, next, order, low: order, state: 'open' }
    visits.set(id, visit)
    stack.push(visit)
  }
  for (const start of graph.keys()) {
    if (!visits.has(start)) enter(start)
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const next = top.next.pop()
      if (next !== undefined) {
        const met = visits.get(next)
        if (!met) enter(next)
        else if (met.state !== 'grouped') top.low = Math.min(top.low, met.order)
        if (met?.state === 'open') onClosing(top.id, next)
        continue
      }
      stack.pop()
      top.state = 'waiting'
      waiting.push(top)
      const { order, low } = top
      const parent = stack.at(-1)
      if (parent) parent.low = Math.min(parent.low, low)
      if (low < order) continue
      const group = waiting.splice(waiting.findLastIndex((each) => each.order < order) + 1)
      for (const each of group) each.state = 'grouped'
      groups.push(group.map(({ id }) => id))
    }
  }
  return groups
}
