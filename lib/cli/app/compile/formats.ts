import { dirname } from 'node:path'
import { findUp, readText } from '../../../files'
import { readSettings } from '../entry/settings'
import { isOwnFile } from '../own-code'

export interface Project {
  entry: string
  tsconfig: string | undefined
  /** Whether files that may be either are ES modules. */
  isEsm: boolean
}

const ONLY_IN_MODULES = /\bimport\.meta\b|^(?:(?:export )?(?:const|let) [^=\n]+= )?await\s/m
const MODULE_SYNTAX = /^\s*(?:import\s*[\w{*'"]|export\s)/m

export function projectOf(entry: string, tsconfig: string | undefined): Project {
  const manifest = findUp(dirname(entry), 'package.json')
  const type = manifest && readSettings(dirname(manifest), 'package.json').type
  const isMarked = type === 'module' || /\.m[jt]s$/.test(entry)
  const isEsm = !/\.c[jt]s$/.test(entry) && (isMarked || ONLY_IN_MODULES.test(readText(entry)))
  return { entry, tsconfig, isEsm }
}

/** Tells a file that Node cannot run as it is. */
export function needsCompiling(file: string, { isEsm }: Project): boolean {
  if (/\.(?:[cm]?ts|[jt]sx)$/.test(file)) return true
  return !isEsm && file.endsWith('.js') && isOwnFile(file) && MODULE_SYNTAX.test(readText(file))
}

export function isModule(file: string, { isEsm }: Project): boolean {
  return /\.m[jt]s$/.test(file) || (isEsm && !/\.c[jt]s$/.test(file))
}
