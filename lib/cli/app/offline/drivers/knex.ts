import type { Driver } from '../driver'
import { intercept, membersOf, prototypeOf, resolveWith, type Members } from '../patch'
import { rowsFor } from '../sql-rows'

const NO_BATCH = [0, []]

/** Is cut off above its dialects, so that none opens a server or a SQLite file. */
export const knex: Driver = {
  packages: ['knex'],
  adapt: {
    knex({ load }) {
      const client = prototypeOf(load('lib/client.js'))
      for (const name of ['initializeDriver', 'initializePool'])
        intercept(client, name, () => undefined)
      resolveWith(client, {
        acquireConnection: { __knexUid: 'offline' },
        releaseConnection: undefined,
        query: {},
      })
      const runner = prototypeOf(load('lib/execution/runner.js', 'lib/runner.js'))
      intercept(runner, 'query', (_, [query], self) =>
        Promise.resolve(resultOf(membersOf(query), membersOf(self.client).dialect)),
      )
      const { Migrator } = load('lib/migrations/migrate/Migrator.js', 'lib/migrate/Migrator.js')
      resolveWith(prototypeOf(Migrator), {
        latest: NO_BATCH,
        up: NO_BATCH,
        down: NO_BATCH,
        to: NO_BATCH,
        before: NO_BATCH,
        rollback: NO_BATCH,
        list: [[], []],
        status: 0,
        currentVersion: 'none',
      })
      const seeder = prototypeOf(load('lib/migrations/seed/Seeder.js', 'lib/seed/Seeder.js'))
      resolveWith(seeder, { run: [[]] })
    },
  },
}

function resultOf({ method, sql, output }: Members, dialect: unknown): unknown {
  const rows = rowsFor(String(sql))
  // hasTable() and its like have a function that reads the response.
  if (output) return false
  if (method === 'first') return rows[0]
  if (method === 'update' || method === 'del') return 0
  // raw() gives what the dialect's own driver does.
  if (method === 'raw' && dialect === 'postgresql') return { rows, rowCount: rows.length }
  return method === 'raw' && dialect === 'mysql' ? [rows, []] : rows
}
