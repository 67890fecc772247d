// Blocks also stand in files that the compiler never opens. All of those are read here, and
// noted, so that whatever keeps a result can tell whether it still holds.
import { createHash } from 'node:crypto'
import { isDeepStrictEqual } from 'node:util'
import { globSync } from 'tinyglobby'
import { readText } from '../../files'

/** A larger file is a bundle or data. */
const MAX_BYTES = 4 * 1024 * 1024

export interface Search {
  cwd: string
  patterns: string[]
  ignore: string[]
  followsLinks?: boolean
}

/** What a result depends on beside the compiler's program. It is plain JSON. */
export interface OutsideReads {
  /** The hash of each file's text, or null for one that could not be read. */
  files: Record<string, string | null>
  searches: (Search & { found: string[] })[]
}

export class OutsideFiles {
  readonly reads: OutsideReads = { files: {}, searches: [] }
  private readonly texts = new Map<string, string | undefined>()

  read(file: string): string | undefined {
    if (!this.texts.has(file)) {
      const text = textOf(file)
      this.texts.set(file, text)
      this.reads.files[file] = hashOf(text)
    }
    return this.texts.get(file)
  }

  list(search: Search): string[] {
    const found = run(search)
    this.reads.searches.push({ ...search, found })
    return found
  }
}

/** Tells whether the same reads would give the same today. */
export function isUnchanged({ files, searches }: OutsideReads): boolean {
  return (
    searches.every((search) => isDeepStrictEqual(run(search), search.found)) &&
    Object.entries(files).every(([file, hash]) => hashOf(textOf(file)) === hash)
  )
}

function run({ cwd, patterns, ignore, followsLinks = false }: Search): string[] {
  const options = { absolute: true, expandDirectories: false, followSymbolicLinks: followsLinks }
  return globSync(patterns, { cwd, ignore, ...options }).sort()
}

function textOf(file: string): string | undefined {
  try {
    return readText(file, MAX_BYTES)
  } catch {
    return undefined
  }
}

function hashOf(text: string | undefined): string | null {
  return text === undefined ? null : createHash('sha256').update(text).digest('hex')
}
