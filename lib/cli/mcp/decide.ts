import { Option, type Command } from 'commander'
import type { CallMode } from '../../../types/mcp'
import { RoutebookError } from '../../errors'
import { lazy } from '../../lazy'
import { CATEGORIES } from '../../mcp/feedback/signal'
import { withStore } from '../../store/store'
import { database, example } from '../flags'
import { tell } from '../output'

const decisions = lazy(
  () => require('../../mcp/feedback/decisions') as typeof import('../../mcp/feedback/decisions'),
)

interface Flags {
  db: string
  category?: string
  remove?: true
}

export function addDecisions(mcp: Command): void {
  const command = (name: string, description: string, usage: string): Command =>
    example(mcp.command(name), usage)
      .description(description)
      .argument('<method>')
      .argument('<path>')
      .addOption(database())

  command(
    'resolve',
    'answer the signals of an operation with a hint, which search then gives',
    'GET /orders "Dates are in UTC."',
  )
    .argument('[hint]', 'what agents are to know')
    .addOption(
      new Option(
        '--category <category>',
        'the signals that it answers (default: all that were seen in use)',
      ).choices(CATEGORIES),
    )
    .option('--remove', 'take the hint away')
    .action(
      (
        method: string,
        path: string,
        hint: string | undefined,
        { db, category = '', remove }: Flags,
      ) => {
        if (!remove === !hint?.trim())
          throw new RoutebookError(
            'ROUTEBOOK_BAD_USAGE',
            'Give a hint after the path, or --remove.',
          )
        const name = withStore(db, { mustExist: true }, (store) =>
          decisions().setHint(store, `${method} ${path}`, category, hint),
        )
        tell(
          remove
            ? `Removed the hint for ${name}.`
            : `search now gives this hint for ${name}, in the place of any before it of that category.`,
        )
      },
    )

  const setMode =
    (mode: CallMode) =>
    (method: string, path: string, { db }: Flags): void => {
      const name = withStore(db, { mustExist: true }, (store) =>
        decisions().setMode(store, `${method} ${path}`, mode),
      )
      tell(`${name} is ${mode === 'live' ? 'live' : 'simulated'} from the next call on.`)
    }
  command('promote', 'send the calls of an operation, with no restart', 'POST /orders').action(
    setMode('live'),
  )
  command('demote', 'simulate the calls of an operation, with no restart', 'POST /orders').action(
    setMode('simulate'),
  )
}
