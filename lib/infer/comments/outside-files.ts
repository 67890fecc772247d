// Blocks also stand in files that the compiler never opens.
import { globSync } from 'tinyglobby'
import { readText } from '../../files'
import { endingsOf, seeking } from '../cache/listing'

/** A larger file is a bundle or data. */
const MAX_BYTES = 4 * 1024 * 1024

export interface Search {
  cwd: string
  patterns: string[]
  ignore: string[]
  followsLinks?: boolean
}

export class OutsideFiles {
  private readonly texts = new Map<string, string | undefined>()

  read(file: string): string | undefined {
    if (!this.texts.has(file)) this.texts.set(file, textOf(file))
    return this.texts.get(file)
  }

  list({ cwd, patterns, ignore, followsLinks = false }: Search): string[] {
    const options = { absolute: true, expandDirectories: false, followSymbolicLinks: followsLinks }
    const search = (): string[] => globSync(patterns, { cwd, ignore, ...options })
    return seeking(endingsOf(patterns), search).sort()
  }
}

function textOf(file: string): string | undefined {
  try {
    return readText(file, MAX_BYTES)
  } catch {
    return undefined
  }
}
