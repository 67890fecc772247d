const assert = require('node:assert/strict')
const Ajv = require('ajv/dist/2020')
const { object, ref } = require('../support/documents')
const { answers, withApi } = require('../support/mcp')

const string = { type: 'string' }
const integer = { type: 'integer' }
const schemas = {
  Tree: object(
    {
      name: string,
      children: { type: 'array', items: ref('Tree') },
      parent: { anyOf: [ref('Tree'), { type: 'null' }] },
    },
    ['children', 'parent'],
  ),
  Pet: { ...object({ kind: string }, ['kind']), discriminator: { propertyName: 'kind' } },
  Cat: { allOf: [ref('Pet'), object({ lives: integer }, ['lives'])] },
  Dog: { allOf: [ref('Pet'), object({ bark: string }, ['bark'])] },
  Endless: object({ next: ref('Endless') }, ['next']),
}
const formats =
  'date-time date time duration uuid email hostname uri uri-reference ipv4 ipv6 byte json-pointer regex'.split(
    ' ',
  )
const CASES = {
  formats: object(
    Object.fromEntries(formats.map((format) => [format, { ...string, format }])),
    formats,
  ),
  pattern: { ...string, pattern: '^[A-Z]{2}-\\d{4}(-\\p{Lu}+)?$' },
  'a pattern and a length': { ...string, pattern: '^[a-f]+$', minLength: 20, maxLength: 21 },
  bounds: { ...integer, exclusiveMinimum: -10, exclusiveMaximum: -8 },
  fraction: { type: 'number', exclusiveMinimum: 0, exclusiveMaximum: 0.001 },
  multiples: {
    allOf: [
      { ...integer, multipleOf: 4 },
      { multipleOf: 6, minimum: 100 },
    ],
  },
  'a wrong example': { ...integer, examples: ['one'] },
  unique: { type: 'array', items: { enum: ['a', 'b', 'c'] }, minItems: 3, uniqueItems: true },
  tuple: { type: 'array', prefixItems: [integer, string], items: false },
  contains: { type: 'array', items: integer, contains: { minimum: 5000 }, minContains: 2 },
  'an overlapping oneOf': { oneOf: [object({ a: string }), object({ b: string }, ['b'])] },
  'a oneOf of open objects': {
    oneOf: [object({ a: string }), object({ b: string }), object({ c: {}, d: integer })],
  },
  'a oneOf of numbers': { oneOf: [integer, { type: 'number' }] },
  not: { not: string },
  condition: {
    ...object({ a: { enum: [1, 2] } }, ['a']),
    if: object({ a: { const: 1 } }),
    then: { required: ['b'] },
  },
  closed: {
    ...object({ a: string, b: string, c: string }),
    maxProperties: 1,
    additionalProperties: false,
  },
  map: {
    type: 'object',
    minProperties: 2,
    propertyNames: { pattern: '^[a-z]{2}$' },
    additionalProperties: integer,
  },
  dependent: { ...object({ a: string }, ['a']), dependentRequired: { a: ['b'] } },
  recursion: ref('Tree'),
}
const OTHERS = {
  cat: ref('Cat'),
  pet: ref('Pet'),
  secret: object({ a: string, password: { ...string, writeOnly: true } }, ['password']),
  never: { ...integer, minimum: 2, maximum: 1 },
  endless: ref('Endless'),
  huge: { type: 'array', minItems: 1e6 },
}
const ALL = { ...CASES, ...OTHERS }
const paths = Object.fromEntries(
  Object.entries(ALL).map(([name, schema]) => [
    `/${name}`,
    { post: { responses: answers(200, schema) } },
  ]),
)
paths['/shown'] = {
  post: {
    responses: {
      202: {
        description: '',
        content: {
          'application/json': {
            schema: integer,
            examples: { bad: { value: 'x' }, good: { value: 7 } },
          },
        },
      },
    },
  },
}
const simulated = (use) =>
  withApi({ document: () => ({ openapi: '3.1.0', paths, components: { schemas } }) }, ({ call }) =>
    use((name) => call(`POST /${name}`)),
  )

describe('a simulated body', () => {
  for (const [name, schema] of Object.entries(CASES)) {
    it(`is valid with ${name}`, () =>
      simulated(async (post) => {
        const { body, problem } = await post(name)
        assert.equal(problem, undefined)
        const ajv = require('ajv-formats')(new Ajv({ strict: false }))
        assert.ok(
          ajv.validate({ ...schema, components: { schemas } }, body),
          `${JSON.stringify(body)} ${ajv.errorsText()}`,
        )
      }))
  }

  it('names its variant, has no writeOnly field, and is a valid example where there is one', () =>
    simulated(async (post) => {
      assert.deepEqual((await post('cat')).body, { kind: 'Cat', lives: 1 })
      assert.match((await post('pet')).body.kind, /^(?:Pet|Cat|Dog)$/)
      assert.deepEqual((await post('secret')).body, { a: 'string' })
      const { status, body, confidence } = await post('shown')
      assert.deepEqual([status, body, confidence], [202, 7, 0.9])
    }))

  it('is an error where the schema cannot be met', () =>
    simulated(async (post) => {
      assert.deepEqual(
        (await Promise.all(['never', 'endless', 'huge'].map(post))).map(({ code }) => code),
        ['BMCP021', 'BMCP021', 'BMCP020'],
      )
    }))
})
