import { readFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { findUp } from '../../../../files'

export interface Schema {
  enums: Record<string, Record<string, string>>
  models: string[]
  /** The folders that `prisma generate` would write to. */
  outputs: string[]
  /** All the files, one after another. */
  text: string
}

let schema: Schema | undefined

/** Gives the working folder and the entry's package, which differ in a workspace. */
export function projectFolders(): string[] {
  const manifest = findUp(dirname(resolve(process.argv[1] ?? 'index.js')), 'package.json')
  return [...new Set([process.cwd(), ...(manifest ? [dirname(manifest)] : [])])]
}

/** Reads from the project's schema files what a generated client would have exported. */
export function readSchema(): Schema {
  if (schema) return schema
  // It is set first, since loading the search resolves modules, which may ask for it again.
  schema = { enums: {}, models: [], outputs: [], text: '' }
  const { globSync } = require('tinyglobby') as typeof import('tinyglobby')
  const files = projectFolders().flatMap((cwd) =>
    globSync('**/*.prisma', { cwd, absolute: true, deep: 5, ignore: ['**/node_modules/**'] }),
  )
  for (const file of new Set(files.sort())) {
    const source = readFileSync(file, 'utf8')
    schema.text += `${source}\n`
    const text = source.replace(/(?<=^|\s)\/\/.*/gm, '')
    for (const [, kind, name = '', body = ''] of text.matchAll(
      /^\s*(enum|model|generator)\s+(\w+)\s*\{([^}]*)/gm,
    )) {
      if (kind === 'model') schema.models.push(name)
      if (kind === 'enum') schema.enums[name] = enumOf(body.match(/(?<=^\s*)\w+/gm) ?? [])
      const isClient = kind === 'generator' && /provider\s*=\s*"prisma-client/.test(body)
      const output = isClient && /\boutput\s*=\s*"([^"]+)"/.exec(body)?.[1]
      if (output) schema.outputs.push(resolve(dirname(file), output))
    }
  }
  return schema
}

export function enumOf(names: string[]): Record<string, string> {
  return Object.fromEntries(names.map((name) => [name, name]))
}
