import { existsSync } from 'node:fs'
import { RoutebookError } from '../errors'
import { writeAtomically } from '../files'
import { getOwn } from '../schema/json'
import { readData } from '../schema/parse'
import { toText } from '../schema/serialise'
import { count, print, printable, tell } from './output'

export interface DeliveryFlags {
  output?: string
  check?: true
}

const MAX_SHOWN = 50

export function assertCheckable({ check, output }: DeliveryFlags): void {
  if (check && !output) {
    throw new RoutebookError(
      'ROUTEBOOK_BAD_USAGE',
      '--check needs the file to check. Name it with -o.',
    )
  }
}

/** Prints data, writes it to a file, or checks that the file already says the same. */
export function deliver(data: unknown, { output, check }: DeliveryFlags): void {
  if (!output) print(toText(data))
  else if (!check) {
    writeAtomically(output, toText(data, output))
    tell(`Wrote ${output}.`)
  } else if (!existsSync(output)) {
    tell(`${output} does not exist. Run this command without --check to write it.`)
    process.exitCode = 1
  } else {
    const lines = [...differences(readData(output), data, [])]
    for (const line of lines.slice(0, MAX_SHOWN)) print(printable(line))
    const stale = `is stale, with ${count(lines.length, 'difference')}. Run this command without --check to update it`
    tell(`${output} ${lines.length > 0 ? stale : 'is up to date'}.`)
    if (lines.length > 0) process.exitCode = 1
  }
}

/** Lists the values that differ. Layout and the order of keys do not count. */
function* differences(before: unknown, after: unknown, path: string[]): Generator<string> {
  if (before === after) return
  const place = path.join(' > ') || 'the file'
  if (isHolder(before) && isHolder(after) && Array.isArray(before) === Array.isArray(after)) {
    for (const key of new Set([...Object.keys(before), ...Object.keys(after)])) {
      yield* differences(getOwn(before, key), getOwn(after, key), [...path, key])
    }
  } else if (before === undefined) yield `+ ${place}: ${brief(after)}`
  else if (after === undefined) yield `- ${place}: ${brief(before)}`
  else yield `~ ${place}: ${brief(before)} is now ${brief(after)}`
}

function isHolder(value: unknown): value is object {
  return typeof value === 'object' && value !== null
}

function brief(value: unknown): string {
  const text = JSON.stringify(value)
  return text.length > 100 ? `${text.slice(0, 99)}…` : text
}
