import { give } from '../run/machine'
import type { Library } from './library'
import { UUID } from './records/shapes'

const MAKES_UUID = /^(?:randomUUID|v[1-7])$/
const MAKES_TEXT = /^(?:nanoid|cuid|createId|ulid)$/

/** What makes the ids of records that no database numbers. */
export const randomIds: Library = {
  name: 'random ids',
  packages: ['crypto', 'node:crypto', 'uuid', 'nanoid', 'cuid', '@paralleldrive/cuid2', 'ulid'],
  call(call) {
    const names = [call.name, call.callee.live?.name ?? '']
    const schema = names.some((name) => MAKES_UUID.test(name))
      ? UUID
      : names.some((name) => MAKES_TEXT.test(name)) && { type: 'string' }
    return schema
      ? give(call, [call.path.make({ kind: 'unknown', schema, truth: true })])
      : undefined
  },
}
