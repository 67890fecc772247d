import type { SchemaModulePlugin } from '../../../types/codegen'
import { isObject } from '../../schema/json'
import { HEADER } from './module-writer'
import { quote } from './syntax'

/** Adds to each module a named export, `with$id`, of the schema with its `$id`. */
export function generateSchemaWith$idPlugin(): SchemaModulePlugin {
  return {
    onBeforeSaveFile({ metaData }) {
      for (const meta of metaData.schemas.values()) {
        if (!meta.fileContent || meta.fileContent.includes('\nexport const with$id =')) continue
        const given: unknown = meta.originalSchema
        const rest = isObject(given) ? '...schema' : 'allOf: [schema]'
        meta.fileContent += `\nexport const with$id = { $id: ${quote(meta.$id)}, ${rest} } as const;\n`
      }
    },
  }
}

/**
 * Writes `fastify-integration.ts`, with `schemas` for `fastify.addSchema` and `RefSchemas` for the
 * type provider. They hold each schema that is referred to, and by default every component schema.
 */
export function fastifyIntegrationPlugin(
  settings: { schemaFilter?: (params: { id: string }) => boolean } = {},
): SchemaModulePlugin {
  const schemaFilter = settings.schemaFilter ?? (({ id }) => id.startsWith('/components/schemas/'))
  return {
    onInit({ options }) {
      options.refHandling = 'keep'
    },
    onBeforeSaveFile(context) {
      generateSchemaWith$idPlugin().onBeforeSaveFile?.(context)
      const { outputPath, metaData, utils } = context
      const chosen = [...metaData.schemas.values()].filter(
        ({ id, isRef }) => isRef || schemaFilter({ id }),
      )
      const imports = chosen.map(({ uniqueName, absoluteImportPath: to }) => {
        return `import { with$id as ${uniqueName} } from ${quote(utils.makeRelativeImportPath({ fromDirectory: outputPath, to }))};\n`
      })
      const list = (prefix: string): string =>
        `[\n${chosen.map(({ uniqueName }) => `  ${prefix}${uniqueName},\n`).join('')}]`
      const data = `${HEADER}${imports.join('')}\nexport type RefSchemas = ${list('typeof ')};\n\nexport const schemas = ${list('')};\n`
      utils.saveFile({ path: ['fastify-integration.ts'], data })
    },
  }
}
