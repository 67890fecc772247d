// https://www.postgresql.org/docs/current/protocol-message-formats.html
import type { Protocol } from '../driver'
import { isSelect, rowsFor } from '../sql-rows'

const SSL_REQUEST = 80877103
const INTEGER_TYPE = 23
const READY = message('Z', 'I')

/** A PostgreSQL server that lets anyone in, holds nothing and keeps nothing. */
export const postgres: Protocol = ({ send, hangUp }) => {
  let hasStarted = false
  const statements = new Map<string, string>()
  let bound = ''

  const answer = (type: string, [first = '', second = '']: string[]): void => {
    if (type === 'Q') send(Buffer.concat([describe(first), execute(first), READY]))
    else if (type === 'P') {
      statements.set(first, second)
      send(message('1'))
    } else if (type === 'B') {
      bound = statements.get(second) ?? ''
      send(message('2'))
    } else if (type === 'D') send(describe(bound))
    else if (type === 'E') send(execute(bound))
    else if (type === 'C') send(message('3'))
    else if (type === 'S') send(READY)
    else if (type === 'X') hangUp()
  }

  return (received) => {
    // Only the opening messages have no type byte.
    const start = hasStarted ? 1 : 0
    if (received.length < start + 4) return 0
    const length = start + received.readInt32BE(start)
    if (received.length < length) return 0
    if (hasStarted)
      answer(received.toString('latin1', 0, 1), received.toString('utf8', 5, length).split('\0', 2))
    else if (received.readInt32BE(4) === SSL_REQUEST) send('S')
    else {
      hasStarted = true
      const version = message('S', 'server_version\0', '16.0\0')
      send(Buffer.concat([message('R', int(4, 0)), version, READY]))
    }
    return length
  }
}

function describe(sql: string): Buffer {
  const [name] = Object.keys(rowsFor(sql)[0] ?? {})
  if (name === undefined) return message('T', int(2, 0))
  const noTable = Buffer.alloc(6)
  const asText = [int(4, INTEGER_TYPE), int(2, 4), int(4, -1), int(2, 0)]
  return message('T', int(2, 1), `${name.toLowerCase()}\0`, noTable, ...asText)
}

function execute(sql: string): Buffer {
  const rows = rowsFor(sql).map(() => message('D', int(2, 1), int(4, 1), '0'))
  const verb = isSelect(sql) ? 'SELECT' : (/\w+/.exec(sql)?.[0] ?? 'SELECT').toUpperCase()
  return Buffer.concat([...rows, message('C', `${verb} ${rows.length}\0`)])
}

function message(type: string, ...parts: (Buffer | string)[]): Buffer {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)))
  return Buffer.concat([Buffer.from(type), int(4, body.length + 4), body])
}

function int(size: number, value: number): Buffer {
  const bytes = Buffer.alloc(size)
  bytes.writeIntBE(value, 0, size)
  return bytes
}
