import type { Driver } from '../driver'
import { intercept, isMethod, parseLeniently, prototypeOf } from '../patch'
import { postgres } from '../protocols/postgres'
import { refusal } from '../refusal'

export const pg: Driver = {
  packages: ['pg', 'pg-pool', 'pg-connection-string', 'libpq'],
  protocol: postgres,
  prepare() {
    delete process.env.NODE_PG_FORCE_NATIVE
  },
  adapt: {
    // The native client has the same interface, but no socket of Node's.
    pg({ load }) {
      Object.defineProperty(load('.'), 'native', { value: load('.') })
    },
    'pg-connection-string'({ load }) {
      parseLeniently(load('.'), 'parse', 'postgres://localhost')
    },
    // This is what pg-native connects through, where an app uses it without pg.
    libpq({ load }) {
      const client = prototypeOf(load('.'))
      intercept(client, 'connect', (_, args) => {
        const callback = args.at(-1)
        if (isMethod(callback)) setImmediate(callback, refusal('PostgreSQL'))
      })
      intercept(client, 'connectSync', () => {
        throw refusal('PostgreSQL')
      })
    },
  },
}
