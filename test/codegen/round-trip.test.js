const assert = require('node:assert/strict')
const path = require('node:path')
const Ajv = require('ajv/dist/2020')
const { generateSpooshSchema } = require('routebook/codegen')
const { generateOpenAPISpec, parseSchema } = require('routebook/typescript')
const { assertValid, json, object, ref } = require('../support/documents')
const { typedProject } = require('../support/typed')

const [text, int] = [{ type: 'string' }, { type: 'integer' }]
const info = { title: 'Shop', version: '3' }
const api = (paths, more) => ({ openapi: '3.1.0', info, paths, ...more })
const answer = (schema, description = 'OK') => ({ description, ...json(schema) })

function roundTrip(document, options) {
  const losses = []
  const code = generateSpooshSchema(document, { jsdoc: true, onLoss: (each) => losses.push(each) })
  const { folder } = typedProject({ 'schema.ts': code })
  const { endpoints, schemas } = parseSchema(path.join(folder, 'schema.ts'))
  return { back: generateOpenAPISpec(endpoints, schemas, options), code, losses }
}

/** Makes schemas and values from so few names and numbers that they often meet. */
function generators(seed) {
  const next = () => (seed = (seed * 48271) % 2147483647) / 2147483647
  const pick = (list) => list[Math.floor(next() * list.length)]
  const some = (list) => list.filter(() => next() < 0.5)
  const fields = (make) => Object.fromEntries(some(['a', 'b', 'c']).map((key) => [key, make()]))
  const scalars = [null, true, false, 0, 1, 2.5, 7, '', 'a', 'b', 'abc']
  const value = (depth) =>
    pick([
      () => pick(scalars),
      () => (depth > 0 ? some([0, 1, 2]).map(() => value(depth - 1)) : []),
      () => (depth > 0 ? fields(() => value(depth - 1)) : {}),
    ])()
  const schema = (depth, names) => {
    const inner = () => schema(depth - 1, names)
    const leaves = [
      () => ({ type: pick(['string', 'number', 'integer', 'boolean', 'null', 'object', 'array']) }),
      () => ({ type: pick(['string', ['string', 'null']]), maxLength: pick([0, 1]) }),
      () => ({ type: pick(['integer', 'number', ['integer', 'string']]), minimum: pick([1, 2]) }),
      () => ({ type: pick(['string', ['string', 'null']]), enum: ['a', pick(['b', null])] }),
      () => pick([{}, { const: pick(scalars) }, { enum: [1, 'a', null] }, { pattern: '^a' }]),
      () => ({ required: [pick(['a', 'b'])] }),
      ...(names.length > 0 ? [0, 1, 2].map(() => () => ref(pick(names))) : []),
    ]
    const record = () => {
      const properties = fields(inner)
      return object(properties, some(Object.keys(properties)))
    }
    const branches = [
      record,
      () => ({ ...record(), additionalProperties: pick([false, inner()]) }),
      () => ({ ...record(), ...pick([{ type: ['object', 'null'] }, { minProperties: 1 }]) }),
      () => ({ type: 'array', items: inner(), ...pick([{}, { maxItems: 1 }]) }),
      () => ({ type: 'array', prefixItems: [inner()] }),
      () => ({ [pick(['allOf', 'anyOf', 'oneOf'])]: [inner(), inner()] }),
      () => ({ allOf: [inner(), record()] }),
      () => ({ anyOf: [inner(), { type: 'null' }] }),
      () => ({ ...inner(), not: inner() }),
    ]
    return pick(depth > 0 && next() < 0.7 ? branches : leaves)()
  }
  return { schema, value }
}

