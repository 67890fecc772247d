import { Unreadable } from './mismatch'
import { parseJson } from './value'

// https://spec.openapis.org/oas/v3.2.0#sequential-media-types

const RECORD_SEPARATOR = '\x1e'

/** Tells JSON Lines, NDJSON and JSON text sequences. */
export function isSequenceType(essence: string): boolean {
  return /[/+](?:x-)?(?:jsonl|jsonlines|ndjson|json-seq)$/.test(essence)
}

/** Gives the items of a sequence as an array, or an `Unreadable`. */
export function parseSequence(text: string, essence: string): unknown {
  const records = text.split(essence.endsWith('json-seq') ? RECORD_SEPARATOR : '\n')
  const items = records.filter((record) => record.trim() !== '').map(parseJson)
  const broken = items.findIndex((item) => item instanceof Unreadable)
  const item = items[broken]
  return item instanceof Unreadable ? new Unreadable((at) => item.at(`${at}/${broken}`)) : items
}
