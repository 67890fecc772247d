import type { IncomingMessage, ServerResponse } from 'node:http'
import { RoutebookError } from '../../errors'
import { lazy } from '../../lazy'
import { parseOrNothing } from '../../schema/parse'
import type { Gateway } from './gateway'
import { loadSdk1 } from './sdk-1'
import { loadSdk2 } from './sdk-2'
import { handlersOf, refuse, type Open, type Sdk } from './tool-handlers'

/** Loads the newest SDK that is installed and loads. Throws the command that installs one if there is none. */
export const sdk = lazy((): Sdk => {
  const faults: Error[] = []
  for (const load of [loadSdk2, loadSdk1]) {
    try {
      return load()
    } catch (error) {
      if (!(error instanceof RoutebookError)) faults.push(error as Error)
    }
  }
  throw (
    faults[0] ??
    new RoutebookError(
      'ROUTEBOOK_MISSING_PEER',
      'Serving MCP needs the official SDK: npm install @modelcontextprotocol/server. Version 1 serves the older revisions only: npm install @modelcontextprotocol/sdk',
    )
  )
})

/** Serves the tools on standard input and output. Gives the function that ends that. */
export function serveStdio(gateway: Gateway, open: Open): Promise<() => Promise<void>> {
  return sdk().overStdio(handlersOf(gateway, open))
}

/** Answers one request of Streamable HTTP. Each has a server of its own, so there is no session. */
export async function serveHttp(
  req: IncomingMessage & { body?: unknown },
  res: ServerResponse,
  gateway: Gateway,
  open: Open,
): Promise<void> {
  if (!isAllowed(req, gateway.options.allowedOrigins ?? [])) {
    refuse(res, 403, 'This origin is not among allowedOrigins.')
    return
  }
  if (req.method !== 'POST') {
    refuse(
      res.setHeader('allow', 'POST'),
      405,
      'This server keeps no session, and takes only POST.',
    )
    return
  }
  const isRaw = typeof req.body === 'string' || Buffer.isBuffer(req.body)
  const body = !req.readableEnded
    ? undefined
    : ((isRaw ? parseOrNothing(String(req.body)) : req.body) ?? null)
  await sdk().overHttp(handlersOf(gateway, open), req, res, body)
}

/** A page that rebinds its name to this machine is same-origin, so only a loopback origin is trusted for that. */
function isAllowed({ headers: { origin, host } }: IncomingMessage, allowed: string[]): boolean {
  if (
    origin === undefined ||
    allowed.some((each) => each.replace(/\/$/, '').toLowerCase() === origin)
  )
    return true
  return (
    /^https?:\/\/(?:localhost|127\.0\.0\.1|\[::1\])(?::\d+)?$/.test(origin) &&
    new URL(origin).host === host
  )
}
