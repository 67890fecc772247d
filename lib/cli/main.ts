#!/usr/bin/env node
import { Command, CommanderError } from 'commander'
import { RoutebookError } from '../errors'
import { VERSION } from '../version'
import { addDiff } from './diff'
import { addExport } from './export'
import { addGenerate } from './generate'
import { addImport } from './import'
import { addInit } from './init'
import { addMcp } from './mcp'
import { tell } from './output'
import { addRoutes } from './routes'
import { addSchemas } from './schemas'
import { addSpec } from './spec'
import { addTraffic } from './traffic'
import { addTypes } from './types'
import { addUi } from './ui'

const program = new Command('routebook')
  .description("Lists an Express app's routes, and writes and uses its OpenAPI document.")
  .version(VERSION)
  .option('--cwd <folder>', 'run the command in this folder')
  .hook('preSubcommand', (command) => {
    const { cwd } = command.opts<{ cwd?: string }>()
    try {
      if (cwd !== undefined) process.chdir(cwd)
    } catch {
      throw new RoutebookError(
        'ROUTEBOOK_BAD_OPTION',
        `--cwd is ${cwd}, which is not a folder that can be entered.`,
      )
    }
  })
  .enablePositionalOptions()
  .exitOverride()
  .showHelpAfterError('Add --help to see how it is used.')
  .addHelpText('after', '\nExample:\n  routebook spec src/app.ts -o openapi.yaml')

for (const add of [
  addRoutes,
  addSpec,
  addUi,
  addTypes,
  addExport,
  addInit,
  addGenerate,
  addImport,
  addSchemas,
  addDiff,
  addTraffic,
  addMcp,
])
  add(program)

// `routebook routes app.js | head` closes the pipe early, and that is no fault.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error
})

process.removeAllListeners('warning').on('warning', ({ name, message }) => {
  if (name !== 'ExperimentalWarning') tell(`warning: ${message}`)
})

program.parseAsync().catch((error: unknown) => {
  if (error instanceof RoutebookError)
    tell(`error: ${error.code.startsWith('BMCP') ? `${error.code}: ` : ''}${error.message}`)
  else if (!(error instanceof CommanderError)) console.error(error)
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : 2
})
