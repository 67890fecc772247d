import { groupBy } from '../../group'
import type { AgentCall } from './call'
import { intentOf, isWrite, type Intent } from './intent'

/** A read checks a write if it is one of the next few calls, and comes soon. */
const LOOP_CALLS = 5
const LOOP_TIME = 60_000

export type Cause =
  'retry' | 'polling' | 'rediscovery' | 'duplicate-write' | 'unrelated-write' | 'repeat'

/** A call with what can be said of it. */
export interface Judged extends AgentCall, Intent {
  /** Its place in the session, from 1. */
  number: number
  /** The write that it reads back. */
  verifies?: Judged
  /** The earlier call that had made it needless, and the likely reason why it was made. */
  repeats?: { earlier: Judged; cause: Cause }
}

/** Marks the calls that read a write back, and those that repeat another to no gain. */
export function judge(calls: AgentCall[]): Judged[] {
  const judged = calls.map((call, index): Judged => ({
    ...call,
    ...intentOf(call.tool),
    number: index + 1,
  }))
  for (const conversation of groupBy(judged, (call) => call.conversation).values()) {
    markLoops(conversation)
    markRepeats(conversation)
  }
  return judged
}

function markLoops(calls: Judged[]): void {
  const checked = new Set<Judged>()
  calls.forEach((read, index) => {
    if (read.verb !== 'read') return
    const write = calls.slice(Math.max(0, index - LOOP_CALLS), index).findLast((each) => {
      if (!isWrite(each) || each.failed || checked.has(each) || read.at - each.at > LOOP_TIME)
        return false
      const ids = [...each.asked, ...each.given]
      const isSame =
        read.asked.length === 0 || ids.length === 0 || read.asked.some((id) => ids.includes(id))
      return each.resource === read.resource && isSame
    })
    if (!write) return
    checked.add(write)
    read.verifies = write
  })
}

function markRepeats(calls: Judged[]): void {
  /** Each call's latest twin, with the latest write before that twin and its run of equal answers. */
  const twins = new Map<string, { call: Judged; write: Judged | undefined; run: Judged[] }>()
  const writes = new Map<string, Judged>()
  let write: Judged | undefined
  for (const call of calls) {
    const key = `${call.tool} ${call.input}`
    const twin = twins.get(key)
    const isQuiet = twin?.write === write
    const isStale = !!twin && (writes.get(call.resource)?.number ?? 0) > twin.call.number
    const cause = twin && !call.verifies && !isStale ? causeOf(call, twin.call, isQuiet) : undefined
    if (twin && cause) call.repeats = { earlier: twin.call, cause }
    else if (twin && isQuiet && call.output !== twin.call.output) {
      // The answer has changed by itself, so the calls before were waiting for that.
      for (const { repeats } of twin.run) if (repeats?.cause === 'repeat') repeats.cause = 'polling'
    }
    if ((isWrite(call) || call.verb === 'other') && !call.failed)
      writes.set(call.resource, (write = call))
    const run = twin && cause ? twin.run : []
    run.push(call)
    twins.set(key, { call, write, run })
  }
}

function causeOf(call: Judged, earlier: Judged, isQuiet: boolean): Cause | undefined {
  if (earlier.failed || call.failed) return earlier.failed && call.failed ? 'retry' : undefined
  if (call.verb === 'protocol') return 'rediscovery'
  if (isWrite(call)) return 'duplicate-write'
  if (call.output === '' || call.output !== earlier.output) return undefined
  return isQuiet ? 'repeat' : 'unrelated-write'
}
