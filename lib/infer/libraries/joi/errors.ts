import type { Machine } from '../../run/machine'
import type { Path } from '../../run/path'
import { literal, text, TRUE, unknown, type Value } from '../../run/values'
import { hidden, libraryError, message } from '../schemas/errors'
import type { Era } from './internals'

const KEY = { type: ['string', 'number'] }
const CONTEXT = {
  type: 'object',
  properties: { key: KEY, label: { type: 'string' } },
  additionalProperties: true,
}

/** Where in the data an error is. */
export function pathIn(era: Era, path: Path, machine: Machine): Value {
  return era === 10 ? text() : machine.arrayOf(unknown(KEY), path)
}

export function detailsOf(era: Era, path: Path, machine: Machine): Value {
  const context = machine.described(CONTEXT, path).map((atom) => ({ ...atom, truth: true }))
  const detail = { message: message(), path: pathIn(era, path, machine), type: text(), context }
  return machine.arrayOf(machine.object(detail, path), path, true)
}

export function joiError(era: Era, path: Path, machine: Machine): Value {
  const marks = { isJoi: TRUE, name: literal('ValidationError') }
  const details = detailsOf(era, path, machine)
  const own =
    era === 16
      ? { ...hidden(marks), _original: unknown(), details }
      : { ...marks, details, _object: unknown() }
  const annotate = machine.native('annotate', (call) => [{ path: call.path, value: text() }])
  const properties = { ...own, ...hidden({ message: message(), annotate }) }
  return libraryError({ library: 'joi' }, 'ValidationError', properties, { path, machine })
}
