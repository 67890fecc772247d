// Is loaded in place of a Prisma client that was never generated.
import type { Members } from '../patch'
import { clientClass, withFallback } from './client'
import { enumOf, readSchema } from './schema'

const { enums, models } = readSchema()
const same = (value: unknown): unknown => value

const known: Members = {
  ModelName: enumOf(models),
  SortOrder: enumOf(['asc', 'desc']),
  dmmf: { datamodel: { models: [], enums: [] } },
  validator: () => same,
  defineExtension: same,
  getExtensionContext: same,
}

const errorClass = (name: string): unknown =>
  Object.defineProperty(class extends Error {}, 'name', { value: name })

// The reader tells by these which branch of an error handler a failure takes.
for (const kind of ['KnownRequest', 'UnknownRequest', 'Validation', 'Initialization', 'RustPanic'])
  known[`PrismaClient${kind}Error`] = errorClass(`PrismaClient${kind}Error`)

/** Any other name can be called, constructed, extended or put after `instanceof`. */
const Prisma = withFallback(known, (name) => {
  if (name === 'then') return undefined
  return (known[name] = name.endsWith('Error')
    ? errorClass(name)
    : function () {
        return {}
      })
})

export = { ...enums, $Enums: enums, Prisma, PrismaClient: clientClass() }
