import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { findUp } from '../../files'
import { readSettings } from './entry/settings'

/** One way to run an entry. */
export interface Runner {
  name: string
  /** Node's flags. */
  flags: string[]
  variables?: Record<string, string>
  /** Whether routebook's compiler does the work. */
  compiles?: boolean
}

export const NODE: Runner = { name: 'Node', flags: [] }
export const COMPILER: Runner = { name: "routebook's compiler", flags: [], compiles: true }

/** Lists the ways to run a file, in the order in which they are tried. */
export function runnersFor(file: string, own: string | undefined, tsconfig?: string): Runner[] {
  const installed = own ? installedRunner(own, file, tsconfig) : undefined
  if (!/\.(?:[cm]?ts|[jt]sx)$/.test(file)) return [installed ?? NODE, COMPILER]
  const tsx = own === 'tsx' ? undefined : installedRunner('tsx', file, tsconfig)
  // tsx is quicker, but emits no decorator metadata, and an app may start wrongly without that.
  const isTsxSafe = !own && !resolveFrom(file, 'reflect-metadata')
  return (isTsxSafe ? [tsx, COMPILER] : [installed, COMPILER, tsx]).filter(
    (each) => each !== undefined,
  )
}

function resolveFrom(file: string, id: string): string | undefined {
  try {
    return createRequire(file).resolve(id)
  } catch {
    return undefined
  }
}

function installedRunner(name: string, file: string, tsconfig?: string): Runner | undefined {
  const path = resolveFrom(file, name === 'ts-node' ? 'ts-node/register/transpile-only' : name)
  if (!path) return undefined
  if (name === 'tsx') {
    const variables = tsconfig ? { TSX_TSCONFIG_PATH: tsconfig } : undefined
    return { name, flags: [`--import=${pathToFileURL(path).href}`], variables }
  }
  // The others hook only `require`, or need flags that change with each release of Node.
  const manifest = findUp(dirname(file), 'package.json') ?? join(dirname(file), 'package.json')
  if (/\.m[jt]s$/.test(file) || readSettings(dirname(manifest), 'package.json').type === 'module')
    return undefined
  const aliases =
    name === 'ts-node' && tsconfig ? resolveFrom(file, 'tsconfig-paths/register') : undefined
  return {
    name,
    flags: [path, ...(aliases ? [aliases] : [])].map((each) => `--require=${each}`),
    variables: tsconfig ? { TS_NODE_PROJECT: tsconfig } : undefined,
  }
}
