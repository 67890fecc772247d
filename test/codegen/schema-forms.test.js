const assert = require('node:assert/strict')
const path = require('node:path')
const Ajv = require('ajv')
const fc = require('fast-check')
const ts = require('typescript')
const { openapiToTsJsonSchema } = require('routebook/codegen')
const { planImports } = require('../../dist/lib/codegen/import/import-plan')
const { makeProject } = require('../support/project')

const string = { type: 'string' }
const ref = (name) => ({ $ref: `#/components/schemas/${name}` })
const object = (properties) => ({ type: 'object', properties })
const api = (schemas, more) => ({ openapi: '3.1.0', paths: {}, components: { schemas }, ...more })
const many = (count, make) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`S${index}`, make(index)]))

function setUp(document, files) {
  const project = makeProject({ 'api.json': document, ...files })
  const run = (options) =>
    openapiToTsJsonSchema({
      openApiDocument: path.join(project.folder, 'api.json'),
      outputPath: path.join(project.folder, 'out'),
      targets: { collections: ['components.schemas'] },
      silent: true,
      ...options,
    })
  const load = (name, loaded = new Map()) => {
    if (!loaded.has(name)) {
      const [exports, compilerOptions] = [{}, { module: 'commonjs', target: 'es2022' }]
      const { outputText } = ts.transpileModule(project.read(`out/${name}.ts`), { compilerOptions })
      new Function('exports', 'require', outputText)(exports, (file) => ({
        __esModule: true,
        default: load(path.posix.join(name, '..', file.slice(0, -3)), loaded),
      }))
      loaded.set(name, exports.default)
    }
    return loaded.get(name)
  }
  const cli = (...flags) =>
    project.cli('schemas', 'api.json', '-o', 'out', '--collections', 'components.schemas', ...flags)
  return { project, run, load, cli }
}

describe('the forms of schema modules', () => {
  it('give headers under both names, and patch the groups', async () => {
    const parameters = [{ in: 'header', name: 'x-id', required: true, schema: ref('Id') }]
    const headers = { 'x-next': { schema: ref('Id') }, default: { schema: ref('Id') } }
    const paths = { '/a': { summary: 'A', get: { parameters, responses: { 200: { headers } } } } }
    const { run, load } = setUp(api({ Id: string }, { paths }))
    await run({
      targets: { collections: ['paths./a'] },
      schemaPatcher: ({ schema }) => schema.properties && (schema.title = 'Patched'),
    })
    const get = load('paths/_a/get')
    const group = { ...object({ 'x-id': string }), required: ['x-id'], title: 'Patched' }
    assert.deepEqual(get.parameters, { header: group, headers: group })
    assert.deepEqual(Object.values(get.responses[200].headers), Array(2).fill({ schema: string }))
  })

  it('keep null, x- fields, and values that look like references', async () => {
    const A = { ...string, enum: ['a'], nullable: true, 'x-see': ref('B') }
    const B = object({ a: { ...ref('x-C'), nullable: true }, b: { const: ref('A') } })
    for (const openapi of ['3.0.3', '3.1.0']) {
      const { run, load, cli } = setUp(api({ A, B, 'x-C': string }, { openapi }))
      await run()
      const plain = { type: ['string', 'null'], enum: ['a', null] }
      assert.deepEqual(load('components/schemas/A'), { ...plain, 'x-see': ref('B') })
      assert.deepEqual(
        load('components/schemas/B'),
        object({ a: { anyOf: [string, { type: 'null' }] }, b: { const: ref('A') } }),
      )
      await cli('--no-extensions')
      assert.deepEqual(load('components/schemas/A'), plain)
    }
  })

  it("name Swagger's sections as the targets do", async () => {
    const definitions = { A: object({ b: { $ref: '#/definitions/B' } }), B: string }
    const parameters = { limit: { in: 'query', name: 'limit', type: 'integer' } }
    const { run, load } = setUp({ swagger: '2.0', paths: {}, definitions, parameters })
    const { metaData } = await run({
      targets: { collections: ['parameters'], single: ['definitions.A'] },
    })
    assert.deepEqual(
      [[...metaData.schemas.keys()], load('definitions/A'), load('parameters/limit')],
      [
        ['/parameters/limit', '/definitions/A', '/definitions/B'],
        object({ b: string }),
        { type: 'integer' },
      ],
    )
    await run({ targets: { collections: ['definitions'] }, refHandling: 'keep' })
    assert.deepEqual(load('definitions/A'), object({ b: { $ref: '/definitions/B' } }))
    await run()
    assert.deepEqual(load('components/schemas/A'), object({ b: string }))
  })

  it('say what is wrong with a target or an option', async () => {
    const { run } = setUp(api({ A: string, B: object({ a: ref('A') }) }, { info: { title: 'T' } }))
    for (const [options, message] of [
      [{ targets: { collections: ['components.schemas.B'] } }, /one definition.*--single/],
      [{ targets: { collections: ['components'] } }, /some of them: components.schemas/],
      [{ targets: { collections: ['info'] } }, /info.title is not an object/],
      [{ targets: { collections: ['openapi'] } }, /not a collection/],
      [{ targets: { collections: ['definitions'] } }, /has no "definitions"/],
      [{ targets: { collections: [1] } }, /"targets" must list/],
      [{ targets: { single: ['components.schemas'] } }, /is a collection.*--collections/],
      [{ targets: { single: ['info.title'] } }, /not a definition/],
      [{ plugins: [() => ({})] }, /"plugins" must list/],
      [{ idMapper: 'short' }, /"idMapper" must be a function/],
    ])
      await assert.rejects(run(options), { code: 'ROUTEBOOK_BAD_OPTION', message })
  })

  it('give plugins a formatter, and definitions that read as dereferenced', async () => {
    const A = object({ self: ref('A'), b: ref('B') })
    const { run, project } = setUp(api({ A, B: ref('C'), C: string }))
    const onBeforeGeneration = async ({ utils, outputPath, options }) => {
      const data = await utils.formatTypeScript(`  if(1){\nconst a='${options.refHandling}'\n}`)
      utils.saveFile({ path: [outputPath, 'own.ts'], data })
      await assert.rejects(utils.formatTypeScript('const = {'), /does not parse, at line 1/)
    }
    const { metaData } = await run({ plugins: [{ onBeforeGeneration }] })
    assert.equal(project.read('out/own.ts'), "if (1) {\n  const a = 'import';\n}\n")
    const { openApiDefinition, originalSchema } = metaData.schemas.get('/components/schemas/A')
    for (const each of [openApiDefinition, originalSchema])
      assert.deepEqual([each, each.properties.self.properties.b.type], [A, 'string'])
  })

  it('are configured in TypeScript, in either kind of package', async () => {
    const files = {
      'names.ts': "export enum Names { All = 'components.schemas' }",
      'config.ts': `import { Names } from './names'
        export default { openApiDocument: 'api.json', outputPath: 'out', targets: { collections: [Names.All] } }`,
    }
    await Promise.all(
      ['commonjs', 'module'].map(async (type) => {
        const { project, load } = setUp(api({ A: string }), { ...files, 'package.json': { type } })
        const { code, stderr } = await project.cli('schemas', '--config', 'config.ts')
        assert.equal(code, 0, stderr)
        assert.deepEqual(load('components/schemas/A'), string)
      }),
    )
  })
})

