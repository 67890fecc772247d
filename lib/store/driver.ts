import { lazy } from '../lazy'
import { requirePeer } from '../peer'

export type Value = string | number | null

export interface Statement {
  all(values: Value[]): unknown[]
  run(values: Value[]): { changes: number | bigint }
}

/** What routebook needs of SQLite, which both drivers have. */
export interface Connection {
  exec(sql: string): void
  prepare(sql: string): Statement
  close(): void
}

interface BuiltIn extends Omit<Connection, 'prepare'> {
  prepare(sql: string): {
    all(...values: Value[]): unknown[]
    run(...values: Value[]): { changes: number | bigint }
  }
}

/** Gives the function that opens a file: with `node:sqlite` where Node has it, else with libsql. */
export const driver = lazy((): ((file: string) => Connection) => {
  const builtIn = process.getBuiltinModule('node:sqlite') as
    { DatabaseSync: new (file: string) => BuiltIn } | undefined
  if (!builtIn) {
    const Database = requirePeer('libsql', '', `A database on Node ${process.versions.node}`)
    return (file) => new (Database as new (file: string) => Connection)(file)
  }
  return (file) => {
    const database = new builtIn.DatabaseSync(file)
    return {
      exec: (sql) => database.exec(sql),
      close: () => database.close(),
      prepare(sql) {
        const statement = database.prepare(sql)
        return {
          all: (values) => statement.all(...values),
          run: (values) => statement.run(...values),
        }
      },
    }
  }
})
