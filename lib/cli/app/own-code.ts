import { isAbsolute, join, relative, sep } from 'node:path'
import { captureFrames } from '../../routes/source/call-site'
import { sourceOf } from '../../routes/source/source-maps'
import type { SourceLocation } from '../../../types/routes'

const ROUTEBOOK = join(__dirname, '..', '..') + sep
/** Where source maps lead, in a clone of routebook. */
const ITS_SOURCES = join(ROUTEBOOK, '..', '..', 'lib') + sep

/** Tells a file of the app's from one of a package, of Node or of routebook. */
export function isOwnFile(file: string): boolean {
  const isPath = isAbsolute(file) || file.startsWith('file:')
  const isOurs = file.startsWith(ROUTEBOOK) || file.startsWith(ITS_SOURCES)
  return isPath && !isOurs && !/[\\/](?:node_modules[\\/]|\.pnp\.)/.test(file)
}

export function isOwnFrame(frame: NodeJS.CallSite | undefined): frame is NodeJS.CallSite {
  return isOwnFile(frame?.getFileName() ?? '')
}

/** Gives the nearest frame that is neither routebook's nor one of Node's own `passed` modules. */
export function callerOf(passed?: RegExp): NodeJS.CallSite | undefined {
  return captureFrames(callerOf).find((frame) => {
    const file = frame.getFileName()
    return file && !file.startsWith(ROUTEBOOK) && !passed?.test(file)
  })
}

export function locationOfFrame(frame: NodeJS.CallSite): SourceLocation | undefined {
  return sourceOf({ frames: [frame], mounts: false })
}

/** Gives `file:line`. */
export function nameOfLocation({ file, line }: SourceLocation): string {
  return `${relative('.', file)}:${line}`
}

/** Gives the first `file:line` in an error's stack that is in the app's own files. */
export function locationOfError(error: unknown): string | undefined {
  const stack = error instanceof Error ? (error.stack ?? '') : ''
  const locations = [...stack.matchAll(/(?:^|\(|at |file:\/\/)((?:\/|[A-Z]:\\)[^\n()]*?):(\d+)/gm)]
  const own = locations.find(([, file = '']) => isOwnFile(file))
  return own && `${relative('.', own[1] ?? '')}:${own[2] ?? ''}`
}
