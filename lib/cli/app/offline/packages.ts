import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { membersOf } from './patch'

/** One installed copy of a package. */
export interface Copy {
  name: string
  root: string
}

const ROOT = /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+(?=[\\/])/
/** These wrap Node's own functions, and so stand between a driver and its socket. */
const TRACER = /^(?:@opentelemetry\/|@sentry\/|dd-trace$|newrelic$|elastic-apm-node$)/
const copies = new Map<string, Copy>()

/** Gives the installed package that a file belongs to. */
export function copyHolding(file: string): Copy | undefined {
  const root = ROOT.exec(file)?.[0]
  if (!root) return undefined
  const copy = copies.get(root) ?? { name: nameAt(root), root }
  copies.set(root, copy)
  return copy
}

/** Gives the package whose code made the current call into Node. */
export function callingCopy(): Copy | undefined {
  for (const file of callingFiles()) {
    if (file.startsWith('node:') || file.startsWith(__dirname)) continue
    const copy = copyHolding(file.startsWith('file:') ? fileURLToPath(file) : file)
    if (!copy || !TRACER.test(copy.name)) return copy
  }
  return undefined
}

/** The folder's name will not do: a package may be installed under an alias. */
function nameAt(root: string): string {
  try {
    return String(membersOf(JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))).name)
  } catch {
    return ''
  }
}

function callingFiles(): string[] {
  const { prepareStackTrace, stackTraceLimit } = membersOf(Error)
  Error.stackTraceLimit = 24
  Error.prepareStackTrace = (_, sites) => sites.flatMap((site) => site.getFileName() ?? [])
  try {
    const files: unknown = new Error().stack
    return Array.isArray(files) ? files.map(String) : []
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit })
  }
}
