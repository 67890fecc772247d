import { createHash } from 'node:crypto'

/** Most scripts may return nothing, but Bull and BullMQ go through what their check for stalled jobs gives. */
const RESULTS: [RegExp, [][]][] = [
  [/return stalled\s*$/, []],
  [/return \{failed, ?stalled\}\s*$/, [[], []]],
]
const scripts = new Map<string, string>()

/** Keeps a Lua script, and gives the hash that it is then run by. */
export function loadScript(source: string): string {
  const hash = createHash('sha1').update(source).digest('hex')
  scripts.set(hash, source)
  return hash
}

export function resultOfScript(hash: string): [][] | undefined {
  return RESULTS.find(([ending]) => ending.test(scripts.get(hash) ?? ''))?.[1]
}
