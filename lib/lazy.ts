/** Defers work, mostly a `require`, to its first use, so that start-up does not pay for it. */
export function lazy<T>(load: () => T): () => T {
  let value: T | undefined
  return () => (value ??= load())
}
