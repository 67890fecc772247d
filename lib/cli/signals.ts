const SIGNALS = ['SIGINT', 'SIGTERM'] as const
/** npx passes on the Ctrl+C that the terminal has already sent, so one press can come twice. */
const ECHO = 150

/** Calls `stop` at Ctrl+C, and quits at a second. Gives the function that ends this. */
export function onInterrupt(stop: () => void): () => void {
  let first: number | undefined
  const release = (): void => {
    for (const signal of SIGNALS) process.off(signal, handle)
  }
  const handle = (signal: NodeJS.Signals): void => {
    if (first === undefined) {
      first = Date.now()
      stop()
    } else if (Date.now() - first > ECHO) {
      release()
      process.kill(process.pid, signal)
    }
  }
  for (const signal of SIGNALS) process.on(signal, handle)
  return release
}
