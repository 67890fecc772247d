import { isUtf8 } from 'node:buffer'
import { existsSync, mkdirSync, readFileSync, realpathSync, renameSync, rmSync } from 'node:fs'
import { statSync, writeFileSync } from 'node:fs'
import { dirname, isAbsolute, join, relative, sep } from 'node:path'
import { messageOf, RoutebookError, warn } from './errors'

/** The largest file that is read. GitHub's API description is about a sixth of it. */
export const MAX_FILE_BYTES = 64 * 1024 * 1024

const REASONS: Partial<Record<string, string>> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  ENOSPC: 'the disk is full',
}

function reasonOf(error: unknown): string {
  return REASONS[String((error as { code?: unknown }).code)] ?? messageOf(error)
}

/** Reads text as editors save it: UTF-8, UTF-16 or Windows-1252, with any line ends, as LF. */
export function readText(file: string, limit = MAX_FILE_BYTES): string {
  try {
    if (statSync(file).size > limit)
      throw new Error(`it is over the limit of ${limit / 1024 / 1024} MB`)
    return decodeText(readFileSync(file), file)
  } catch (error) {
    throw new RoutebookError('ROUTEBOOK_CANNOT_READ', `Cannot read ${file}: ${reasonOf(error)}.`)
  }
}

/** Decodes text. Where that takes a guess, and the text has a `source` to name, a warning says so. */
export function decodeText(bytes: Uint8Array, source?: string): string {
  const [text, guess] = decode(bytes)
  if (guess && source !== undefined)
    warn('ROUTEBOOK_ASSUMED_ENCODING', `${source} ${guess}. Save it as UTF-8.`)
  return text.replace(/\r\n?/g, '\n')
}

function decode(bytes: Uint8Array): [text: string, guess?: string] {
  const head = Buffer.from(bytes.subarray(0, 4)).toString('hex')
  const isWideLittle = /^(?:fffe|(?!00)..00)0000$/.test(head)
  if (isWideLittle || /^0000(?:feff|00(?!00)..)$/.test(head))
    return [decodeWide(bytes, isWideLittle), 'is not UTF-8 or UTF-16, so it is read as UTF-32']
  const [first, second] = bytes
  const isLittle = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0)
  const isBig = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0)
  const encoding = isLittle ? 'utf-16le' : isBig ? 'utf-16be' : 'utf-8'
  try {
    return [new TextDecoder(encoding, { fatal: true }).decode(bytes)]
  } catch {
    return encoding === 'utf-8'
      ? [decodeMixed(bytes), 'is not UTF-8 or UTF-16, so what is not UTF-8 is read as Windows-1252']
      : [new TextDecoder(encoding).decode(bytes), 'is read as UTF-16, though some bytes are not']
  }
}

function decodeWide(bytes: Uint8Array, isLittle: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  const characters = Array.from({ length: bytes.length >> 2 }, (_, index) => {
    const point = view.getUint32(index * 4, isLittle)
    return String.fromCodePoint(point > 0x10ffff ? 0xfffd : point)
  })
  return characters.join('').replace(/^\ufeff/, '')
}

/** Reads as UTF-8 what is, and the rest as Windows-1252, since one pasted byte can spoil a file. */
function decodeMixed(bytes: Uint8Array): string {
  const SEQUENCE =
    /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g
  const older = new TextDecoder('windows-1252')
  return Buffer.from(bytes)
    .toString('latin1')
    .replace(SEQUENCE, (run) => {
      const own = Buffer.from(run, 'latin1')
      // Without `stream`, some releases of Node read this as Latin-1.
      return isUtf8(own) ? own.toString() : older.decode(own, { stream: true })
    })
    .replace(/^\ufeff/, '')
}

/** Writes a file whole or not at all, making its folder if need be. */
export function writeAtomically(file: string, content: string): void {
  const found = existsSync(file) ? statSync(file) : undefined
  const target = found?.isFile() ? realpathSync(file) : file
  const draft = `${target}.${process.pid}.tmp`
  try {
    // A device or a pipe, such as /dev/stdout, cannot be replaced.
    if (found && !found.isFile()) writeFileSync(file, content)
    else {
      mkdirSync(dirname(target), { recursive: true })
      writeFileSync(draft, content, { mode: found?.mode })
      renameSync(draft, target)
    }
  } catch (error) {
    if (existsSync(draft)) rmSync(draft)
    throw new RoutebookError('ROUTEBOOK_CANNOT_WRITE', `Cannot write ${file}: ${reasonOf(error)}.`)
  }
}

/** Finds a file in a folder or in the nearest one above it. */
export function findUp(folder: string, name: string): string | undefined {
  const file = join(folder, name)
  if (existsSync(file)) return file
  return dirname(folder) === folder ? undefined : findUp(dirname(folder), name)
}

/** Finds the tsconfig that a file is under, or for JavaScript the jsconfig if that is nearer. */
export function findConfig(file: string): string | undefined {
  const tsconfig = findUp(dirname(file), 'tsconfig.json')
  if (/\.[cm]?tsx?$/.test(file)) return tsconfig
  // A tsconfig outside a JavaScript package is some other package's.
  const manifest = findUp(dirname(file), 'package.json')
  const root = manifest ? dirname(manifest) : ''
  return [findUp(dirname(file), 'jsconfig.json'), tsconfig]
    .filter((each) => each?.startsWith(root))
    .sort((a = '', b = '') => b.length - a.length)[0]
}

export function isFile(path: string): boolean {
  return existsSync(path) && statSync(path).isFile()
}

export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path)
  return way.split(sep)[0] !== '..' && !isAbsolute(way)
}
