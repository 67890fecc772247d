import { relative } from 'node:path'
import { Option, type Command } from 'commander'
import { runApp } from './app/run'
import type { Listed } from './app/tasks'
import { withEntry, type EntryFlags } from './flags'
import { paint, print, printable, tell, toTable } from './output'

interface Flags extends EntryFlags {
  format: 'table' | 'tree' | 'json' | 'vercel'
  tree?: true
  json?: true
  dest: string
  check?: true
}

export function addRoutes(program: Command): void {
  withEntry(program.command('routes'), 'routebook routes src/app.ts --check')
    .description("list an app's routes, and point out those that an earlier one shadows")
    .addOption(new Option('--tree', 'group the routes by mount').conflicts(['json', 'format']))
    .addOption(new Option('--json', 'write what listEndpoints() gives').conflicts('format'))
    .addOption(
      new Option('--format <format>', 'what to write')
        .choices(['table', 'tree', 'json', 'vercel'])
        .default('table'),
    )
    .option('--dest <path>', 'the function that Vercel routes lead to', '/index')
    .option('--check', 'exit 1 if a route is shadowed')
    .action(async (entry: string | undefined, flags: Flags) => {
      const format = flags.tree ? 'tree' : flags.json ? 'json' : flags.format
      const { endpoints, shadows, patterns } = await runApp(entry, flags, 'routes', {
        withPatterns: format === 'vercel',
      })
      if (format === 'json') print(JSON.stringify(endpoints, null, 2))
      else if (format === 'vercel')
        print(JSON.stringify(toVercel(endpoints, patterns, flags.dest), null, 2))
      else if (format === 'tree') print(toTree(endpoints, 0, '').join('\n'))
      else print(toTable(['METHOD', 'PATH', 'HANDLERS', 'SOURCE'], endpoints.map(toRow)))

      for (const [hidden, cover] of shadows)
        tell(`warning: ${nameOf(hidden)} is shadowed by ${nameOf(cover)}.`)
      if (flags.check && shadows.length > 0) process.exitCode = 1
    })
}

function locationOf({ source }: Listed): string {
  return source ? `${relative('.', source.file)}:${source.line}` : ''
}

function nameOf(endpoint: Listed): string {
  return `${endpoint.method} ${endpoint.path}${endpoint.source ? ` (${locationOf(endpoint)})` : ''}`
}

function toRow(endpoint: Listed): string[] {
  return [endpoint.method, endpoint.path, endpoint.handlers.join(', '), locationOf(endpoint)]
}

/** Draws the routes under their mounts, in dispatch order. */
function toTree(endpoints: Listed[], depth: number, indent: string): string[] {
  const groups: { mount: string | undefined; members: Listed[] }[] = []
  for (const endpoint of endpoints) {
    const mount = depth < endpoint.patterns.length - 1 ? endpoint.patterns[depth] : undefined
    const last = groups.at(-1)
    if (mount !== undefined && last?.mount === mount) last.members.push(endpoint)
    else groups.push({ mount, members: [endpoint] })
  }
  return groups.flatMap(({ mount, members }, index) => {
    const [branch, below] = index === groups.length - 1 ? ['└─ ', '   '] : ['├─ ', '│  ']
    if (mount !== undefined) {
      return [
        indent + branch + paint('bold', printable(mount)),
        ...toTree(members, depth + 1, indent + below),
      ]
    }
    return members.map((each) => {
      const about = paint('dim', printable(`${each.handlers.join(', ')}  ${locationOf(each)}`))
      return `${indent}${branch}${each.method} ${printable(each.patterns.at(-1) ?? '')}  ${about}`
    })
  })
}

/** https://vercel.com/docs/build-output-api/configuration#routes */
function toVercel(endpoints: Listed[], patterns: string[], dest: string): object {
  const bySource = new Map<string, Set<string>>()
  for (const [index, { method }] of endpoints.entries()) {
    const src = patterns[index] ?? ''
    const methods = (bySource.get(src) ?? new Set()).add(method)
    bySource.set(src, method === 'GET' ? methods.add('HEAD') : methods)
  }
  const routes = [...bySource].map(([src, methods]) => ({
    src,
    // Express answers OPTIONS itself for any path that has a route.
    ...(!methods.has('*') && { methods: [...methods.add('OPTIONS')] }),
    dest,
    caseSensitive: true,
  }))
  return { version: 3, routes }
}
