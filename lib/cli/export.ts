import type { Command } from 'commander'
import type { ExportOptions } from '../typescript/api-schema'
import { assertCheckable, deliver, type DeliveryFlags } from './deliver'
import { openapiVersion } from './flags'

export function addExport(program: Command): void {
  program
    .command('export')
    .description("write an OpenAPI document from an API schema type, in Spoosh's or enlace's form")
    .requiredOption('-s, --schema <file>', 'the TypeScript file')
    .option('-t, --type <name>', 'the name of the type', 'ApiSchema')
    .option('-o, --output <file>', 'write to a file, as YAML if it ends in .yaml or .yml')
    .option('--check', 'write nothing, and exit 1 with the difference if the file is stale')
    .option('--title <title>', "the API's title", 'API')
    .option('--version <version>', "the API's version", '1.0.0')
    .option('--base-url <url>', "the API's server")
    .addOption(openapiVersion())
    .addHelpText('after', '\nExample:\n  routebook export -s src/schema.ts -o openapi.json')
    .action((flags: ExportOptions & DeliveryFlags & { schema: string; type: string }) => {
      assertCheckable(flags)
      const { parseSchema, generateOpenAPISpec } =
        require('../typescript/api-schema') as typeof import('../typescript/api-schema')
      const { endpoints, schemas } = parseSchema(flags.schema, flags.type)
      deliver(generateOpenAPISpec(endpoints, schemas, flags), flags)
    })
}
