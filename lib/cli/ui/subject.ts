import { dirname, resolve } from 'node:path'
import { RoutebookError } from '../../errors'
import { findUp, isFile, readText } from '../../files'
import type { JsonObject } from '../../schema/json'
import { readDocumentFetching } from '../../schema/read'
import type { UsedFiles } from '../app/job'
import { runApp } from '../app/run'
import type { EntryFlags } from '../flags'
import { printable } from '../output'
import type { Sources } from './sources'

export interface UiFlags extends EntryFlags {
  port?: number
  server?: string
  ui: 'swagger-ui' | 'scalar' | 'redoc'
  route?: string
  allowRemote?: true
}

/** What one reading of an app or of a file gives. */
export interface Reading {
  document: JsonObject
  /** Where the app listens when it runs. */
  origin?: string | undefined
  /** What the app's instances have moved from the start of paths to the end of `servers`. */
  basePaths?: string[]
}

/** Gives the function that reads what the user has named, and adds the files that it took to `sources`. */
export function readerOf(
  named: string | undefined,
  flags: UiFlags,
  sources: Sources,
  signal: AbortSignal,
): () => Promise<Reading> {
  if (named !== undefined && isDocument(named)) {
    const onFile = (file: string): void => void sources.files.add(resolve(file))
    onFile(named)
    return async () => ({ document: await readDocumentFetching(named, flags.allowRemote, onFile) })
  }
  if (named !== undefined && /^https?:\/\//i.test(named)) {
    throw new RoutebookError(
      'ROUTEBOOK_BAD_USAGE',
      `${named} is a URL. Name the app's entry or a document's file, and give the API's address as --server.`,
    )
  }

  const onFiles = ({ loaded, read, written }: UsedFiles): void => {
    for (const file of [...loaded, ...read]) sources.files.add(file)
    for (const file of written) sources.outputs.add(file)
    // A package's other files may be types, or routes that the app finds by listing a folder.
    for (const folder of new Set(loaded.map(dirname))) {
      const manifest = findUp(folder, 'package.json')
      sources.folders.add(manifest ? dirname(manifest) : folder)
    }
  }
  const given = [flags.envFile ?? [], flags.tsconfig ?? []].flat()
  for (const file of given) sources.files.add(resolve(file))
  let said = new Set<string>()
  return async () => {
    // An app says the same at each start, and once is enough.
    const saying = new Set<string>()
    const write = (text: string, hasFailed = false): void => {
      for (const line of text.split(/\r?\n/).filter(Boolean)) {
        if (hasFailed || !said.has(line)) process.stderr.write(`${line}\n`)
        saying.add(line)
      }
    }
    const { summary, ...reading } = await runApp(named, flags, 'ui', flags, {
      write,
      onFiles,
      signal,
    })
    write(printable(summary.join('\n').replace('pass --explain', 'run routebook spec --explain')))
    said = saying
    return reading
  }
}

/** An entry may have no extension, as `bin/www` has none, so what is not plain from that is looked into. */
function isDocument(file: string): boolean {
  if (/\.(?:json[c5]?|ya?ml)$/i.test(file)) return true
  if (/\.[cm]?[jt]sx?$/i.test(file) || !isFile(file)) return false
  const text = readText(file)
  return /^\s*\{/.test(text) || /^["']?(?:openapi|swagger)["']?\s*:/m.test(text)
}
