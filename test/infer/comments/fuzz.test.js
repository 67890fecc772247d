// Whatever a block holds, the document is valid.
const assert = require('node:assert/strict')
const fc = require('fast-check')
const { stringify } = require('yaml')
const { applyBlocks } = require('../../../dist/lib/infer/comments/apply-blocks')
const { Remarks } = require('../../../dist/lib/infer/comments/remarks')
const { convertDocument } = require('../../../dist/lib/schema/convert-document')
const { json, object, ref } = require('../../support/documents')

const BLOCK = {
  openapi: '3.0.0',
  info: { title: 't', contact: { email: 'a@b.example' }, license: { name: 'MIT' } },
  servers: [{ url: 'https://{h}', variables: { h: { default: 'a', enum: ['a'] } } }],
  tags: [{ name: 'a', externalDocs: { url: '/a' } }],
  components: {
    schemas: {
      Pet: {
        ...object({ a: { type: 'number', minimum: 1, exclusiveMinimum: true }, b: ref('Pet') }, [
          'a',
        ]),
        xml: { name: 'p' },
      },
      Either: { oneOf: [ref('Pet')], discriminator: { propertyName: 'a', mapping: { p: 'Pet' } } },
    },
    responses: { No: { description: 'No', headers: { A: { schema: { enum: ['a'] } } } } },
    securitySchemes: {
      key: { type: 'apiKey', in: 'header', name: 'k' },
      oauth: { type: 'oauth2', flows: { password: { tokenUrl: '/t', scopes: { a: 'b' } } } },
    },
  },
  '/a': {
    post: {
      tags: ['a'],
      security: [{ key: [] }, { oauth: ['a'] }],
      parameters: [
        { in: 'query', name: 'q', style: 'form', schema: { type: 'array', items: ref('Pet') } },
        { in: 'header', name: 'h', type: 'string', examples: { a: { value: 1 } } },
        { in: 'cookie', name: 'c', ...json({ nullable: true, allOf: [ref('Either')] }) },
      ],
      requestBody: { required: true, ...json(ref('Pet')) },
      responses: {
        200: { description: 'Fine', ...json(ref('Either')), links: { a: { operationId: 'a' } } },
        404: { $ref: '#/components/responses/No' },
      },
      callbacks: {
        a: {
          '{$url}': {
            post: {
              parameters: [{ in: 'query', name: 'a' }],
              requestBody: json({}),
              responses: { 200: {} },
            },
          },
        },
      },
    },
  },
}
const FOUND = {
  parameters: [{ name: 'q', in: 'query', required: false, schema: { type: 'string' } }],
  requestBody: { required: false, ...json(object({ a: {}, b: { type: 'object' } })) },
  responses: { 200: { description: 'OK', ...json({ anyOf: [object({ a: {} }), {}] }) } },
}
const JUNK = [
  null,
  true,
  -1,
  1.5,
  '',
  'a b',
  'path',
  'body',
  [],
  [null],
  ['a', 'a'],
  {},
  { a: 1 },
  [{}],
  { $ref: '#' },
  { $ref: 1 },
  ref('Lost'),
  ref('Pet'),
  { $ref: '#/components/responses/No' },
]

const pathsIn = (node, keys = []) =>
  typeof node === 'object'
    ? Object.keys(node).flatMap((key) => [[...keys, key], ...pathsIn(node[key], [...keys, key])])
    : []

function documentOf(block, operation) {
  const route = {
    key: 'POST /a',
    method: 'POST',
    path: '/a',
    calls: [],
    spellings: [{ outline: '/a', names: [], mountDepth: 0 }],
  }
  const { routes, components, document } = applyBlocks(
    { routes: { 'POST /a': { operation } }, exports: {}, components: { schemas: {} } },
    [{ route }],
    [{ file: 'a.yml', line: 1, text: stringify(block), hasOwnPaths: true, settings: [] }],
    [],
    new Remarks(),
  )
  const info = { title: 'a', version: '1', ...document?.info }
  return {
    openapi: '3.1.0',
    ...document,
    info,
    components,
    paths: { '/a': { post: routes['POST /a'].operation } },
  }
}

describe('damaged blocks', () => {
  it('give a valid document in 3.0 and 3.1', async () => {
    const { Validator } = await import('@seriousme/openapi-schema-validator')
    const validator = new Validator()
    const change = fc.tuple(fc.constantFrom(...pathsIn(BLOCK)), fc.constantFrom(...JUNK))
    const found = fc.constantFrom(FOUND, { responses: { default: { description: '' } } })
    const property = fc.asyncProperty(
      fc.array(change, { maxLength: 4 }),
      found,
      async (changes, operation) => {
        const block = structuredClone(BLOCK)
        for (const [keys, value] of changes) {
          const holder = keys.slice(0, -1).reduce((node, key) => node?.[key], block)
          if (holder && typeof holder === 'object') holder[keys.at(-1)] = structuredClone(value)
        }
        const document = documentOf(block, operation)
        for (const version of ['3.0.3', '3.1.0'])
          assert.deepEqual(await validator.validate(convertDocument(document, version)), {
            valid: true,
          })
      },
    )
    await fc.assert(property, { numRuns: 100 * Number(process.env.FUZZ ?? 1), seed: 1 })
  })
})
