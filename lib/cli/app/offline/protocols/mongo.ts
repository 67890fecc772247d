// https://www.mongodb.com/docs/manual/reference/mongodb-wire-protocol/
import { createRequire } from 'node:module'
import { join } from 'node:path'
import type { Protocol } from '../driver'
import type { Copy } from '../packages'
import { membersOf, type Members } from '../patch'

interface Bson {
  serialize: (document: Members) => Uint8Array
  deserialize: (bytes: Buffer) => Members
}

const OP = { reply: 1, query: 2004, message: 2013 }
const HEADER_SIZE = 16
const WANTS_NO_REPLY = 2
const HELLO = {
  ismaster: true,
  isWritablePrimary: true,
  // Each driver takes a server whose range overlaps its own.
  minWireVersion: 0,
  maxWireVersion: 25,
  maxBsonObjectSize: 2 ** 24,
  maxMessageSizeBytes: 48_000_000,
  maxWriteBatchSize: 100_000,
  logicalSessionTimeoutMinutes: 30,
}

/** A MongoDB server that holds nothing and keeps nothing. */
export const mongo: Protocol = ({ send, copy }) => {
  const bson = bsonOf(copy)
  return (received) => {
    const length = received.length < 4 ? Infinity : received.readInt32LE(0)
    if (received.length < length) return 0
    const op = received.readInt32LE(12)
    const isMessage = op === OP.message
    const isAnswered = isMessage
      ? !(received.readInt32LE(HEADER_SIZE) & WANTS_NO_REPLY)
      : op === OP.query
    if (!isAnswered) return length

    // Flags come first, then a section's kind, or a namespace and two counts.
    const start = isMessage ? HEADER_SIZE + 5 : received.indexOf(0, HEADER_SIZE + 4) + 9
    const request = bson.deserialize(received.subarray(start, start + received.readInt32LE(start)))
    const result = answer(membersOf(request.$query ?? request))
    if (!result) return length

    const body = bson.serialize({ ...result, ok: 1 })
    const head = Buffer.alloc(HEADER_SIZE + (isMessage ? 5 : 20))
    head.writeInt32LE(head.length + body.length, 0)
    head.writeInt32LE(received.readInt32LE(4), 8)
    head.writeInt32LE(isMessage ? OP.message : OP.reply, 12)
    if (!isMessage) head.writeInt32LE(1, head.length - 4)
    send(Buffer.concat([head, body]))
    return length
  }

  /** Gives nothing for a read that waits for changes, which would be repeated if it ended. */
  function answer(command: Members): Members | undefined {
    const [name = ''] = Object.keys(command)
    const isWatching = membersOf(membersOf(command.pipeline)[0]).$changeStream ?? command.tailable
    if (isWatching) return undefined
    switch (name.toLowerCase()) {
      case 'hello':
      case 'ismaster':
        return HELLO
      case 'find':
      case 'aggregate':
      case 'listcollections':
      case 'listindexes':
      case 'listsearchindexes':
        return { cursor: { id: bson.noCursor, ns: 'offline.none', firstBatch: [] } }
      case 'insert':
        return { n: membersOf(command.documents).length ?? 1 }
      case 'findandmodify':
        return { value: upserted(command), lastErrorObject: { n: 0, updatedExisting: false } }
      case 'buildinfo':
      case 'serverstatus':
        return { version: '8.0.0', versionArray: [8, 0, 0, 0] }
      default:
        return { n: 0, nModified: 0, values: [], databases: [] }
    }
  }
}

/** An app may count on a document where it asked for an upsert's result. */
function upserted(command: Members): Members | null {
  const { $set, $setOnInsert } = membersOf(command.update)
  return command.upsert && command.new ? { ...membersOf($setOnInsert), ...membersOf($set) } : null
}

/** Borrows the driver's own BSON library, whose first version is a class. */
function bsonOf({ root }: Copy): Bson & { noCursor: unknown } {
  const library = createRequire(join(root, 'package.json'))('bson') as (Bson | (new () => Bson)) & {
    Long: { ZERO: unknown }
  }
  const bson = typeof library === 'function' ? new library() : library
  return {
    serialize: (document) => bson.serialize(document),
    deserialize: (bytes) => bson.deserialize(bytes),
    noCursor: library.Long.ZERO,
  }
}
