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
  type LilSchemyResult as SchemyResult,
  type OpenApiOptions,
  type OpenApiResult,
} from '../codegen/export/read-markers'
