import { dirname, relative, resolve } from 'node:path'
import { quote } from 'shell-quote'
import { globSync } from 'tinyglobby'
import { RoutebookError } from '../../../errors'
import { findUp } from '../../../files'
import { asArray, asObject } from '../../../schema/json'
import { candidatesIn, loadsExpress } from './candidates'
import type { Launch } from './launch'
import { readSettings } from './settings'

/** Finds how the project around a folder starts its app. `command` is for the messages. */
export function findEntry(cwd: string, command: string): Launch {
  const root = dirname(findUp(cwd, 'package.json') ?? resolve(cwd, 'package.json'))
  const own = appsIn(root)
  const apps = own.length > 0 ? own : packagesUnder(root).flatMap(appsIn)
  const [only = firstCandidateIn(root), ...others] = apps
  if (only && others.length === 0) return only
  if (!only) {
    throw new RoutebookError(
      'ROUTEBOOK_BAD_ENTRY',
      `No app was found in ${root}: neither its package.json nor a usual name leads to one. ` +
        `Name the file that builds the app: routebook ${command} <entry>`,
    )
  }
  const lines = apps.map((app) => {
    const isAlone = apps.filter((each) => each.cwd === app.cwd).length === 1
    const change = app.cwd === cwd ? '' : `cd ${quote([relative(cwd, app.cwd)])} && `
    const entry = isAlone ? '' : ` ${quote([relative(app.cwd, app.file)])}`
    return `\n  ${change}npx routebook ${command}${entry}`
  })
  throw new RoutebookError(
    'ROUTEBOOK_BAD_ENTRY',
    `There are ${apps.length} apps here. Choose one:${lines.join('')}`,
  )
}

/** Finds how the project would start a file that was named: by its own script, else by the app's. */
export function scriptFor(file: string): Launch | undefined {
  const manifest = findUp(dirname(file), 'package.json')
  try {
    for (const group of manifest ? candidatesIn(dirname(manifest)) : []) {
      if (group.length > 0) return group.find((each) => each.file === file) ?? group[0]
    }
    return undefined
  } catch (error) {
    // A file that was named runs whatever state the project's other files are in.
    if (error instanceof RoutebookError) return undefined
    throw error
  }
}

function appsIn(folder: string): Launch[] {
  for (const group of candidatesIn(folder)) {
    const apps = group.filter(
      ({ file, cwd }, index) =>
        group.findIndex((each) => each.file === file) === index && loadsExpress(file, cwd),
    )
    if (apps.length > 0) return apps
  }
  return []
}

/** An app may get Express from a package of its own, where no import shows it. */
function firstCandidateIn(folder: string): Launch | undefined {
  for (const [first] of candidatesIn(folder)) if (first) return first
  return undefined
}

/** Lists a workspace's packages, or with no workspace those in the two levels below. */
function packagesUnder(root: string): string[] {
  const { workspaces } = readSettings(root, 'package.json')
  const declared = [
    ...asArray(asObject(workspaces).packages ?? workspaces),
    ...asArray(readSettings(root, 'pnpm-workspace.yaml').packages),
  ].filter((each) => typeof each === 'string')
  const patterns = (declared.length > 0 ? declared : ['*', '*/*']).map(
    (each) => `${each.replace(/\/$/, '')}/package.json`,
  )
  const ignore = ['**/node_modules/**', '{test,tests,dist,build}/**']
  return globSync(patterns, { cwd: root, ignore })
    .map((file) => dirname(resolve(root, file)))
    .sort()
}
