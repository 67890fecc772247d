import type { Driver } from '../driver'
import { intercept, membersOf, prototypeOf, resolveWith, type Members } from '../patch'
import { rowsFor } from '../sql-rows'

/** Where the type was to come from an unset variable, the first whose driver is installed is taken. */
const USUAL_TYPES = ['postgres', 'mysql', 'better-sqlite3', 'sqlite', 'mssql', 'mongodb']

/** Its own start-up still runs and builds the entities' metadata, but on a driver that is cut off. */
export const typeorm: Driver = {
  packages: ['typeorm'],
  adapt: {
    typeorm({ load }) {
      const factory = prototypeOf(load('driver/DriverFactory.js').DriverFactory)
      intercept(factory, 'create', (create, [source]) => {
        const options = membersOf(membersOf(source).options)
        const driver = membersOf(
          options.type ? create(source) : guessDriver(options, () => create(source)),
        )
        // MongoDB's repositories use the client itself, which has an entry of its own.
        if (options.type !== 'mongodb') cutOff(driver)
        return driver
      })
      const { DataSource, Connection } = load(
        'data-source/DataSource.js',
        'connection/Connection.js',
      )
      resolveWith(prototypeOf(DataSource ?? Connection), {
        synchronize: undefined,
        dropDatabase: undefined,
        runMigrations: [],
        undoLastMigration: undefined,
        showMigrations: false,
      })
    },
  },
}

function guessDriver(options: Members, create: () => unknown): unknown {
  for (const type of USUAL_TYPES) {
    options.type = type
    try {
      return create()
    } catch {
      // Its package is not installed.
    }
  }
  options.type = undefined
  return create()
}

function cutOff(driver: Members): void {
  const skip = (): Promise<void> => Promise.resolve()
  Object.assign(driver, { connect: skip, afterConnect: skip, disconnect: skip })
  // It would have asked the server, and MySQL entities are refused without one.
  driver.database ??= 'offline'
  const create = driver.createQueryRunner as (mode: unknown) => object
  driver.createQueryRunner = (mode: unknown) =>
    Object.assign(create.call(driver, mode), {
      connect: skip,
      startTransaction: skip,
      commitTransaction: skip,
      rollbackTransaction: skip,
      query(sql: string, _: unknown, isStructured?: boolean) {
        const records = rowsFor(sql)
        return Promise.resolve(isStructured ? { records, raw: records, affected: 0 } : records)
      },
    })
}
