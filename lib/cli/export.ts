import type { Command } from 'commander'
import { RoutebookError } from '../errors'
import type { ExportOptions } from '../codegen/export/read-api-schema'
import { assertCheckable, deliver, type DeliveryFlags } from './deliver'
import { openapiVersion } from './flags'

export function addExport(program: Command): void {
  program
    .command('export')
    .description("write an OpenAPI document from an API schema type, in Spoosh's or enlace's form")
    .argument('[file]', 'the TypeScript file')
    .option('-s, --schema <file>', 'the same')
    .option('-t, --type <name>', 'the name of the type', 'ApiSchema')
    .option('-o, --output <file>', 'write to a file, as YAML if it ends in .yaml or .yml')
    .option('--check', 'write nothing, and exit 1 with the difference if the file is stale')
    .option('--title <title>', "the API's title (default: the type's own, or API)")
    .option('--version <version>', "the API's version (default: the type's own, or 1.0.0)")
    .option('--base-url <url>', "the API's server")
    .addOption(openapiVersion())
    .addHelpText('after', '\nExample:\n  routebook export -s src/schema.ts -o openapi.json')
    .action(
      (
        file: string | undefined,
        flags: ExportOptions & DeliveryFlags & { schema?: string; type: string },
      ) => {
        const schema = file ?? flags.schema
        if (!schema)
          throw new RoutebookError(
            'ROUTEBOOK_BAD_USAGE',
            'Name the TypeScript file, as in: routebook export schema.ts',
          )
        assertCheckable(flags)
        const { parseSchema, generateOpenAPISpec } =
          require('../codegen/export/read-api-schema') as typeof import('../codegen/export/read-api-schema')
        const { endpoints, schemas } = parseSchema(schema, flags.type)
        deliver(generateOpenAPISpec(endpoints, schemas, flags), flags)
      },
    )
}
