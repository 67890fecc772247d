const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const Ajv = require('ajv')
const addFormats = require('ajv-formats')
const {
  fastifyIntegrationPlugin,
  generateSchemaWith$idPlugin,
  openapiToTsJsonSchema,
} = require('routebook/codegen')
const { typedProject } = require('../support/typed')
const document = require('./document')

const PACKAGES = Object.fromEntries(
  ['json-schema-to-ts', 'fastify', '@fastify'].map((name) => [name, name]),
)

function setUp(files) {
  const project = typedProject({ 'api.json': document, ...files }, PACKAGES)
  const at = (name) => path.join(project.folder, name)
  const run = (options) =>
    openapiToTsJsonSchema({
      openApiDocument: at('api.json'),
      outputPath: at('out'),
      targets: { collections: ['components.schemas', 'paths'] },
      silent: true,
      ...options,
    })
  const listing = () =>
    Object.fromEntries(
      fs
        .readdirSync(at('out'), { recursive: true })
        .sort()
        .map((name) => [
          name,
          fs.statSync(at(`out/${name}`)).isFile() && project.read(`out/${name}`),
        ]),
    )
  return { project, at, run, listing }
}

describe('schema modules', () => {
  it('compile, are inferred from, and validate, imported or inlined', async () => {
    const use = (folder) => `import type { FromSchema } from 'json-schema-to-ts'
      import pet from './${folder}/components/schemas/Pet.js'
      export const name: string = ({} as FromSchema<typeof pet>).name
      export const code: number | undefined = ({} as FromSchema<typeof pet>).owner?.code`
    const { project, at, run } = setUp({ 'a.ts': use('import'), 'b.ts': use('inline') })
    for (const refHandling of ['import', 'inline'])
      await run({ refHandling, outputPath: at(refHandling) })
    assert.equal((await project.tsc('--outDir', 'js')).stdout, '')
    for (const folder of ['import', 'inline']) {
      const compile = (schema) =>
        addFormats(new Ajv({ allowUnionTypes: true, ownProperties: true })).compile(schema)
      const tree = compile(require(at(`js/${folder}/components/schemas/Tree.js`)).default)
      assert.deepEqual(
        [
          { id: 1, name: 'a', mood: null },
          { id: 1, name: 'a', owner: {} },
        ].map((pet) => tree({ pet })),
        [true, false],
      )
      const { parameters } = require(at(`js/${folder}/paths/_v1.0_pets_{pet-id}.js`)).default.put
      assert.deepEqual(
        [{ 'pet-id': 1 }, {}].map((each) => compile(parameters.path)(each)),
        [true, false],
      )
    }
  })

  it('take targets, mappers, patchers and plugins, and give their metadata', async () => {
    const { at, run, project } = setUp()
    const { outputPath, metaData } = await run({
      targets: { single: ['paths./v1.0/pets/{pet-id}.delete', 'components.schemas.Pet'] },
      refHandling: 'keep',
      idMapper: ({ id }) => id.split('/').at(-1),
      schemaPatcher: ({ schema }) => schema.type === 'integer' && (schema.title = 'Patched'),
      plugins: [generateSchemaWith$idPlugin()],
    })
    const { $id, uniqueName, isRef, absolutePath, openApiDefinition, originalSchema } =
      metaData.schemas.get('/components/schemas/class')
    assert.deepEqual(
      [outputPath, metaData.schemas.size, $id, uniqueName, isRef, absolutePath],
      [
        at('out'),
        3,
        'class',
        'componentsSchemasClass',
        true,
        at('out/components/schemas/class.ts'),
      ],
    )
    assert.deepEqual(
      [openApiDefinition, originalSchema.properties.code.title],
      [document.components.schemas.class, 'Patched'],
    )
    assert.match(
      project.read('out/components/schemas/Pet.ts'),
      /\$ref: "class"[^]*with\$id = \{ \$id: "Pet"/,
    )
  })

  it('work in Fastify', async () => {
    const app = `import Fastify from 'fastify'
      import type { JsonSchemaToTsProvider } from '@fastify/type-provider-json-schema-to-ts'
      import { schemas, type RefSchemas } from './out/fastify-integration.js'
      export const app = Fastify({ ajv: { customOptions: { ownProperties: true } } }).withTypeProvider<JsonSchemaToTsProvider<{ ValidatorSchemaOptions: { references: RefSchemas } }>>()
      for (const schema of schemas) app.addSchema(schema)
      app.post('/', { schema: { body: { $ref: '/components/schemas/Pet' } } }, async (req) => req.body.name.toUpperCase())`
    const { project, at, run } = setUp({ 'app.ts': app })
    await run({
      targets: { single: ['components.schemas.Pet'] },
      plugins: [fastifyIntegrationPlugin()],
    })
    assert.equal((await project.tsc('--outDir', 'js')).stdout, '')
    const post = (payload) =>
      require(at('js/app.js')).app.inject({ method: 'POST', url: '/', payload })
    assert.deepEqual(
      [
        (await post({ id: 1, name: 'rex' })).body,
        (await post({ id: 1, name: 'rex', owner: {} })).statusCode,
      ],
      ['REX', 400],
    )
  })

  it('remove only their own files, and leave the old output whole when a run fails', async () => {
    const { project, at, run, listing } = setUp({ 'out/components/schemas/mine.ts': 'mine' })
    await run()
    project.write('out/components/schemas/Tree.ts', 'edited')
    const before = listing()
    assert.ok(before['components/schemas/PET_2.ts'] && before['components/schemas/__.._up.ts'])
    const saving = (...parts) => ({
      plugins: [{ onBeforeGeneration: ({ utils }) => utils.saveFile({ path: parts, data: '' }) }],
      refHandling: 'keep',
    })
    await assert.rejects(run(), /Tree.ts is in the way/)
    await assert.rejects(run(saving('..', 'escaped.ts')), /is outside it/)
    await assert.rejects(
      run({ targets: { collections: ['component.schemas'] } }),
      /has no "component.schemas"/,
    )
    assert.deepEqual([listing(), fs.existsSync(at('escaped.ts'))], [before, false])
    await run({ targets: { single: ['components.schemas.class'] } })
    assert.deepEqual(
      Object.keys(listing())
        .filter((name) => name.endsWith('.ts'))
        .map((name) => path.basename(name)),
      ['Tree.ts', 'class.ts', 'mine.ts'],
    )
  })

  it('read a list of generated files of version 1', async () => {
    const files = { 'old.ts': 'AdCdGcITmkauv7V3', 'edited.ts': 'AdCdGcITmkauv7V3' }
    const { run, listing } = setUp({
      'out/.routebook-files.json': { version: 1, files },
      'out/old.ts': 'old\n',
      'out/edited.ts': 'mine\n',
    })
    await run()
    assert.deepEqual(['old.ts' in listing(), 'edited.ts' in listing()], [false, true])
  })

  it('are written by the CLI, from flags over a configuration', async () => {
    const { project } = setUp({
      'conf/c.mjs':
        "export default { openApiDocument: '../api.json', outputPath: 'made', targets: { collections: ['components.schemas'] } }",
    })
    assert.deepEqual(
      await project.cli(
        'schemas',
        '--config',
        'conf/c.mjs',
        '--import-extension',
        'none',
        '--silent',
      ),
      { code: 0, stdout: '', stderr: '' },
    )
    assert.match(project.read('conf/made/components/schemas/Tree.ts'), /from "\.\/Pet";/)
    await project.cli('schemas', '--input', 'api.json', '--single', 'components.schemas.class')
    assert.ok(project.has('schemas-autogenerated/components/schemas/class.ts'))
    assert.match((await project.cli('schemas', '--input', 'api.json')).stderr, /--collections/)
  })
})
