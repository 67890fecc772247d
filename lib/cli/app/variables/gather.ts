import { existsSync, readdirSync } from 'node:fs'
import { dirname, join, relative } from 'node:path'
import { findUp, isFile } from '../../../files'
import type { Launch } from '../entry/launch'
import { EXAMPLE, readEnvFile } from './env-file'

/** The variables that an entry runs with. */
export interface Variables {
  values: NodeJS.ProcessEnv
  /** The names whose values are only an example's, and give way to the app's own `.env`. */
  examples: string[]
  /** The names that the example leaves empty. */
  blanks: string[]
  /** All that was read from files, which no output may show. */
  secrets: Record<string, string>
  /** Which files were used. */
  notes: string[]
}

/** Strongest first: the environment, `--env-file`, the script, its files, and the example. */
export function gatherVariables(launch: Launch, given: string[]): Variables {
  const scripted = launch.envFiles.filter(isFile)
  const read = (files: string[]): Record<string, string> =>
    Object.assign({}, ...files.map(readEnvFile)) as Record<string, string>
  const [ofScript, ofFlag] = [read(scripted), read(given)]
  const set: NodeJS.ProcessEnv = { ...ofScript, ...launch.variables, ...ofFlag, ...process.env }
  // A debugger would wait, or bind its port.
  set.NODE_OPTIONS &&= set.NODE_OPTIONS.replace(/--inspect\S*/g, '')

  const exampleFile = findExample(launch)
  const example = exampleFile ? readEnvFile(exampleFile) : {}
  const unset = Object.keys(example).filter((name) => set[name] === undefined)
  const examples = unset.filter((name) => example[name] !== '')
  const expand = (text = ''): string =>
    text.replace(/\$\{(\w+)\}/g, (_, name: string) => set[name] ?? example[name] ?? '')
  const ofExample = Object.fromEntries(examples.map((name) => [name, expand(example[name])]))

  const notes = [...given, ...scripted].map((file) => `Variables come from ${relative('.', file)}.`)
  if (exampleFile && examples.length > 0)
    notes.push(`Variables that are not set come from ${relative('.', exampleFile)}.`)
  return {
    values: { ...ofExample, ...set },
    examples,
    blanks: unset.filter((name) => example[name] === ''),
    secrets: { ...ofExample, ...ofScript, ...ofFlag },
    notes,
  }
}

function findExample({ cwd, file }: Launch): string | undefined {
  const root = dirname(findUp(dirname(file), 'package.json') ?? file)
  const folders = [cwd, root, dirname(file), join(root, 'config')].filter(
    (folder) => existsSync(folder) && !isFile(folder),
  )
  return folders
    .flatMap((folder) =>
      readdirSync(folder)
        .filter((name) => EXAMPLE.test(name))
        .sort((a, b) => a.length - b.length)
        .map((name) => join(folder, name)),
    )
    .find(isFile)
}

/** Puts each variable's name in the place of its value. Short values are no secrets, but words. */
export function withoutValues(text: string, secrets: Record<string, string>): string {
  return Object.entries(secrets)
    .filter(([, value]) => value.length >= 6 && !/^(?:development|production)$/.test(value))
    .sort(([, a], [, b]) => b.length - a.length)
    .reduce((all, [name, value]) => all.replaceAll(value, `<${name}>`), text)
}
