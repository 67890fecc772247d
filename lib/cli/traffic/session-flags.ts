import { InvalidArgumentError, Option, type Command } from 'commander'
import { withStore, type Store } from '../../store/store'
import { findSession, type Session } from '../../traffic/persist/sessions'
import { database, example } from '../flags'

export interface SessionFlags {
  db: string
  name?: string
}

/** Adds a command that works on one session. */
export function sessionCommand(
  traffic: Command,
  name: string,
  description: string,
  usage = '--name shop',
): Command {
  return example(traffic.command(name), usage)
    .description(description)
    .argument(
      '[session]',
      'its id, or the start of that (default: the active one, else the newest)',
    )
    .option('--name <name>', "the session's name")
    .addOption(database())
}

export function withSession<T>(
  id: string | undefined,
  { db, name }: SessionFlags,
  work: (session: Session, store: Store) => T,
): T {
  return withStore(db, { mustExist: true }, (store) =>
    work(findSession(store, { id, name }), store),
  )
}

export function consumer(): Option {
  return new Option('--consumer <kind>', 'with "agent", record calls for agent-report')
    .choices(['human', 'agent'])
    .default('human')
}

export function enums(): Option {
  return new Option(
    '--enums <names>',
    'more fields whose values are kept, with commas between them',
  ).argParser((text, before: unknown) => {
    const names = text.split(',').map((name) => name.trim())
    if (names.includes('')) throw new InvalidArgumentError('It must be names, such as colour,size.')
    return [...(Array.isArray(before) ? (before as string[]) : []), ...names]
  })
}

export function noEnums(): Option {
  return new Option('--no-enums', 'keep no value at all')
}

export const labelOf = ({ id, name }: Session): string => (name === null ? id : `${name} (${id})`)
