import type { Failure } from './job'

const SERVICE =
  /ECONN|ENOTFOUND|EAI_AGAIN|ETIMEDOUT|\bconnect(?:ion)?\b|database|prisma|mongo|sequelize|redis|reading the app offline/i
const COMPILER =
  /SyntaxError|TSError|ReferenceError|TransformError|MODULE_NOT_FOUND|ERR_(?:UNKNOWN_FILE_EXTENSION|UNSUPPORTED_|REQUIRE_|IMPORT_|PACKAGE_)|is not a (?:function|constructor)|metadata|cannot be guessed|decorator/i
const MODULES = /SyntaxError|MODULE_NOT_FOUND|ERR_UNSUPPORTED_DIR_IMPORT|not defined in ES module/

export function isAboutService({ kind, code = '', what }: Failure): boolean {
  const cause = what.replace(/^threw at \S+/, '')
  return (
    kind === 'refused' || kind === 'stalled' || (kind === 'threw' && SERVICE.test(code + cause))
  )
}

/** Tells a failure that another compiler may not have. Plain JavaScript needs one only for its imports. */
export function isAboutCompiler({ code = '', what }: Failure, isPlain: boolean): boolean {
  return (isPlain ? MODULES : COMPILER).test(`${code} ${what}`)
}

/** Gives the likely cause of a failure, and the next step. */
export function adviceOn(failure: Failure, lacked: string[]): string {
  const { kind, what, code = '', isFactory } = failure
  const missing = /Cannot find (?:module|package) '([^']+)'/.exec(what)?.[1]
  if (kind === 'interrupted') return ''
  if (kind === 'late')
    return 'If it is only slow, raise --timeout. To read it as it stands, pass --wait 1.'
  if (kind === 'stalled') return 'To read it as it stands, pass --wait 1.'
  if (isFactory) return 'Name a file that calls it with what it needs.'
  if (missing && /^(?:@[\w.-]+\/)?\w/.test(missing))
    return "The app's dependencies may not be installed: run npm install."
  if (missing) return 'If that file is generated, or copied from a sample, make it first.'
  if (code.includes('SyntaxError'))
    return 'Mend that line, or name another tsconfig with --tsconfig.'
  if (code.includes('ENOENT')) return 'It needs that file to start: make it first.'
  if (what.includes('reading the app offline'))
    return 'It needs that service to start: start it, or name a file that builds the app without it.'
  if (lacked.length > 0)
    return `It may need a real value for ${lacked.join(', ')}: pass a file of variables with --env-file.`
  return (
    `${kind === 'exited' ? 'Its output above may say why. ' : ''}If it lacks a setting, pass ` +
    '--env-file; else name a file that builds the app and does no more.'
  )
}
