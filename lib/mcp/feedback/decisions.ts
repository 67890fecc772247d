import type { CallMode } from '../../../types/mcp'
import { RoutebookError } from '../../errors'
import type { Store } from '../../store/store'
import { Api, looseKeyOf, nameOf } from '../documents/operation-index'
import { Problem } from '../problem'
import { isMutative } from '../execute/safe-mode'
import { promote, readPromotions, readServed, readSignals, removeHint, resolve } from './records'

const MAX_HINT = 1000

/** Gives an operation's name as a served document spells it. */
function findServed(store: Store, given: string): string | undefined {
  const operation = readServed(store)
    .map(({ document }) => new Api(document).named(given))
    .find(Boolean)
  return operation && nameOf(operation)
}

/** Promotes or demotes an operation, and gives its name. */
export function setMode(store: Store, given: string, mode: CallMode): string {
  const [decided] =
    readPromotions(store).find(([each]) => looseKeyOf(each) === looseKeyOf(given)) ?? []
  const name = findServed(store, given) ?? decided
  if (!name)
    throw new Problem(
      'BMCP022',
      `The server of ${store.file} has no operation ${given}.`,
      'Give its method, and its path as the document has it, such as /users/{id}.',
    )
  if (mode === 'live' && !decided && !isMutative(name.slice(0, name.indexOf(' '))))
    throw new Problem(
      'BMCP022',
      `${name} changes nothing, so safe mode does not hold it back.`,
      'Name an operation that writes.',
    )
  promote(store, name, mode)
  return name
}

/** Stores a hint, or with none removes it. Gives the operation's name. */
export function setHint(
  store: Store,
  given: string,
  category: string,
  hint: string | undefined,
): string {
  const name =
    findServed(store, given) ??
    readSignals(store).find(({ operation }) => looseKeyOf(operation) === looseKeyOf(given))
      ?.operation
  const refuse = (message: string): never => {
    throw new RoutebookError('ROUTEBOOK_BAD_USAGE', message)
  }
  if (hint === undefined)
    return removeHint(store, name ?? given, category)
      ? (name ?? given)
      : refuse(`${given} has no such hint.`)
  if (hint.length > MAX_HINT) refuse(`A hint has at most ${MAX_HINT} characters.`)
  if (!name)
    return refuse(
      `The server of ${store.file} has no operation ${given}. Give its path as triage shows it.`,
    )
  resolve(store, name, category, hint)
  return name
}
