import type { Command } from 'commander'
import { withStore } from '../../store/store'
import { database, example, whole } from '../flags'
import { print, tell, toJson, toTable, toTime } from '../output'

interface Flags {
  db: string
  json?: true
}

export function addListings(mcp: Command): void {
  const command = (name: string, description: string): Command =>
    example(mcp.command(name), '--json')
      .description(description)
      .option('--json', 'write JSON')
      .addOption(database())

  command('versions', 'list the versions that the server has pinned').action(
    ({ db, json }: Flags) => {
      const { readServed } =
        require('../../mcp/feedback/records') as typeof import('../../mcp/feedback/records')
      const rows = withStore(db, { mustExist: true }, readServed)
        .filter(({ version }) => version !== '')
        .map(({ version, state, migrateTo, guidance }) => ({ version, state, migrateTo, guidance }))
      if (json) print(toJson(rows))
      else if (rows.length === 0) tell('No version is pinned.')
      else
        print(
          toTable(
            ['VERSION', 'STATE', 'MIGRATE TO', 'GUIDANCE'],
            rows.map((row) => Object.values(row).map((cell) => cell ?? '')),
          ),
        )
    },
  )

  command('log', 'show the latest calls, with --json in full')
    .option('--limit <count>', 'how many', whole, 50)
    .action(({ db, json, limit }: Flags & { limit: number }) => {
      const { readEntries } =
        require('../../mcp/feedback/wire-log') as typeof import('../../mcp/feedback/wire-log')
      const rows = withStore(db, { mustExist: true }, (store) => readEntries(store, limit)).map(
        (entry) => ({
          ...entry,
          at: toTime(entry.at),
          simulated: entry.simulated === 1,
          request: JSON.parse(entry.request) as unknown,
          response: JSON.parse(entry.response) as unknown,
        }),
      )
      if (json) print(toJson(rows))
      else
        print(
          toTable(
            ['TIME', 'OPERATION', 'RESULT', 'MS'],
            rows.map((row) => [
              row.at,
              row.operation,
              `${row.code ?? row.status ?? ''}${row.simulated ? ' simulated' : ''}`,
              String(row.duration),
            ]),
          ),
        )
    })
}
