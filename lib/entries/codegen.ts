export {
  generateSpooshSchema,
  importOpenAPISpec,
  loadOpenAPISpec,
  type ImportOptions,
} from '../codegen/import/write-api-schema'
export { fastifyIntegrationPlugin, generateSchemaWith$idPlugin } from '../codegen/import/plugins'
export { openapiToTsJsonSchema } from '../codegen/import/schema-modules'
export type {
  Plugin,
  SchemaMetaData,
  SchemaModuleOptions,
  SchemaModulePlugin,
  SchemaModules,
} from '../../types/codegen'
