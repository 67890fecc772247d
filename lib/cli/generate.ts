import { resolve } from 'node:path'
import type { Command } from 'commander'
import { RoutebookError } from '../errors'
import { findConfig, loadConfig } from './config'
import { CONFIG_NAME } from './init'
import { print, tell } from './output'

export function addGenerate(program: Command): void {
  program
    .command('generate')
    .description("write an OpenAPI document from Lil' Schemy's markers")
    .option('-c, --config <file>', 'the configuration, with or without its extension', CONFIG_NAME)
    .option('--cwd <folder>', 'the folder that paths are relative to', '.')
    .addHelpText('after', '\nExample:\n  routebook generate --cwd packages/api')
    .action(async ({ config, cwd }: { config: string; cwd: string }) => {
      const named = resolve(cwd, config)
      const isMissing = config === CONFIG_NAME && findConfig(named) === named
      const options = await loadConfig(
        isMissing ? `${named}.js` : named,
        ' Make one with: routebook init',
      )
      const { openApi } = (
        require('../codegen/export/read-markers') as typeof import('../codegen/export/read-markers')
      ).generate(cwd, options)
      if (!openApi)
        throw new RoutebookError(
          'ROUTEBOOK_BAD_CONFIG',
          `${config} has no "openApi", so there is nothing to generate.`,
        )
      if (openApi.filepath) tell(`Wrote ${openApi.filepath}.`)
      else print(openApi.schema)
    })
}