describe('import with --jsdoc, and then export', () => {
  it('gives schemas that accept the same values', () => {
    const { schema, value } = generators(17)
    const [schemas, paths] = [{}, {}]
    for (let index = 0; index < 40; index++)
      schemas[`S${index}`] = schema(2, Object.keys(schemas).slice(0, 20))
    for (let index = 0; index < 80; index++) {
      const one = () => schema(2, Object.keys(schemas))
      const responses = { 200: answer(one()), 404: answer(one()), 409: answer(one()) }
      paths[`/p${index}`] = { post: { requestBody: json(one()), responses } }
    }
    const document = api(paths, { components: { schemas } })
    const values = Array.from({ length: 400 }, () => value(2))
    const judges = [document, roundTrip(document).back].map((each) => {
      const ajv = new Ajv({ strict: false, validateSchema: false }).addSchema(each, 'api')
      return (key, place) => {
        const pointer = `api#/paths/~1${key.slice(1)}/post/${place}/content/application~1json/schema`
        const check = ajv.getSchema(pointer)
        assert.ok(check, `${pointer} is gone`)
        return values.map((one) => check(one))
      }
    })
    for (const key of Object.keys(paths))
      for (const place of ['requestBody', 'responses/200', 'responses/404', 'responses/409']) {
        const [before, after] = judges.map((judge) => judge(key, place))
        const differing = values.find((_, index) => before[index] !== after[index])
        assert.equal(differing, undefined, `${key} ${place}: ${JSON.stringify(differing)}`)
      }
  })

  it('keeps every status, with its description and its media type', async () => {
    const html = { description: 'Moved', content: { 'text/html': { schema: text } } }
    const problem = {
      description: '{ odd */ @tag',
      content: { 'application/problem+json': { schema: ref('Fault') } },
    }
    const all = {
      '/lone': { 302: { description: 'Go there' } },
      '/moved': { 200: answer(text), 301: html, 304: { description: 'Not Modified' } },
      '/errors': { 204: { description: 'Done' }, 401: { description: 'Who?\nSay.' } },
      '/only-error': { '4XX': answer(ref('Fault'), 'Yours') },
      '/mixed': {
        201: answer(int),
        400: answer(text),
        500: problem,
        default: answer(ref('Fault')),
      },
      '/GET': { default: answer(text) },
      '/_': { 200: answer({ ...text, format: 'binary', maxLength: 9 }) },
    }
    const paths = Object.fromEntries(
      Object.entries(all).map(([key, responses]) => [key, { get: { responses } }]),
    )
    const document = api(paths, { components: { schemas: { Fault: object({ why: text }) } } })
    const { back, losses } = roundTrip(document)
    await assertValid(back)
    assert.deepEqual([back, losses], [document, []])
  })

  it('keeps security, servers and what else the document says of itself', async () => {
    const flows = { implicit: { authorizationUrl: 'https://a.test/', scopes: { 'read all': '' } } }
    const securitySchemes = {
      key: { type: 'apiKey', in: 'header', name: 'X-Key', description: 'Ask @ops */ a\\@b' },
      oauth: { type: 'oauth2', flows },
    }
    const get = (more) => ({ get: { responses: { 200: answer(text) }, ...more } })
    const document = api(
      {
        '/inherits': get({ tags: ['a, b'], 'x-internal': true }),
        '/open': get({ security: [] }),
        '/either': get({ security: [{}, { key: [], oauth: [] }, { oauth: ['read all'] }] }),
      },
      { servers: [{ url: '/v3' }], security: [{ key: [] }], components: { securitySchemes } },
    )
    const { back } = roundTrip(document)
    await assertValid(back)
    assert.deepEqual(back, document)
    const flagged = roundTrip(document, { title: 'Mine', baseUrl: '/v4' }).back
    assert.deepEqual(
      [flagged.info, flagged.servers],
      [{ ...info, title: 'Mine' }, [{ url: '/v4' }]],
    )
  })

  it('keeps the heirs of a discriminator, and keywords that have no tag', () => {
    const schemas = {
      Pet: { ...object({ kind: text }, ['kind']), discriminator: { propertyName: 'kind' } },
      'big-cat': { allOf: [ref('Pet'), object({ name: { ...text, pattern: '^\\@a*\\/$' } })] },
      Date: { ...text, xml: { name: 'day' } },
      Loop: { oneOf: [text, { type: 'array', items: ref('Loop') }, ref('Date')] },
    }
    const responses = { 200: answer(object({ pet: ref('Pet'), loop: ref('Loop') })) }
    const { back, losses } = roundTrip(
      api({ '/': { get: { responses } } }, { components: { schemas } }),
    )
    const discriminator = { propertyName: 'kind', mapping: { 'big-cat': ref('big_cat').$ref } }
    const { 'big-cat': cat, ...rest } = schemas
    assert.deepEqual(back.components.schemas, {
      ...rest,
      big_cat: cat,
      Pet: { ...schemas.Pet, discriminator },
    })
    assert.deepEqual(losses, ['the name of a schema, which no type can have: big-cat'])
  })

  it('lists on stderr what will not come back', async () => {
    const content = { ...json(text).content, 'text/csv': { schema: text } }
    const post = {
      parameters: [
        { name: 'q', in: 'query', allowReserved: true, schema: { ...text, examples: [1] } },
      ],
      callbacks: { done: {} },
      responses: { 200: { description: 'OK', headers: { ETag: { schema: text } }, content } },
    }
    const project = typedProject({
      'api.json': api({ '/a': { post } }, { components: { schemas: { Spare: text } } }),
    })
    const { code, stderr } = await project.cli('import', 'api.json', '--jsdoc')
    assert.equal(code, 0)
    assert.deepEqual(stderr.trim().split(/\n\s*/).slice(1), [
      'operation callbacks: POST /a (done)',
      'parameter allowReserved: POST /a q',
      'an example that does not fit its schema: POST /a q',
      'response headers: POST /a 200 (ETag)',
      'the further media type text/csv: POST /a 200',
      'a schema that nothing else of the type uses: Spare',
    ])
  })
})
