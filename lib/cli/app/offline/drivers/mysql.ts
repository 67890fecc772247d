import type { Driver } from '../driver'
import { intercept, membersOf, parseLeniently, prototypeOf, type Members } from '../patch'
import { mysqlServer } from '../protocols/mysql'

export const mysql: Driver = {
  packages: ['mysql', 'mysql2'],
  protocol: mysqlServer,
  adapt: {
    mysql({ load }) {
      skipTls(load('lib/Connection.js'), 'connect')
      allowNoConfig(load('.'))
    },
    mysql2({ load }) {
      skipTls(load('lib/connection.js'), 'addCommand')
      allowNoConfig(load('.'))
      allowNoConfig(load('promise.js'))
      parseLeniently(load('lib/connection_config.js'), 'parseUrl', 'mysql://localhost')
    },
  },
}

/** Both would check the certificate of a server that has none. */
function skipTls(connectionType: Members, firstMethod: string): void {
  intercept(prototypeOf(connectionType), firstMethod, (call, args, connection) => {
    membersOf(connection.config).ssl = false
    return call(...args)
  })
}

function allowNoConfig(exports: Members): void {
  for (const name of ['createConnection', 'createPool'])
    intercept(exports, name, (create, [config]) => create(config ?? {}))
}
