const assert = require('node:assert/strict')
const { asDocument } = require('../../dist/lib/schema/read')
const { listOperations } = require('../../dist/lib/schema/operations')
const { assertValid, ref } = require('../support/documents')
const { quietly } = require('../support/fuzz')
const { warningsOf } = require('../support/warnings')

const string = { type: 'string' }
const responses = { 200: { description: 'OK' } }
const FORM = 'application/x-www-form-urlencoded'
const swagger = (rest) => ({ swagger: '2.0', info: { title: 'T', version: '1' }, ...rest })

/** Upgrades a document whose one operation is POST /a, and checks that the result is valid. */
async function upgraded(post, rest = {}, item = {}) {
  const given = swagger({ paths: { '/a': { post: { responses, ...post }, ...item } }, ...rest })
  const before = structuredClone(given)
  let document
  const warnings = await warningsOf(() => (document = asDocument(given, 'old.json')))
  assert.deepEqual(given, before)
  await assertValid(document)
  return { document, ...listOperations(document)[0], warnings: warnings.map((w) => w.message) }
}

describe('the upgrade of Swagger 2.0', () => {
  quietly()

  it("makes a referred body the body, in the operation's media types", async () => {
    const Pet = { name: 'pet', in: 'body', required: true, schema: { $ref: '#/definitions/Pet' } }
    const { requestBody, parameters, warnings } = await upgraded(
      { consumes: ['text/xml'], parameters: [{ $ref: '#/parameters/Pet' }] },
      { consumes: ['text/csv'], parameters: { Pet }, definitions: { Pet: string } },
    )
    assert.deepEqual(requestBody, {
      required: true,
      content: { 'text/xml': { schema: ref('Pet') } },
    })
    assert.deepEqual([parameters, warnings], [[], []])
  })

  it('joins the fields of a form from the path, the operation and references', async () => {
    const field = (name, more) => ({ name, in: 'formData', ...string, ...more })
    const { requestBody } = await upgraded(
      {
        consumes: ['application/json', `${FORM}; charset=utf-8`],
        parameters: [
          { $ref: '#/parameters/Kind' },
          field('note', { maxLength: 3, default: 'a' }),
          field('tags', { type: 'array', items: string, collectionFormat: 'pipes' }),
        ],
      },
      { parameters: { Kind: field('kind', { enum: ['x'], required: true }) } },
      { parameters: [field('note', { required: true }), field('photo', { type: 'file' })] },
    )
    const properties = {
      note: { ...string, maxLength: 3, default: 'a' },
      photo: { ...string, format: 'binary' },
      kind: { ...string, enum: ['x'] },
      tags: { type: 'array', items: string },
    }
    assert.deepEqual(requestBody, {
      required: true,
      content: {
        [`${FORM}; charset=utf-8`]: {
          schema: { type: 'object', properties, required: ['kind'] },
          encoding: { tags: { style: 'pipeDelimited', explode: false } },
        },
      },
    })
  })

  it('gives each collectionFormat its style, or says that there is none', async () => {
    const list = (name, place, collectionFormat) => ({
      ...{ name, in: place, type: 'array', items: string },
      ...(collectionFormat && { collectionFormat }),
    })
    const formats = [undefined, 'multi', 'ssv', 'pipes', 'tsv']
    const { parameters, warnings } = await upgraded({
      parameters: [...formats.map((each, n) => list(`q${n}`, 'query', each)), list('h', 'header')],
    })
    assert.deepEqual(
      parameters.map((each) => each['x-collectionFormat'] ?? `${each.style} ${each.explode}`),
      [
        'form false',
        'form true',
        'spaceDelimited false',
        'pipeDelimited false',
        'tsv',
        'simple false',
      ],
    )
    assert.match(
      warnings.join(),
      /^old.json, at \/paths\/~1a\/post\/parameters\/4: .*"tsv"[^,]*,[^,]*$/,
    )
  })

  it("answers in the operation's media types, also through a reference", async () => {
    const Gone = { description: 'Gone', schema: string, headers: { Age: { type: 'integer' } } }
    const post = { responses: { 410: { $ref: '#/responses/Gone' } } }
    const rest = { produces: ['application/json'], responses: { Gone } }
    for (const produces of [undefined, ['text/plain']]) {
      const { responses } = await upgraded({ ...post, produces }, rest)
      assert.deepEqual(responses[0][1], {
        description: 'Gone',
        headers: { Age: { schema: { type: 'integer' } } },
        content: { [produces ?? 'application/json']: { schema: string } },
      })
    }
  })

  it('follows references to places that move', async () => {
    const inner = { $ref: '#/responses/Tree/schema' }
    const { document, requestBody } = await upgraded(
      { parameters: [{ name: 'b', in: 'body', schema: inner }] },
      { responses: { Tree: { description: '', schema: { type: 'array', items: inner } } } },
    )
    assert.deepEqual(requestBody.content['application/json'].schema, ref('Tree_schema'))
    assert.deepEqual(document.components.schemas, {
      Tree_schema: { type: 'array', items: ref('Tree_schema') },
    })
  })

  it('upgrades schemas, and leaves their examples alone', async () => {
    const example = { type: 'file', discriminator: 'a' }
    const properties = { kind: { ...string, 'x-nullable': true } }
    const Pet = { type: 'object', discriminator: 'kind', properties, example }
    const { document } = await upgraded({}, { definitions: { Pet } })
    assert.deepEqual(document.components.schemas.Pet, {
      ...Pet,
      discriminator: { propertyName: 'kind' },
      properties: { kind: { ...properties.kind, nullable: true } },
    })
  })

  it('keeps the base path, the schemes and the security', async () => {
    const urlsOf = ({ servers }) => servers.map(({ url }) => url)
    const flow = { type: 'oauth2', flow: 'application', tokenUrl: 'https://a.test/t', scopes: {} }
    const securityDefinitions = { b: { type: 'basic', description: 'B' }, o: flow }
    const { document, operation } = await upgraded(
      { schemes: ['wss'] },
      { host: 'a.test', basePath: 'v1', schemes: ['https'], securityDefinitions },
    )
    assert.deepEqual([document, operation].map(urlsOf), [
      ['https://a.test/v1'],
      ['wss://a.test/v1'],
    ])
    assert.deepEqual(document.components.securitySchemes, {
      b: { type: 'http', scheme: 'basic', description: 'B' },
      o: { type: 'oauth2', flows: { clientCredentials: { tokenUrl: flow.tokenUrl, scopes: {} } } },
    })
    const hostless = await upgraded({}, { basePath: '/v2', schemes: ['https'] })
    assert.deepEqual(urlsOf(hostless.document), ['/v2'])
  })

  it('reads slips of letter case before it upgrades', async () => {
    const parameters = [{ name: 'n', in: 'formdata', type: 'Integer' }]
    const { requestBody, warnings } = await upgraded({ Consumes: [FORM], parameters })
    assert.deepEqual(requestBody.content[FORM].schema.properties, { n: { type: 'integer' } })
    assert.equal(warnings.length, 3)
  })
})
