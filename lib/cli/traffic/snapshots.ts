import type { Command } from 'commander'
import { listSnapshots, takeSnapshot } from '../../traffic/persist/summary-rows'
import { count, print, tell, toTable, toTime, toJson } from '../output'
import { labelOf, sessionCommand, withSession, type SessionFlags } from './session-flags'

export function addSnapshotCommands(traffic: Command): void {
  sessionCommand(traffic, 'aggregate', 'take a snapshot of what a session has learned').action(
    (id: string | undefined, flags: SessionFlags) => {
      const { number, operations, samples } = withSession(id, flags, (session, store) =>
        takeSnapshot(store, session.id),
      )
      tell(
        `Snapshot ${number} has ${count(operations, 'operation')} from ${count(samples, 'sample')}.`,
      )
    },
  )

  sessionCommand(traffic, 'snapshots', "list a session's snapshots")
    .option('--json', 'write JSON')
    .action((id: string | undefined, flags: SessionFlags & { json?: true }) => {
      withSession(id, flags, (session, store) => {
        const rows = listSnapshots(store, session.id).map(
          ({ number, taken_at, samples, operations }) => ({
            number,
            taken: toTime(taken_at),
            samples,
            operations,
          }),
        )
        if (flags.json) print(toJson(rows))
        else if (rows.length === 0) tell(`The session ${labelOf(session)} has no snapshot.`)
        else
          print(
            toTable(
              ['SNAPSHOT', 'TAKEN', 'SAMPLES', 'OPERATIONS'],
              rows.map((row) => Object.values(row).map(String)),
            ),
          )
      })
    })
}
