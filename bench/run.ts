import { cpus } from 'node:os'
import * as codegen from './codegen'
import * as mcp from './mcp'
import type { Figure } from './measure'
import * as restart from './restart'
import * as routes from './routes'
import * as soak from './soak'
import * as traffic from './traffic'
import * as types from './types'
import * as validation from './validation'

const all: Record<string, () => Promise<Figure[]>> = {
  ...routes,
  ...validation,
  ...types,
  ...restart,
  ...codegen,
  ...traffic,
  ...mcp,
  ...soak,
}

function verdictOf({ ratio, target }: Figure): string {
  if (!target) return ''
  const limit = Number(target.slice(3))
  return `${(target.startsWith('<') ? ratio <= limit : ratio >= limit) ? 'meets' : 'MISSES'} ${target}`
}

async function run(names: string[]): Promise<void> {
  console.log(`Node ${process.versions.node}, ${cpus().length} × ${cpus()[0]?.model ?? ''}`)
  for (const name of names) {
    const measure = all[name]
    if (!measure)
      throw new Error(`There is no benchmark "${name}". There are ${Object.keys(all).join(', ')}.`)
    for (const figure of await measure()) {
      console.log(
        `${figure.ratio.toPrecision(3).padStart(7)}  ${verdictOf(figure).padEnd(14)}  ${figure.what} (${figure.detail})`,
      )
    }
  }
}

void run(process.argv.length > 2 ? process.argv.slice(2) : Object.keys(all))
