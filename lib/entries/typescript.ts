export {
  generateOpenAPISpec,
  parseSchema,
  type ExportOptions,
  type ParsedEndpoint,
} from '../typescript/api-schema'
export { generate, type LilSchemyOptions, type LilSchemyResult } from '../typescript/generate'
