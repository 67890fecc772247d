import { createHash } from 'node:crypto'
import { existsSync, lstatSync, mkdirSync, mkdtempSync, readFileSync, realpathSync } from 'node:fs'
import { renameSync, rmdirSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join, relative, resolve, sep } from 'node:path'
import { messageOf, RoutebookError } from '../../errors'
import { isInside, readText } from '../../files'
import { asObject } from '../../schema/json'
import { readData } from '../../schema/parse'
import { HEADER } from './module-writer'

/** Lists the files that the last run wrote, each with a hash of its content. */
const LEDGER = '.routebook-files.json'

const hashOf = (text: string): string =>
  createHash('sha256').update(text).digest('base64url').slice(0, 16)

/**
 * Makes a folder hold some files, by their absolute paths. Of what is there, only what an earlier run
 * wrote is replaced or removed. If anything fails, the folder is put back as it was.
 */
export function replaceOutput(folder: string, files: Map<string, string>): void {
  const ledger = join(folder, LEDGER)
  const undo: (() => void)[] = []
  let stage: string | undefined
  try {
    const entries = Object.entries(
      asObject(existsSync(ledger) ? asObject(readData(ledger)).files : {}),
    )
    const before = new Map(entries.map(([name, hash]) => [resolve(folder, name), hash]))
    const isOurs = (file: string): boolean =>
      lstatSync(file).isFile() && before.get(file) === hashOf(readText(file))
    const makeFolder = (path: string): void => {
      const made = mkdirSync(path, { recursive: true })
      if (made) undo.push(() => rmSync(made, { recursive: true }))
    }
    makeFolder(folder)
    const real = realpathSync(folder)
    // A link inside the folder could lead out of it.
    const isHere = (path: string): boolean =>
      isInside(folder, path) &&
      (existsSync(path) ? isInside(real, realpathSync(path)) : isHere(dirname(path)))
    for (const each of new Set([...files.keys()].map((file) => dirname(file)))) {
      if (!isHere(each)) throw new Error(`${each} is outside it`)
      makeFolder(each)
    }

    const changed = [...files].filter(([file, text]) => {
      if (!existsSync(file)) return true
      const old = readFileSync(file, 'utf8')
      if (old === text || old.startsWith(HEADER.trim()) || isOurs(file)) return old !== text
      throw new Error(
        `${file} is in the way, and routebook did not write it. Move it, or choose another folder`,
      )
    })
    const stale = [...before.keys()].filter(
      (file) => !files.has(file) && existsSync(file) && isHere(file) && isOurs(file),
    )
    const list = Object.fromEntries(
      [...files].map(([file, text]) => [relative(folder, file).replaceAll(sep, '/'), hashOf(text)]),
    )
    changed.push([ledger, `${JSON.stringify({ version: 1, files: list }, null, 2)}\n`])

    const work = (stage = mkdtempSync(join(folder, '.routebook-')))
    const move = (from: string, to: string): void => {
      renameSync(from, to)
      undo.push(() => renameSync(to, from))
    }
    for (const [index, [, text]] of changed.entries())
      writeFileSync(join(work, `new${index}`), text)
    for (const [index, file] of [...stale, ...changed.map(([each]) => each)].entries())
      if (existsSync(file)) move(file, join(work, `old${index}`))
    for (const [index, [file]] of changed.entries()) move(join(work, `new${index}`), file)
    undo.length = 0
    for (const each of new Set(stale.map((file) => dirname(file)))) removeIfEmpty(each)
  } catch (error) {
    for (const step of undo.reverse()) step()
    throw new RoutebookError(
      'ROUTEBOOK_CANNOT_WRITE',
      `Nothing was written to ${folder}: ${messageOf(error).replace(/\.$/, '')}.`,
    )
  } finally {
    if (stage) rmSync(stage, { recursive: true, force: true })
  }
}

function removeIfEmpty(folder: string): void {
  try {
    rmdirSync(folder)
    removeIfEmpty(dirname(folder))
  } catch {
    // It holds something, as the output folder itself always does.
  }
}
