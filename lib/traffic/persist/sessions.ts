import { randomBytes } from 'node:crypto'
import { RoutebookError } from '../../errors'
import type { Store } from '../../store/store'

/** A proxy that has not written for this long is taken for dead, even if its process id is in use. */
const MAX_SILENCE = 30_000

/** One capture by the proxy, one import, or all that an app has learned. */
export interface Session {
  id: string
  name: string | null
  kind: 'proxy' | 'app' | 'import'
  target: string | null
  consumer: 'human' | 'agent'
  started_at: number
  seen_at: number
  ended_at: number | null
  pid: number | null
  url: string | null
  stop_asked: number
  samples: number
  dropped: number
  revision: number
}

export type NewSession = Pick<Session, 'kind'> &
  Partial<Pick<Session, 'name' | 'target' | 'consumer' | 'url'>>

export function createSession(
  store: Store,
  { kind, name, target, consumer, url }: NewSession,
): Session {
  const id = randomBytes(4).toString('hex')
  store.run(
    `INSERT INTO sessions (id, name, kind, target, consumer, started_at, seen_at, pid, url)
     VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)`,
    ...[id, name ?? null, kind, target ?? null, consumer ?? 'human'],
    ...[Date.now(), Date.now(), kind === 'proxy' ? process.pid : null, url ?? null],
  )
  return findSession(store, { id })
}

/** Lists the sessions, newest first. */
export function listSessions(store: Store): Session[] {
  return store.all<Session>('SELECT * FROM sessions ORDER BY started_at DESC, rowid DESC')
}

/** Finds a session by the start of its id, or the newest of a name, or else the active or newest one. */
export function findSession(store: Store, { id, name }: { id?: string; name?: string }): Session {
  const all = listSessions(store)
  const byId = id ? all.filter((each) => each.id.startsWith(id)) : []
  const wanted = name ?? id
  const named = all.find((each) => each.name === wanted)
  const found =
    wanted === undefined
      ? (all.find((each) => statusOf(each) === 'active') ?? all[0])
      : (named ?? (byId.length === 1 ? byId[0] : undefined))
  if (found) return found
  const problem = byId.length > 1 ? 'has several sessions whose id starts with' : 'has no session'
  throw new RoutebookError(
    'ROUTEBOOK_NO_SESSION',
    wanted === undefined
      ? `${store.file} has no session. Start one with: routebook traffic start <url>`
      : `${store.file} ${problem} ${JSON.stringify(wanted)}. See: routebook traffic sessions list`,
  )
}

export function statusOf(
  session: Session,
): 'active' | 'completed' | 'interrupted' | 'app' | 'import' {
  if (session.kind !== 'proxy') return session.kind
  if (session.ended_at !== null) return 'completed'
  return Date.now() - session.seen_at < MAX_SILENCE && exists(session.pid)
    ? 'active'
    : 'interrupted'
}

function exists(pid: number | null): boolean {
  try {
    // Signal 0 only asks.
    return !!pid && process.kill(pid, 0)
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM'
  }
}

/** Adds to a session's counts. Gives it as it then is, or undefined if it has been deleted. */
export function touchSession(
  store: Store,
  id: string,
  samples: number,
  dropped: number,
): Session | undefined {
  store.run(
    'UPDATE sessions SET seen_at = ?, samples = samples + ?, dropped = dropped + ?, revision = revision + 1 WHERE id = ?',
    ...[Date.now(), samples, dropped, id],
  )
  return store.all<Session>('SELECT * FROM sessions WHERE id = ?', id)[0]
}

/** The proxy looks for this each second. No signal is sent, so no other process can be hit. */
export function askToStop(store: Store, { id }: Session): void {
  store.run('UPDATE sessions SET stop_asked = 1 WHERE id = ?', id)
}

export function endSession(store: Store, id: string): void {
  store.run('UPDATE sessions SET ended_at = ? WHERE id = ?', Date.now(), id)
}

export function deleteSession(store: Store, { id }: Session): void {
  store.run('DELETE FROM sessions WHERE id = ?', id)
}
