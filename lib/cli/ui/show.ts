import { createServer, type Server } from 'node:http'
import { relative, resolve } from 'node:path'
import { messageOf } from '../../errors'
import { listen } from '../../listen'
import { serverUrlsOf } from '../../schema/servers'
import { UIS } from '../../serve/ui/choose'
import { count, print, tell } from '../output'
import { onInterrupt } from '../signals'
import { changesTo } from './changes'
import { listenerOf, toShown, type Shown } from './listener'
import type { Sources } from './sources'
import { readerOf, type UiFlags } from './subject'

const HOST = '127.0.0.1'

/** Serves an app's or a file's document, and keeps it current until Ctrl+C. */
export async function show(
  named: string | undefined,
  flags: UiFlags,
  usualPort: number,
): Promise<void> {
  const ui = UIS[flags.ui]({ entry: named && resolve(named) })
  const stopping = new AbortController()
  const { signal } = stopping
  const stop = (): void => stopping.abort()
  const sources: Sources = { files: new Set(), folders: new Set(), outputs: new Set() }
  const read = readerOf(named, flags, sources, signal)
  const server = createServer()
  const release = onInterrupt(stop)
  process.once('SIGHUP', stop)
  try {
    const since = Date.now()
    let shown = toShown(await read(), flags.server)
    signal.throwIfAborted()
    server.on(
      'request',
      listenerOf(ui, () => shown),
    )
    const origin = await listenOn(server, flags.port, usualPort)
    if (flags.ui !== 'redoc') tell(aimOf(shown))
    tell('The page follows your edits. Ctrl+C stops it.')
    print(origin)
    for await (const files of changesTo(sources, since, signal)) {
      const [first = '', ...others] = files.map((file) => relative('.', file))
      const cause = `${first}${others.length > 0 ? ` and ${count(others.length, 'other file')}` : ''} changed`
      try {
        const before = shown.state.version
        shown = toShown(await read(), flags.server)
        tell(
          `${cause}. The document ${shown.state.version === before ? 'is the same' : 'is updated'}.`,
        )
      } catch (error) {
        signal.throwIfAborted()
        shown.state.problem = messageOf(error)
        tell(
          `error: ${messageOf(error)}\n${cause}. The page keeps the last document that could be read.`,
        )
      }
    }
  } catch (error) {
    if (!signal.aborted) throw error
  } finally {
    release()
    process.off('SIGHUP', stop)
    server.close().closeAllConnections()
  }
}

function listenOn(server: Server, chosen: number | undefined, usual: number): Promise<string> {
  const listening = listen(server, HOST, chosen ?? usual)
  return chosen === undefined ? listening.catch(() => listen(server, HOST, 0)) : listening
}

function aimOf({ viewed }: Shown): string {
  const [url = ''] = serverUrlsOf(viewed.document)
  return URL.canParse(url)
    ? `"Try it out" goes to ${url}.`
    : '"Try it out" has nowhere to go: name the running API with --server <url>.'
}
