import { variantsOf } from '../routes/patterns/variants'
import { pathOf, type Step } from '../routes/steps'
import type { Spelling } from './question'

export function spellingsOf(step: Step): Spelling[] {
  const mountDepth = step.parent ? pathOf(step.parent).split('/').filter(Boolean).length : 0
  return (variantsOf(step) ?? []).map((variant) => ({
    outline: variant.map((part) => (part.type === 'text' ? part.value : '{}')).join('') || '/',
    names: variant.flatMap((part) => (part.type === 'text' ? [] : part.name)),
    mountDepth,
  }))
}
