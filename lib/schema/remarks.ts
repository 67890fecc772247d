import { warn } from '../errors'
import { toPointer } from './pointer'

const MAX_WARNINGS = 20

/** Notes something that was corrected, or not understood, at a place in a document. */
export type Remark = (keys: string[], text: string) => void

/** Runs `read`, and warns of its remarks: once for each text, however many places it is made at. */
export function withRemarks<T>(source: string, read: (remark: Remark) => T): T {
  const places = new Map<string, Set<string>>()
  const result = read((keys, text) =>
    places.set(text, (places.get(text) ?? new Set<string>()).add(toPointer(...keys))),
  )
  const lines = [...places].slice(0, MAX_WARNINGS).map(([text, all]) => {
    const [first = ''] = all
    return `${source}, at ${first || 'its top'}${all.size > 1 ? ` and ${all.size - 1} more` : ''}: ${text}.`
  })
  if (places.size > MAX_WARNINGS)
    lines.push(
      `${source} has ${places.size - MAX_WARNINGS} more such faults, which are not listed.`,
    )
  for (const line of lines) warn('ROUTEBOOK_ODD_DOCUMENT', line)
  return result
}
