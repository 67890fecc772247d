import type { Server } from 'node:net'
import { Server as TlsServer } from 'node:tls'
import { asPrefix } from '../../document/servers'
import { instanceOf } from '../../middleware/instance'
import { isApp } from '../../routes/internals'
import type { JsonObject } from '../../schema/json'
import { spec, type DocumentInput } from './document-tasks'
import type { Found } from './find'

/** Gives the document, and what it takes to send a request to the app once that runs. */
export async function ui(
  found: Found,
  input: DocumentInput,
): Promise<{
  document: JsonObject
  summary: string[]
  origin: string | undefined
  basePaths: string[]
}> {
  const { document, summary } = await spec(found, input)
  const { servers, instances } = found
  const server = servers.find((each) => each.listeners('request').some(isApp)) ?? servers[0]
  const basePaths = instances.map((each) => asPrefix(instanceOf(each)?.options.basePath))
  return {
    document,
    summary,
    origin: server && originOf(server),
    basePaths: basePaths.filter(Boolean),
  }
}

function originOf(server: Server): string | undefined {
  const address = server.address()
  if (typeof address === 'string' || !address?.port) return undefined
  return `${server instanceof TlsServer ? 'https' : 'http'}://localhost:${address.port}`
}
