// Which calls of Joi's are made again, for a schema that is built for each request. It runs in the app's thread.
import { dataOf } from '../../live/descriptors'
import type { LiveValue } from '../../live/protocol'
import type { Probing } from '../library'
import { tryBuilder, type Builders } from '../schemas/replay'
import { AS_TEXT } from '../schemas/stand-ins'
import { eraOf } from './internals'

/** These would run a function of the app's that a schema holds, or are no builders. */
const NOT_BUILDING = /^(?:[$_~].*|tailor|describe|trace|untrace|provision|constructor)$/
const ONLY_NARROWS =
  /^(?:min|max|length|greater|less|multiple|precision|regex|pattern|email|uri|guid|uuid|ip|domain|valid|only|equal|invalid|disallow|not|custom|external|error|messages?|label|description|notes?|tags?|meta|example|default|unique|has|and|n?or|o?xor|nand|with|without|assert)$/

export const builders: Builders = {
  standIns: AS_TEXT,
  takeKeys: /^(?:object|keys|append)$/,
  isBarred: ({ self, name }) => NOT_BUILDING.test(name) || !!dataOf(self, '_defaults'),
  // An extension's rule may test its arguments with the app's code.
  isSkipped({ self, name, probing }) {
    const validate = dataOf(self, '_definition', 'rules', name, 'validate')
    return typeof validate === 'function' && probing.isOwn(validate)
  },
  onlyNarrows({ self, name }) {
    const isKeyPattern = name === 'pattern' && !!dataOf(self, 'keys')
    return !!eraOf(self) && ONLY_NARROWS.test(name) && !isKeyPattern
  },
}

/** Does what `fork()` does, with the schema that the app's function gives for one key. */
export function replace(
  probing: Probing,
  self: unknown,
  key: string,
  schema: unknown,
): LiveValue | undefined {
  const call = { self, name: 'fork', args: [key, () => schema], probing }
  const built = eraOf(schema) && tryBuilder(undefined, call)
  return built ? probing.refer(built) : undefined
}
