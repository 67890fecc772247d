import { messageOf, warn } from '../../errors'

const MAX_JOBS = 1000
const MAX_BYTES = 16 * 1024 * 1024
/** How long one turn may hold the event loop, in milliseconds. */
const SLICE = 4
/** Jobs are gathered for this long, since many in a row run faster than each between two requests. */
const GATHER = 10

/** Learning that waits until the responses have gone. What does not fit is dropped and counted. */
export class Queue {
  dropped = 0
  private readonly jobs: [job: () => void, bytes: number][] = []
  private bytes = 0
  private isScheduled = false

  add(job: () => void, bytes: number): void {
    if (this.jobs.length >= MAX_JOBS || this.bytes + bytes > MAX_BYTES) {
      this.dropped++
      return
    }
    this.jobs.push([job, bytes])
    this.bytes += bytes
    this.schedule(GATHER)
  }

  /** Does what is waiting, for at most some milliseconds. */
  drain(limit = Infinity): void {
    const deadline = performance.now() + limit
    for (let next = this.jobs.shift(); next; next = this.jobs.shift()) {
      this.bytes -= next[1]
      try {
        next[0]()
      } catch (error) {
        this.dropped++
        warn('ROUTEBOOK_LEARNING_FAILED', `A sample was dropped: ${messageOf(error)}`)
      }
      if (performance.now() > deadline) return
    }
  }

  private schedule(delay: number): void {
    if (this.isScheduled || this.jobs.length === 0) return
    this.isScheduled = true
    setTimeout(() => {
      this.isScheduled = false
      this.drain(SLICE)
      this.schedule(0)
    }, delay).unref()
  }
}
