import type { Command } from 'commander'
import type { ImportOptions } from '../codegen/import/write-api-schema'
import { writeAtomically } from '../files'
import { readDocumentFetching } from '../schema/read'
import { allowRemote } from './flags'
import { print, tell } from './output'

export function addImport(program: Command): void {
  program
    .command('import')
    .description('write an OpenAPI document as a TypeScript API schema')
    .argument('<file>', 'the document, in JSON or YAML')
    .option('-o, --output <file>', 'write to a file')
    .option('-t, --type-name <name>', 'the name of the type', 'ApiSchema')
    .option('--include-imports', 'wrap the type in SpooshSchema from routebook/markers')
    .option('--jsdoc', 'write descriptions and constraints as JSDoc')
    .addOption(allowRemote())
    .addHelpText('after', '\nExample:\n  routebook import openapi.yaml -o src/schema.ts --jsdoc')
    .action(
      async (file: string, flags: ImportOptions & { output?: string; allowRemote?: true }) => {
        const { generateSpooshSchema } =
          require('../codegen/import/write-api-schema') as typeof import('../codegen/import/write-api-schema')
        const losses: string[] = []
        const code = generateSpooshSchema(await readDocumentFetching(file, flags.allowRemote), {
          ...flags,
          onLoss: (loss) => losses.push(loss),
        })
        if (losses.length > 0) tell('`routebook export` will not give back:')
        for (const loss of losses) tell(`  ${loss}`)
        if (!flags.output) print(code)
        else {
          writeAtomically(flags.output, code)
          tell(`Wrote ${flags.output}.`)
        }
      },
    )
}
