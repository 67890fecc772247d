const assert = require('node:assert/strict')
const path = require('node:path')
const { generateSpooshSchema, importOpenAPISpec } = require('routebook/codegen')
const { diffDocuments } = require('../../dist/lib/schema/diff')
const { assertValid } = require('../support/documents')
const { typedProject } = require('../support/typed')
const document = require('./document')

describe('routebook import', () => {
  it('writes types that compile under strict and mean what the document does', async () => {
    const use = `import type { Api, Row, Told } from './schema'
      type Put = Api['v1.0/pets/:pet-id']['PUT']
      const error: Put['error'][] = [{ code: 1 }, { why: '' }]
      const gone: Api['v1.0/pets/:pet-id']['DELETE']['data'] = undefined
      const file: File = ({} as Api['files/{name}.{ext}:copy']['POST']['body']).file
      const row: Row = { total: 1, label: { text: 'a' }, other: ['x'] }
      // @ts-expect-error -- a named property keeps its own type
      const wrong: Row = { total: ['x'] }
      // @ts-expect-error -- and no other may be just anything
      const other: Row = { total: 1, other: true }
      // @ts-expect-error -- the second side of its allOf requires why
      const told: Told = {}
      // @ts-expect-error -- it needs a name
      const pet: Put['body'] = { id: 1 }`
    const project = typedProject({
      'api.json': document,
      'use.ts': use,
      'plain.ts': generateSpooshSchema(document),
    })
    assert.equal(
      (
        await project.cli(
          'import',
          'api.json',
          '-o',
          'schema.ts',
          '-t',
          'Api',
          '--jsdoc',
          '--include-imports',
        )
      ).code,
      0,
    )
    assert.equal((await project.tsc('--noEmit')).stdout, '')
    assert.equal(importOpenAPISpec(path.join(project.folder, 'api.json')), project.read('plain.ts'))
    assert.doesNotMatch(project.read('plain.ts'), /\/\*\*|import /)
  })

  it('followed by export loses nothing', async () => {
    const project = typedProject({ 'schema.ts': generateSpooshSchema(document, { jsdoc: true }) })
    const back = JSON.parse((await project.cli('export', '-s', 'schema.ts')).stdout)
    await assertValid(back)
    assert.deepEqual(diffDocuments(document, back), [])
    const { summary, operationId, deprecated, description } = back.paths['/v1.0/pets/{pet-id}'].put
    assert.deepEqual([summary, operationId, deprecated], ['Replace a pet', 'putPet', undefined])
    assert.match(description, /^\*\/ process.*\n@deprecated$/)
  })

  it('carries webhooks in a type of their own', async () => {
    const hooked = {
      openapi: '3.1.0',
      webhooks: { gone: document.paths['/'] },
      components: { schemas: { Tree: { type: 'object' } } },
    }
    const { stdout } = await typedProject({
      'schema.ts': generateSpooshSchema(hooked, { jsdoc: true }),
    }).cli('export', '-s', 'schema.ts')
    assert.deepEqual(diffDocuments(hooked, JSON.parse(stdout)), [])
  })

  it('refuses a name that is code, and a reference that leads nowhere', () => {
    assert.throws(() => generateSpooshSchema(document, { typeName: 'A = 1; type B' }), {
      code: 'ROUTEBOOK_BAD_OPTION',
    })
    assert.throws(() => generateSpooshSchema({ ...document, components: {} }), {
      code: 'ROUTEBOOK_BAD_REF',
      message: /Tree/,
    })
  })
})
