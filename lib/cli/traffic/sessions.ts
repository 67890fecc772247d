import { existsSync } from 'node:fs'
import { setTimeout } from 'node:timers/promises'
import type { Command } from 'commander'
import { RoutebookError } from '../../errors'
import { withStore } from '../../store/store'
import {
  askToStop,
  deleteSession,
  endSession,
  listSessions,
  statusOf,
  type Session,
} from '../../traffic/persist/sessions'
import { takeSnapshot } from '../../traffic/persist/summary-rows'
import { database, example } from '../flags'
import { print, tell, toTable, toTime, toJson } from '../output'
import { labelOf, sessionCommand, withSession, type SessionFlags } from './session-flags'

const STOP_WAIT = 20_000

export function addSessionCommands(traffic: Command): void {
  sessionCommand(traffic, 'stop', 'stop a proxy, and take a snapshot').action(stop)

  example(traffic.command('status'), '--json')
    .description('show the proxies that are running')
    .option('--json', 'write JSON')
    .addOption(database())
    .action((flags: ListFlags) =>
      list(flags, 'No proxy is running.', (each) => statusOf(each) === 'active'),
    )

  const sessions = example(traffic.command('sessions'), 'list').description(
    'list or delete sessions',
  )
  example(sessions.command('list', { isDefault: true }), '--json')
    .description('list the sessions')
    .option('--json', 'write JSON')
    .addOption(database())
    .action((flags: ListFlags) => list(flags, `${flags.db} has no session.`, () => true))
  example(sessions.command('delete'), '3f9a1c20')
    .description('delete a session and all that it has learned')
    .argument('<session>', 'its id or name')
    .addOption(database())
    .action((id: string, flags: SessionFlags) => {
      withSession(id, flags, (session, store) => {
        if (statusOf(session) === 'active') {
          throw new RoutebookError(
            'ROUTEBOOK_BAD_USAGE',
            `The session is running. Stop it first: routebook traffic stop ${session.id}`,
          )
        }
        deleteSession(store, session)
        tell(`Deleted the session ${labelOf(session)}.`)
      })
    })
}

interface ListFlags {
  db: string
  json?: true
}

function list({ db, json }: ListFlags, none: string, wanted: (session: Session) => boolean): void {
  const sessions = existsSync(db) ? withStore(db, {}, listSessions).filter(wanted) : []
  const rows = sessions.map((session) => {
    const { id, name, samples, dropped, target, url, consumer } = session
    const status = statusOf(session)
    return {
      id,
      name,
      kind: session.kind,
      status: session.kind === 'proxy' ? status : null,
      consumer,
      samples,
      dropped,
      started: toTime(session.started_at),
      target,
      url: status === 'active' ? url : null,
    }
  })
  if (json) print(toJson(rows))
  else if (rows[0]) {
    const heading = Object.keys(rows[0]).map((name) => name.toUpperCase())
    print(
      toTable(
        heading,
        rows.map((row) => Object.values(row).map((cell) => String(cell ?? ''))),
      ),
    )
  } else tell(none)
}

async function stop(id: string | undefined, flags: SessionFlags): Promise<void> {
  const session = withSession(id, flags, (found, store) => {
    if (!['active', 'interrupted'].includes(statusOf(found)))
      throw new RoutebookError(
        'ROUTEBOOK_BAD_USAGE',
        `No proxy is running for the session ${labelOf(found)}.`,
      )
    askToStop(store, found)
    return found
  })
  const isEnded = (): boolean =>
    withSession(session.id, { db: flags.db }, (now, store) => {
      if (statusOf(now) !== 'interrupted') return statusOf(now) === 'completed'
      takeSnapshot(store, now.id)
      endSession(store, now.id)
      return true
    })
  for (const deadline = Date.now() + STOP_WAIT; !isEnded();) {
    await setTimeout(200)
    if (Date.now() > deadline)
      throw new RoutebookError(
        'ROUTEBOOK_TIMEOUT',
        `The proxy, process ${session.pid ?? ''}, was asked to stop and has not.`,
      )
  }
  tell(`Stopped the session ${labelOf(session)}.`)
}
