import type { Exchange } from '../../../types/traffic'
import type { Store } from '../../store/store'
import { renameTool, writeCalls, type AgentCall } from '../agent/call'
import { Recorder, type Watch } from '../agent/recorder'
import type { KnownPaths } from '../learn/known-paths'
import type { Enums } from '../learn/closed-sets'
import { isTelling } from '../learn/count-exchange'
import { Learner } from '../learn/guess-operations'
import { touchSession, type Session } from './sessions'
import { writeSummary } from './summary-rows'
import { splitKey } from '../learn/summary'

const MAX_CALLS = 100_000

/** What one session has learned and recorded, and how much of that is stored. It has one writer. */
export class Capture {
  readonly learner: Learner
  /** Only for a session whose consumer is an agent. */
  readonly recorder: Recorder | undefined
  private calls: AgentCall[] = []
  private droppedCalls = 0
  private stored = { samples: 0, dropped: 0, calls: 0 }

  constructor(consumer: Session['consumer'], enums: Enums, known?: KnownPaths) {
    this.learner = new Learner(enums, known)
    if (consumer !== 'agent') return
    this.recorder = new Recorder((call) => {
      if (this.stored.calls + this.calls.length < MAX_CALLS) this.calls.push(call)
      else this.droppedCalls++
    })
  }

  observe(exchange: Exchange, watch: Watch | undefined, at: number): void {
    const { method, url, status, response = {} } = exchange
    const key = this.learner.observe(exchange)
    if (!watch) return
    // A path that has only been refused is anyone's text.
    const tool = key && this.learner.has(key) ? key : `${method} (unknown path)`
    watch.end(
      status,
      response,
      at,
      isTelling(method, status) ? [tool, this.learner.templateOf(url)[1]] : undefined,
    )
  }

  /** Stores what is new. Gives the session as it then is, or undefined if it has been deleted. */
  save(store: Store, id: string, droppedBefore = 0): Session | undefined {
    const { summaries, changed, samples } = this.learner
    const dropped = droppedBefore + this.learner.dropped + this.droppedCalls
    const session = store.write(() => {
      const found = touchSession(
        store,
        id,
        samples - this.stored.samples,
        dropped - this.stored.dropped,
      )
      if (!found) return undefined
      writeCalls(store, id, this.stored.calls, this.calls)
      for (const key of changed) {
        writeSummary(store, found, key, summaries.get(key))
        if (!this.recorder || summaries.has(key)) continue
        const [method, path] = splitKey(key)
        renameTool(store, id, key, `${method} ${this.learner.templateOf(path)[0]}`)
      }
      return found
    })
    this.stored = { samples, dropped, calls: this.stored.calls + this.calls.length }
    this.calls = []
    changed.clear()
    return session
  }
}
