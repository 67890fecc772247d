export {
  generateOpenAPISpec,
  parseSchema,
  type ExportOptions,
  type ParsedEndpoint,
} from '../codegen/export/read-api-schema'
export {
  generate,
  type LilSchemyOptions,
  type LilSchemyResult,
} from '../codegen/export/read-markers'
