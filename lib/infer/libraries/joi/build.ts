// Makes one call of a builder of Joi's again. It runs in the app's thread.
import { dataOf } from '../../live/descriptors'
import type { LiveValue } from '../../live/protocol'
import type { Probing } from '../library'
import { NOT_KNOWN, tryBuilder, withStandIns } from '../rebuilding'
import { eraOf } from './parts'

/** These would run a function of the app's that a schema holds, or are no builders. */
const NOT_BUILDING = /^(?:[$_~].*|tailor|describe|trace|untrace|provision|constructor)$/
/** A schema without one of these takes all that it takes with it. */
const ONLY_NARROWS =
  /^(?:min|max|length|greater|less|multiple|precision|regex|pattern|email|uri|guid|uuid|ip|domain|valid|only|equal|invalid|disallow|not|custom|external|error|messages?|label|description|notes?|tags?|meta|example|default|unique|has|and|n?or|o?xor|nand|with|without|assert)$/
const TAKES_KEYS = /^(?:object|keys|append)$/

export function build(
  probing: Probing,
  builder: unknown,
  self: unknown,
  name: string,
  given: unknown[],
): LiveValue | undefined {
  if (NOT_BUILDING.test(name) || dataOf(self, '_defaults')) return undefined
  // An extension's rule may test its arguments with the app's code.
  const validate = dataOf(self, '_definition', 'rules', name, 'validate')
  if (typeof validate === 'function' && probing.isOwn(validate)) return probing.refer(self)
  const args = given
    .map((each) => withStandIns(each, probing))
    .map((each) =>
      each === NOT_KNOWN && TAKES_KEYS.test(name) ? { [NOT_KNOWN]: NOT_KNOWN } : each,
    )
  const mayBeLeftOut = !!eraOf(self) && ONLY_NARROWS.test(name) && !isKeyPattern(self, name)
  const built = tryBuilder(builder, self, args) ?? (mayBeLeftOut ? self : undefined)
  return built ? probing.refer(built) : undefined
}

function isKeyPattern(self: unknown, name: string): boolean {
  return name === 'pattern' && !!dataOf(self, 'keys')
}

/** Does what `fork()` does, with the schema that the app's function gives for one key. */
export function replace(
  probing: Probing,
  self: unknown,
  key: string,
  schema: unknown,
): LiveValue | undefined {
  const built = eraOf(schema) && tryBuilder(dataOf(self, 'fork'), self, [key, () => schema])
  return built ? probing.refer(built) : undefined
}
