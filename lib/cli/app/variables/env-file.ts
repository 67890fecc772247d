import { readText } from '../../../files'

/** The names under which projects keep a model of their `.env`. */
export const EXAMPLE =
  /^(?:\.?env(?:\.(?:dev|development|local))?[._-]?(?:example|sample|template|dist|defaults?|tpl)|\.?(?:example|sample|template)\.env)$/i

const LINE =
  /^[ \t]*(?:export[ \t]+)?([A-Za-z_][\w.-]*)[ \t]*(?:=|:[ \t])[ \t]*(?:"((?:\\.|[^"\\])*)"|'([^']*)'|`([^`]*)`|([^#\n]*))/gm

/** Parses dotenv's format. Node 20's own parser loses the variable after a stray line. */
export function parseEnv(text: string): Record<string, string> {
  const entries = [...text.matchAll(LINE)].map(
    ([, name = '', double, single, backtick, bare = '']): [string, string] => [
      name,
      double?.replaceAll('\\n', '\n') ?? single ?? backtick ?? bare.trim(),
    ],
  )
  return Object.fromEntries(entries)
}

export function readEnvFile(file: string): Record<string, string> {
  return parseEnv(readText(file, 1024 * 1024))
}
