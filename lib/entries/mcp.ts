import type { McpMiddleware, McpOptions } from '../../types/mcp'
import type { Middleware } from '../../types/openapi'
import { describeValue } from '../errors'
import { mcpMiddleware } from '../mcp/app-middleware'
import { Problem } from '../mcp/problem'
import { AgentHost } from '../middleware/agent-host'
import { instanceOf } from '../middleware/instance'

export { McpApi } from '../mcp/standalone-server'
export type {
  AuthHandler,
  DiscoverOptions,
  McpApiOptions,
  McpMiddleware,
  McpOptions,
  PinnedEndpoint,
  StartOptions,
  Translation,
} from '../../types/mcp'

/** Gives middleware that serves an `openapi()` instance's app to agents. */
export function mcp(oapi: Middleware, options: McpOptions = {}): McpMiddleware {
  const instance = instanceOf(oapi)
  if (instance) return mcpMiddleware(new AgentHost(instance), options)
  throw new Problem(
    'BMCP010',
    `mcp() got ${describeValue(oapi)}.`,
    "Pass what openapi() gave: app.use('/mcp', mcp(oapi)).",
  )
}
