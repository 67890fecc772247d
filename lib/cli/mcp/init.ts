import { existsSync } from 'node:fs'
import { basename, join, resolve } from 'node:path'
import type { Command } from 'commander'
import { RoutebookError } from '../../errors'
import { writeAtomically } from '../../files'
import { toText } from '../../schema/serialise'
import { VERSION } from '../../version'
import { example } from '../flags'
import { print, tell } from '../output'

const SERVER = `import { fileURLToPath } from 'node:url'
import { McpApi } from 'routebook/mcp'

// An MCP host may start this from any folder.
const here = (name) => fileURLToPath(new URL(name, import.meta.url))

const api = new McpApi({ db: here('routebook.db') })
if (process.env.API_TOKEN) {
  api.auth(() => ({ headers: { authorization: \`Bearer \${process.env.API_TOKEN}\` } }))
}
await api.loadSpec(here('openapi.yaml'))
await api.start()
`

const DOCUMENT = {
  openapi: '3.1.0',
  info: { title: 'My API', version: '1.0.0' },
  servers: [{ url: 'http://localhost:3000' }],
  paths: {
    '/health': {
      get: { summary: 'Check that the API is up', responses: { 200: { description: 'It is' } } },
    },
  },
}

export function addInit(mcp: Command): void {
  example(mcp.command('init'), 'my-server')
    .description('start a project that serves an API to agents')
    .argument('[folder]', 'where to write it', '.')
    .action((folder: string) => {
      const { peerDependencies: peers } = require('routebook/package.json') as {
        peerDependencies: Record<string, string>
      }
      const manifest = {
        name:
          basename(resolve(folder))
            .toLowerCase()
            .replace(/[^a-z\d]+/g, '-')
            .replace(/^-|-$/g, '') || 'mcp-server',
        private: true,
        scripts: { start: 'node mcp-server.mjs' },
        dependencies: {
          '@modelcontextprotocol/server': peers['@modelcontextprotocol/server'],
          libsql: peers.libsql,
          routebook: `^${VERSION}`,
        },
      }
      const server = join(folder, 'mcp-server.mjs')
      if (existsSync(server))
        throw new RoutebookError(
          'ROUTEBOOK_CANNOT_WRITE',
          `${server} is already there. Name another folder.`,
        )
      const files = {
        'mcp-server.mjs': SERVER,
        'openapi.yaml': toText(DOCUMENT, '.yaml'),
        'package.json': toText(manifest),
        '.gitignore': 'node_modules\nroutebook.db*\n',
      }
      for (const [name, content] of Object.entries(files)) {
        const file = join(folder, name)
        const isThere = existsSync(file)
        if (!isThere) writeAtomically(file, content)
        tell(`${isThere ? 'Kept' : 'Wrote'} ${file}.`)
      }
      tell(
        `Put your document in openapi.yaml, run "npm install ${Object.keys(manifest.dependencies).join(' ')}" there, and give your MCP host this:`,
      )
      print(
        toText({ mcpServers: { [manifest.name]: { command: 'node', args: [resolve(server)] } } }),
      )
    })
}
