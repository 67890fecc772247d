const SIGNALS = ['SIGINT', 'SIGTERM'] as const
/** How long another process's lock may hold up the end, in milliseconds. */
const WAIT = 2000

const writers = new Set<(wait: number) => void>()

/**
 * Has `write` called at the first SIGINT or SIGTERM, after which the process goes on or ends as it
 * would have. Gives the function that takes this back.
 */
export function writeAtSignal(write: (wait: number) => void): () => void {
  if (writers.size === 0) {
    for (const signal of SIGNALS) process.prependListener(signal, routebookLastWrite)
    process.on('newListener', stayFirst)
  }
  writers.add(write)
  return () => {
    if (!writers.delete(write) || writers.size > 0) return
    for (const signal of SIGNALS) process.off(signal, routebookLastWrite)
    process.off('newListener', stayFirst)
  }
}

/** It leaves before the others run, since some end the process only if they listen alone. */
function routebookLastWrite(signal: NodeJS.Signals): void {
  process.off(signal, routebookLastWrite)
  try {
    for (const write of writers) write(WAIT)
  } finally {
    if (process.listenerCount(signal) === 0) process.kill(process.pid, signal)
  }
}

/** A `once` listener that ran first would be gone, and the signal would seem to be nobody's. */
function stayFirst(event: string | symbol, listener: { name: string }): void {
  const signal = SIGNALS.find((each) => each === event)
  // By name, so that two copies of routebook do not keep overtaking each other.
  if (!signal || listener.name === routebookLastWrite.name) return
  process.nextTick(() => {
    if (process.listeners(signal).indexOf(routebookLastWrite) > 0)
      process.off(signal, routebookLastWrite).prependListener(signal, routebookLastWrite)
  })
}
