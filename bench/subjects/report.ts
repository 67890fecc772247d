import { createServer, type RequestListener } from 'node:http'
import type { AddressInfo } from 'node:net'

const times: number[] = []

export function noteTime(ms: number): void {
  times.push(ms)
}

function medianMicroseconds(): number {
  const sorted = times.splice(0).sort((a, b) => a - b)
  return (sorted[sorted.length >> 1] ?? NaN) * 1000
}

/** Serves on loopback, and answers the parent process's questions with a measurement. */
export function serve(
  listener: RequestListener,
  measurement: () => number = medianMicroseconds,
): void {
  const server = createServer(listener).listen(0, '127.0.0.1', () => {
    report((server.address() as AddressInfo).port, measurement)
  })
}

/** The same for a server that is already listening. */
export function report(port: number, measurement: () => number): void {
  process.send?.(port)
  process.on('message', () => process.send?.(measurement())).on('disconnect', () => process.exit())
}

/** The heap that is still in use after a collection, in MB. */
export function heapInUse(): number {
  globalThis.gc?.()
  return process.memoryUsage().heapUsed / 1e6
}

/** Prints the time that some work takes and the memory that stays in use after it. */
export async function printCost(work: () => unknown): Promise<void> {
  const before = heapInUse()
  const started = performance.now()
  const result: unknown = await work()
  const ms = performance.now() - started
  console.log(JSON.stringify({ ms, mb: heapInUse() - before, kept: typeof result }))
}
