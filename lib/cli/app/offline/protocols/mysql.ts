// https://dev.mysql.com/doc/dev/mysql-server/latest/PAGE_PROTOCOL.html
import type { Protocol } from '../driver'
import { isSelect, rowsFor } from '../sql-rows'

const COMMAND = { quit: 0x01, query: 0x03, prepare: 0x16, execute: 0x17, closeStatement: 0x19 }
const UTF8 = 45
const INTEGER_TYPE = 3
const OK = bytes([0, 0, 0, 2, 0, 0, 0])
const END = bytes([0xfe, 0, 0, 2, 0])
/** Protocol 4.1 with a native password, and neither TLS nor compression. */
const CAPABILITIES = { low: [0x0f, 0xa2], high: [0x0b, 0x00] }
const GREETING = bytes(
  [10],
  '8.0.0\0',
  [1, 0, 0, 0],
  'saltsalt\0',
  CAPABILITIES.low,
  [UTF8, 2, 0],
  CAPABILITIES.high,
  [21],
  Buffer.alloc(10),
  'saltsaltsalt\0',
  'mysql_native_password\0',
)

/** A MySQL server that lets anyone in, holds nothing and keeps nothing. */
export const mysqlServer: Protocol = ({ send, hangUp }) => {
  const statements: string[] = []
  const reply = (sequence: number, packets: Buffer[]): void => {
    for (const [index, body] of packets.entries())
      send(bytes(int(3, body.length), [sequence + index], body))
  }
  const answer = (body: Buffer): Buffer[] => {
    switch (body[0]) {
      case COMMAND.query:
        return result(body.toString('utf8', 1), bytes(text('0')))
      case COMMAND.prepare:
        return prepared(statements.push(body.toString('utf8', 1)), body.toString('utf8', 1))
      case COMMAND.execute:
        return result(statements[body.readUInt32LE(1) - 1] ?? '', bytes([0, 0], int(4, 0)))
      case COMMAND.closeStatement:
        return []
      case COMMAND.quit:
        hangUp()
        return []
      default:
        return [OK]
    }
  }

  reply(0, [GREETING])
  return (received) => {
    const length = received.length < 4 ? Infinity : 4 + received.readUIntLE(0, 3)
    if (received.length < length) return 0
    // A command starts a sequence, whereas the login continues the greeting's.
    const sequence = received.readUInt8(3)
    reply(sequence + 1, sequence === 0 ? answer(received.subarray(4, length)) : [OK])
    return length
  }
}

function result(sql: string, row: Buffer): Buffer[] {
  if (!isSelect(sql)) return [OK]
  const rows = rowsFor(sql)
  const [name = 'value'] = Object.keys(rows[0] ?? {})
  return [bytes([1]), column(name), END, ...rows.map(() => row), END]
}

/** A client refuses to send more values than the statement is said to take. */
function prepared(id: number, sql: string): Buffer[] {
  const parameters = (sql.match(/\?/g) ?? []).map(column)
  const head = bytes([0], int(4, id), int(2, 0), int(2, parameters.length), Buffer.alloc(3))
  return parameters.length > 0 ? [head, ...parameters, END] : [head]
}

function column(name: string): Buffer {
  const names = ['def', '', '', '', name, ''].map(text)
  return bytes(...names, [12, UTF8, 0], int(4, 11), [INTEGER_TYPE], Buffer.alloc(5))
}

function bytes(...parts: (Buffer | string | number[])[]): Buffer {
  return Buffer.concat(parts.map((part) => Buffer.from(part)))
}

function text(value: string): Buffer {
  return bytes([value.length], value)
}

function int(size: number, value: number): Buffer {
  const encoded = Buffer.alloc(size)
  encoded.writeUIntLE(value, 0, size)
  return encoded
}
