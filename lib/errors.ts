/** The stable `code` of an error or a warning. Those of MCP that bettermcp has keep its numbers. */
export type Code = `ROUTEBOOK_${string}` | `BMCP${string}`

/** An error whose message gives the problem, the place and the remedy. */
export class RoutebookError extends Error {
  override name = 'RoutebookError'

  constructor(
    readonly code: Code,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options)
  }
}

const MAX_REMEMBERED = 10_000
const warned = new Set<string>()

/** Emits a process warning, once for each message. */
export function warn(code: Code, message: string): void {
  if (warned.has(message)) return
  if (warned.size >= MAX_REMEMBERED) warned.clear()
  warned.add(message)
  process.emitWarning(message, { type: 'RoutebookWarning', code })
}

/** Gives the message of anything thrown. */
export function messageOf(error: unknown): string {
  // Node has no message for a connection that failed at each of a host's addresses.
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0])
  return error instanceof Error ? error.message : String(error)
}

/** Names a wrong argument for a message: `a number`, `null`, `the string "x"`. */
export function describeValue(value: unknown): string {
  if (value === null || value === undefined) return String(value)
  if (typeof value === 'string') return `the string ${JSON.stringify(value)}`
  if (Array.isArray(value)) return 'an array'
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`
}
