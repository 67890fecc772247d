import { give } from '../../run/machine'
import type { Outcome } from '../../run/path'
import { boolean, FALSE, TRUE } from '../../run/values'
import type { ForeignCall } from '../library'
import { ask } from './models'

const HEX = '[0-9a-fA-F]{24}'

/** `new ObjectId()`, and the tests of whether something is one. */
export function callOfIds(call: ForeignCall): Outcome[] | undefined {
  const {
    name,
    callee,
    machine,
    path,
    node,
    args: [subject = []],
  } = call
  if (/^(?:ObjectI[dD]|createFromHexString)$/.test(name))
    return give(call, [{ kind: 'unknown', schema: { type: 'string' }, truth: true }])
  if (!/^(?:isValid|isValidObjectId|isObjectIdOrHexString)$/.test(name)) return undefined
  const isLax =
    !!callee.live &&
    ask(machine, 'takesAnyTwelve', { $live: callee.live.id }, machine.toData(call.self, path))
  const patterns = [isLax ? `^(?:${HEX}|.{12})$` : `^${HEX}$`]
  // In Mongoose 5, `isValidObjectId` also takes what is absent.
  const presence = isLax && name === 'isValidObjectId' ? undefined : 'truthy'
  return subject.flatMap((atom) => {
    if (atom.kind !== 'input' || atom.as === 'piece') return { path: path.fork(), value: boolean() }
    const fact = { presence, keywords: { type: 'string' }, patterns, node } as const
    return [
      { path: machine.assume(path.fork(), atom.key, fact), value: TRUE },
      { path: path.fork(), value: FALSE },
    ]
  })
}
