// What the packages that parse multipart bodies share.
import type { JsonObject } from '../../schema/json'
import { keyOf } from '../run/facts'
import { GETTER, give, type Call, type Machine } from '../run/machine'
import type { Path } from '../run/path'
import { text, type Value } from '../run/values'

/** The length of binary content is its number of bytes. */
export function fileSchema(maxSize: unknown): JsonObject {
  return {
    type: 'string',
    format: 'binary',
    ...(Number.isFinite(maxSize) && { maxLength: maxSize }),
  }
}

export function noteUploads(fields: JsonObject, { findings }: Machine): void {
  findings.uploads = { ...findings.uploads, ...fields }
}

export function textFields(...names: string[]): Record<string, Value> {
  return Object.fromEntries(names.map((name) => [name, text()]))
}

/** Gives a file as a part of the request, so that a test of it tells whether it is required. */
export function sentFile(
  names: string[],
  properties: Record<string, Value>,
  path: Path,
  machine: Machine,
): Value {
  const from = keyOf('files', ...names)
  const file = machine.input(from)
  // A test of `req.file?.path` is one of the file.
  for (const [name, value] of Object.entries(properties))
    machine.assign(
      file,
      name,
      value.map((atom) => ({ ...atom, from })),
      path,
    )
  return file
}

/**
 * Sets `req.file` or `req.files`. A parser in `use()` is on the way of every operation, so there
 * `onUse` waits until the operation's own code reads the files.
 */
export function provide(name: string, files: Value, onUse: (path: Path) => void, call: Call): void {
  const { machine, path } = call
  if (machine.stage !== 'shared') onUse(path)
  const getter = machine.native(GETTER, (reading) => {
    if (isOperationsOwn(machine)) onUse(reading.path)
    return give(reading, files)
  })
  machine.assign(machine.req, name, machine.stage === 'shared' ? getter : files, path)
}

export function isOperationsOwn({ stage }: Machine): boolean {
  return stage === 'own' || stage === 'last' || stage === 'earlier'
}
