import type { Driver } from '../driver'
import { intercept, membersOf, prototypeOf, type Members } from '../patch'
import { rowsFor } from '../sql-rows'

/** Is all that a dialect asks of its driver before it connects. */
const NO_DRIVER = { verbose: () => ({}) }

/** Is cut off above its dialects, so that none opens a server or a SQLite file. */
export const sequelize: Driver = {
  packages: ['sequelize'],
  adapt: {
    sequelize({ load, replaceExports }) {
      const Sequelize = load('.')
      // Where it has a promise library of its own, it calls that library's methods on these.
      const promises = (Sequelize.Promise ?? Promise) as PromiseConstructor
      const instance = prototypeOf(Sequelize)
      intercept(instance, 'query', (_, [sql, options]) =>
        promises.resolve(resultOf(String(membersOf(sql).query ?? sql), membersOf(options))),
      )
      for (const owner of [instance, Sequelize.Model])
        intercept(owner, 'sync', (_, __, self) => promises.resolve(self))

      const Lenient: unknown = new Proxy(Sequelize as unknown as new () => object, { construct })
      Object.assign(Sequelize, { Sequelize: Lenient, default: Lenient })
      replaceExports('.', Lenient)

      function construct(
        type: new () => object,
        args: unknown[],
        subtype: new () => object,
      ): object {
        let made: Members
        try {
          made = membersOf(Reflect.construct(type, args, subtype))
        } catch {
          // The URL or the dialect was to come from an unset variable, or the driver is not built.
          const options = membersOf(args.findLast((arg) => typeof arg === 'object'))
          const safe = {
            ...options,
            dialect: options.dialect || 'postgres',
            dialectModule: NO_DRIVER,
          }
          made = membersOf(Reflect.construct(type, [safe], subtype))
        }
        // It would have asked the server, and writes some queries by the answer.
        membersOf(made.options).databaseVersion ||= '99.0.0'
        // A transaction takes a connection even though its queries do not use it.
        Object.assign(membersOf(made.connectionManager), {
          getConnection: () => promises.resolve({}),
          releaseConnection: () => promises.resolve(),
          destroyConnection: () => promises.resolve(),
        })
        return made
      }
    },
  },
}

function resultOf(sql: string, { type, plain, model, instance }: Members): unknown {
  const rows = rowsFor(sql)
  if (plain) return rows[0] ?? null
  switch (type ?? (model ? 'SELECT' : 'RAW')) {
    case 'RAW':
      return [rows, {}]
    case 'INSERT':
      return [withKey(membersOf(instance)), 1]
    case 'UPDATE':
    case 'UPSERT':
      return [instance, 1]
    case 'BULKUPDATE':
    case 'BULKDELETE':
      return 0
    default:
      return rows
  }
}

/** findOrCreate() takes a row with no key for one that already existed. */
function withKey(instance: Members): Members {
  const { autoIncrementAttribute: key } = membersOf(instance.constructor)
  if (typeof key === 'string') membersOf(instance.dataValues)[key] ??= 1
  return instance
}
