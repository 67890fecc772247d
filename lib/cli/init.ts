import { join, resolve } from 'node:path'
import type { Command } from 'commander'
import { RoutebookError } from '../errors'
import { findUp, isFile, writeAtomically } from '../files'
import { asObject } from '../schema/json'
import { readData } from '../schema/parse'
import { findConfig } from './config'
import { tell } from './output'

export const CONFIG_NAME = 'schemy-config'

const CONFIG = `{
  openApi: {
    // Laid over the generated document.
    base: { openapi: '3.1.0', info: { title: 'API', version: '1.0.0' } },
    // The files that call LilPath.
    entry: ['./src/**/*.ts'],
    output: './openapi.json',
  },
}
`

export function addInit(program: Command): void {
  program
    .command('init')
    .description(`write a ${CONFIG_NAME}.js for routebook generate`)
    .option('--cwd <folder>', 'where to write it', '.')
    .addHelpText('after', '\nExample:\n  routebook init')
    .action(({ cwd }: { cwd: string }) => {
      const file = join(cwd, `${CONFIG_NAME}.js`)
      const found = findConfig(join(cwd, CONFIG_NAME))
      if (isFile(found))
        throw new RoutebookError(
          'ROUTEBOOK_CANNOT_WRITE',
          `${found} already exists, and is left as it is.`,
        )
      const manifest = findUp(resolve(cwd), 'package.json')
      const isModule = asObject(manifest && readData(manifest)).type === 'module'
      writeAtomically(file, `${isModule ? 'export default' : 'module.exports ='} ${CONFIG}`)
      tell(`Wrote ${file}.`)
    })
}
