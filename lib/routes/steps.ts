import type { Pattern } from '../../types/routes'
import type { LayerRecord, Step } from './registry'

export type { Step }

export function stepInto(parent: Step | undefined, record: LayerRecord, member: number): Step {
  const steps = stepsFrom(parent, record)
  const kept = steps[member]
  if (kept) return kept
  const pattern = record.patterns?.[member]
  const known = pattern !== undefined && (parent?.known ?? true)
  const step = { parent, record, member, pattern, known, path: undefined }
  // A cycle of routers has endless ways, and clients must not be able to fill memory with them.
  if (chainOf(parent).some((above) => above.record === record)) return step
  steps[member] = step
  if (steps === record.firstSteps && record.patterns?.length === 1) record.soleStep = step
  return step
}

function stepsFrom(parent: Step | undefined, record: LayerRecord): Step[] {
  if (!record.firstSteps) {
    record.firstParent = parent
    return (record.firstSteps = [])
  }
  if (record.firstParent === parent) return record.firstSteps
  const others = (record.otherSteps ??= new WeakMap())
  let steps = others.get(parent ?? record)
  if (!steps) others.set(parent ?? record, (steps = []))
  return steps
}

/** Gives the steps that lead to a step, outermost first, and the step itself. */
export function chainOf(last: Step | undefined): Step[] {
  const chain: Step[] = []
  for (let step = last; step; step = step.parent) chain.push(step)
  return chain.reverse()
}

/** Tells a `use()` at `/`, which adds nothing to a path. */
export function isRootMount({ record, pattern }: Step): boolean {
  return !record.options.end && (pattern === '/' || pattern === '')
}

/** Gives the patterns on the way to a step, less the mounts at `/`. */
export function patternsTo(step: Step): Pattern[] {
  return chainOf(step).flatMap((each) => (isRootMount(each) ? [] : (each.pattern ?? [])))
}

/** Gives the patterns on the way to a step as one path. */
export function pathOf(step: Step): string {
  return (step.path ??= chainOf(step).reduce(append, '') || '/')
}

function append(path: string, { pattern = '', record }: Step): string {
  const keepSlash = typeof pattern !== 'string' || (record.options.strict && pattern !== '/')
  const piece = keepSlash ? String(pattern) : pattern.replace(/\/+$/, '')
  if (path.endsWith('/') && piece.startsWith('/')) return path + piece.slice(1)
  return path && !path.endsWith('/') && piece.startsWith('*') ? `${path}/${piece}` : path + piece
}
