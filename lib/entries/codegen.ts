export {
  generateSpooshSchema,
  importOpenAPISpec,
  loadOpenAPISpec,
  type ImportOptions,
} from '../codegen/api-schema'
export { fastifyIntegrationPlugin, generateSchemaWith$idPlugin } from '../codegen/plugins'
export { openapiToTsJsonSchema } from '../codegen/schema-modules'
export type {
  SchemaMetaData,
  SchemaModuleOptions,
  SchemaModulePlugin,
  SchemaModules,
} from '../../types/codegen'