describe('schemas that refer to one another', () => {
  it('are cut down to what ajv compiles, with a warning', async () => {
    const { load, cli, run } = setUp(api(many(26, () => object(many(26, (at) => ref(`S${at}`))))))
    assert.match((await cli()).stderr, /warning: .*cycle.*--ref-handling keep/)
    const schema = load('components/schemas/S0')
    assert.ok(JSON.stringify(schema).length < 100_000)
    const check = new Ajv().compile(schema)
    assert.deepEqual([check({ S1: { S2: {} } }), check({ S1: 1 })], [true, false])
    await assert.rejects(run({ refHandling: 'inline' }), { code: 'ROUTEBOOK_TOO_LARGE' })
  })

  it('are reported when they double, and refused when they are too deep to inline', async () => {
    const next = (at, last) => (at < last ? ref(`S${at + 1}`) : string)
    const doubling = setUp(api(many(30, (at) => object({ a: next(at, 29), b: next(at, 29) }))))
    assert.match((await doubling.cli()).stderr, /S0 and \d+ more has over a million.*keep/)
    const chain = setUp(api(many(5000, (at) => object({ a: next(at, 4999) }))))
    await assert.rejects(chain.run({ refHandling: 'inline' }), { code: 'ROUTEBOOK_TOO_LARGE' })
  })

  it('accept valid values where a member of oneOf is left open', async () => {
    const { run, load } = setUp(api({ A: object({ next: { oneOf: [ref('A'), string] } }) }))
    for (const refHandling of ['import', 'inline']) {
      await run({ refHandling })
      assert.ok(new Ajv().validate(load('components/schemas/A'), { next: 'end' }))
    }
  })

  it('lose a reference only within a cycle, and import in no circle', () => {
    const lists = fc.array(fc.array(fc.nat(11), { maxLength: 5 }), { minLength: 12, maxLength: 12 })
    const property = fc.property(lists, fc.constantFrom(1, 200_000), (edges, size) => {
      const graph = new Map(edges.map((ids, at) => [String(at), { size, ids: ids.map(String) }]))
      const { open } = planImports(graph)
      const reach = (from, follows) => {
        const found = new Set([from])
        for (const id of found)
          for (const each of graph.get(id).ids) if (follows(id, each)) found.add(each)
        return found
      }
      const isImported = (from, to) => !open.get(from).has(to)
      for (const [from, { ids }] of graph)
        for (const to of ids)
          if (isImported(from, to)) assert.ok(!reach(to, isImported).has(from))
          else assert.ok(reach(to, () => true).has(from))
    })
    fc.assert(property, { seed: 1, numRuns: 300 })
  })
})
