// Is loaded in place of a Prisma client that was never generated.
import type { Members } from '../patch'
import { clientClass } from './client'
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

/** Any other name can be called, constructed, extended or put after `instanceof`. */
const Prisma = new Proxy(known, {
  get(_, name): unknown {
    if (typeof name === 'symbol' || name === 'then') return undefined
    return (known[name] ??= name.endsWith('Error')
      ? class extends Error {}
      : function () {
          return {}
        })
  },
})

export = { ...enums, $Enums: enums, Prisma, PrismaClient: clientClass() }
