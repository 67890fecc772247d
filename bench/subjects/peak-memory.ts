// Is preloaded into every Node process of a command, and notes the most memory that each one held.
import { appendFileSync } from 'node:fs'
import { isMainThread } from 'node:worker_threads'

const file = process.env.PEAK_MEMORY_FILE
if (file && isMainThread) {
  const note = (): void => appendFileSync(file, `${process.resourceUsage().maxRSS}\n`)
  const kill = process.kill.bind(process)
  process.on('exit', note)
  // The CLI's child ends itself with a signal, which runs no exit handler.
  process.kill = (pid, signal) => {
    if (pid === process.pid) note()
    return kill(pid, signal)
  }
}
