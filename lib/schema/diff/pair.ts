import type { Claim } from './claim'
import type { View } from './flat-schema'

/** Whether the API reads a value or writes it. A narrower schema breaks the first, a wider the second. */
export type Flow = 'request' | 'response'

/** One difference of two schemas: whether the new one refuses what the old took, takes more, or both. */
export interface Shift {
  narrower: boolean
  wider: boolean
  message: string
  /** It is taken to go both ways, for want of a way to tell. */
  unjudged?: true
}

export interface Mode {
  flow: Flow
  /** The side whose values the other must accept. It follows the flow, but turns under `not`. */
  sender: 'old' | 'now'
  /** Under a condition, a value has properties that the condition does not declare. */
  isStrict: boolean
}

/** What a rule is given to compare an old schema with a new one. */
export interface Pair extends Mode {
  old: View
  now: View
  /** That the receiver accepts every value of the sender. */
  claim: Claim
  /** Lists a difference, which fails the claim if it goes the wrong way. */
  note: (shift: Shift, at?: string) => void
  /** Lists a difference that has no bearing on the claim. */
  remark: (breaking: boolean, message: string, at?: string) => void
  /** Compares two schemas below these. The claim needs theirs. */
  descend: (at: string, old: unknown[], now: unknown[], mode?: Partial<Mode>) => void
  /** Gives the claim of two other views, whose differences are not listed. */
  ask: (old: View, now: View, mode?: Partial<Mode>) => Claim
  /** Lists the differences of two other views as this pair's own. */
  adopt: (old: View, now: View) => void
  /** Runs a function once every claim is settled. */
  later: (report: () => void) => void
  newClaim: () => Claim
}

/** Puts the old and the new in the order of sender and receiver, or back. */
export function bySender<T>({ sender }: Mode, old: T, now: T): [T, T] {
  return sender === 'old' ? [old, now] : [now, old]
}

export function turned({ sender }: Mode): Partial<Mode> {
  return { sender: sender === 'old' ? 'now' : 'old' }
}

export function unjudged(message: string): Shift {
  return { narrower: true, wider: true, message, unjudged: true }
}

/** The shift of a constraint that only one side has. */
export function presence(what: string, isAdded: boolean): Shift {
  const message = `${what} was ${isAdded ? 'added' : 'removed'}`
  return { narrower: isAdded, wider: !isAdded, message }
}

/** Requires two schemas to accept the same values, where no other change can be judged. */
export function requireSame(pair: Pair, old: View, now: View, message: string): void {
  const claims = (['old', 'now'] as const).map((sender) =>
    pair.claim.needs(pair.ask(old, now, { sender, isStrict: true })),
  )
  pair.later(() => {
    if (claims.some((each) => each.hasFailed)) pair.note(unjudged(message))
  })
}
