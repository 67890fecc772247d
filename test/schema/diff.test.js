const assert = require('node:assert/strict')
const { diffDocuments } = require('../../dist/lib/schema/diff')
const { json, object, ref } = require('../support/documents')
const { makeProject } = require('../support/project')

const [int, text] = [{ type: 'integer' }, { type: 'string' }]
const documentOf = (post, { path = '/a', ...more } = {}) => ({
  openapi: '3.1.0',
  paths: { [path]: { post } },
  ...more,
})
const both = (schema, more) =>
  documentOf({ requestBody: json(schema), responses: { 200: json(schema) } }, more)
const verdict = (changes) =>
  changes.length === 0
    ? 'same'
    : ['request', 'response']
        .filter((side) => changes.some((each) => each.breaking && each.place.startsWith(side)))
        .join(' ') || 'safe'
const tagged = (kind, more) => object({ kind: { const: kind }, ...more })
const needing = (kind) => ({ ...tagged(kind), required: ['kind'] })
const calling = (schema) =>
  documentOf({
    callbacks: { done: { '{$request.body#/url}': { post: { requestBody: json(schema) } } } },
  })
const heirs = (...names) =>
  documentOf(
    { requestBody: json(ref('Pet')) },
    {
      components: {
        schemas: {
          Pet: { discriminator: { propertyName: 'kind' } },
          ...Object.fromEntries(names.map((name) => [name, { allOf: [ref('Pet')] }])),
        },
      },
    },
  )

describe('the diff', () => {
  // What breaks going from the first to the second, and going back.
  for (const [name, before, after, forward, back] of [
    ['a required field', object({}), object({ a: int }, ['a']), 'request', 'response'],
    ['an optional field', object({}), object({ a: int }), 'safe', 'response'],
    ['a field made required', object({ a: int }), object({ a: int }, ['a']), 'request', 'response'],
    [
      'a required readOnly field',
      object({}),
      object({ a: { readOnly: true } }, ['a']),
      'safe',
      'response',
    ],
    ['a wider type', int, { type: 'number' }, 'response', 'request'],
    [
      'a member of a tuple',
      { type: 'array', prefixItems: [int] },
      { type: 'array', prefixItems: [{ type: 'number' }] },
      'response',
      'request',
    ],
    ['another type', int, text, 'request response', 'request response'],
    [
      'null',
      { type: 'array', items: text },
      { type: 'array', items: { anyOf: [text, { type: 'null' }] } },
      'response',
      'request',
    ],
    ['a value', { enum: [1] }, { enum: [1, 2] }, 'response', 'request'],
    ['a bound', { minimum: 1 }, { exclusiveMinimum: 1 }, 'request', 'response'],
    ['a length', text, { ...text, maxLength: 5, minLength: 0 }, 'request', 'response'],
    ['a pattern', text, { ...text, pattern: 'a' }, 'request', 'response'],
    ['a step', { multipleOf: 2 }, { multipleOf: 4 }, 'request', 'response'],
    [
      'a closed object',
      object({}),
      { ...object({}), additionalProperties: false },
      'request',
      'response',
    ],
    [
      'a variant',
      { oneOf: [tagged('a'), tagged('b')] },
      { oneOf: [tagged('c'), tagged('b'), tagged('a')] },
      'response',
      'request',
    ],
    [
      'a first variant',
      needing('a'),
      { oneOf: [needing('b'), needing('a')] },
      'response',
      'request',
    ],
    [
      'variants that overlap',
      tagged('a'),
      { oneOf: [tagged('b'), tagged('a')] },
      'request response',
      'request response',
    ],
    ['minContains', { contains: int }, { contains: int, minContains: 2 }, 'request', 'response'],
    ['a value that fits twice', text, { oneOf: [text, { const: 'a' }] }, 'request', 'response'],
    ['a default', { default: 1 }, { default: 2 }, 'safe', 'safe'],
    [
      'an unknown keyword',
      { range: [1, 2] },
      { range: [1, 3] },
      'request response',
      'request response',
    ],
    [
      'a respelt type',
      { oneOf: [{ ...text, title: 'a' }, int] },
      { type: ['string', 'integer'] },
      'same',
      'same',
    ],
    [
      'inside a variant',
      { oneOf: [tagged('a', { n: int }), text] },
      { oneOf: [text, tagged('a', { n: { type: 'number' } })] },
      'response',
      'request',
    ],
    [
      'only the layout',
      object({ a: int, b: { type: ['string', 'integer'] } }),
      { description: 'new', allOf: [object({ b: { anyOf: [int, text] } }), object({ a: int })] },
      'same',
      'same',
    ],
  ]) {
    it(`judges ${name} by direction`, () => {
      assert.deepEqual(
        [
          verdict(diffDocuments(both(before), both(after))),
          verdict(diffDocuments(both(after), both(before))),
        ],
        [forward, back],
      )
    })
  }

  it('follows references and cycles, across versions and renamed components', () => {
    const tree = (name, leaf, openapi) =>
      both(ref(name), {
        openapi,
        components: {
          schemas: {
            [name]: object({ next: ref('List'), leaf }),
            List: { type: 'array', items: ref(name) },
          },
        },
      })
    const old = tree('Node', { ...int, nullable: true }, '3.0.3')
    assert.deepEqual(diffDocuments(old, tree('Tree', { type: ['integer', 'null'] }, '3.1.0')), [])
    const [first, ...rest] = diffDocuments(old, tree('Tree', int, '3.1.0'))
    assert.deepEqual(
      [first, rest.length],
      [
        {
          breaking: true,
          operation: 'POST /a',
          place: 'request body.leaf',
          message: 'type changed from integer | null to integer',
        },
        1,
      ],
    )
  })

  const parameter = (name, place, more) => ({
    parameters: [{ name, in: place, schema: text, ...more }],
  })
  for (const [name, before, after, expected] of [
    [
      'a renamed path parameter',
      documentOf(parameter('id', 'path'), { path: '/{id}' }),
      documentOf(parameter('key', 'path'), { path: '/{key}' }),
      [],
    ],
    [
      'a header in another case',
      documentOf(parameter('X-A', 'header')),
      documentOf(parameter('x-a', 'header')),
      [],
    ],
    ['a moved operation', documentOf({}), documentOf({}, { path: '/b' }), [true, false]],
    [
      'a new required parameter',
      documentOf({}),
      documentOf(parameter('q', 'query', { required: true })),
      [true],
    ],
    ['a new optional parameter', documentOf({}), documentOf(parameter('q', 'query')), [false]],
    [
      'other statuses',
      documentOf({ responses: { 200: {}, 404: {} } }),
      documentOf({ responses: { 201: {} } }),
      [true, false, false],
    ],
    [
      'a lost media type',
      documentOf({ requestBody: json(int) }),
      documentOf({ requestBody: { content: { 'text/plain': {} } } }),
      [true, false],
    ],
    ['a wider callback', calling(int), calling({}), [true]],
    ['a dropped heir', heirs('Cat', 'Dog'), heirs('Cat'), [true]],
    [
      'a moved base path',
      documentOf({}, { servers: [{ url: '/v1' }] }),
      documentOf({}),
      [true, false],
    ],
    [
      'a prefix moved into the path',
      documentOf({}, { servers: [{ url: '/v1' }] }),
      documentOf({}, { path: '/v1/a' }),
      [false],
    ],
    ['new security', documentOf({}), documentOf({}, { security: [{ key: [] }] }), [true]],
    [
      'a scope less',
      documentOf({ security: [{ o: ['a', 'b'] }] }),
      documentOf({ security: [{ o: ['a'] }] }),
      [false],
    ],
    [
      'a wider webhook',
      { openapi: '3.1.0', webhooks: { a: { post: { requestBody: json(int) } } } },
      { openapi: '3.1.0', webhooks: { a: { post: { requestBody: json({}) } } } },
      [true],
    ],
  ]) {
    it(`judges ${name}`, () =>
      assert.deepEqual(
        diffDocuments(before, after).map(({ breaking }) => breaking),
        expected,
      ))
  }

  it('is printed as text, JSON and Markdown, and sets the exit code', async () => {
    const project = makeProject({
      'a.json': both(object({})),
      'b.json': both(object({ '<b>\x1b': int }, ['<b>\x1b'])),
    })
    assert.deepEqual(await project.cli('diff', 'a.json', 'a.json'), {
      code: 0,
      stdout: 'No changes.\n',
      stderr: '',
    })
    const { code, stdout } = await project.cli('diff', 'a.json', 'b.json')
    assert.deepEqual(
      [code, stdout.split('\n')[1]],
      [1, '  POST /a: request body.<b>\\u001b was added, required'],
    )
    assert.equal(
      JSON.parse((await project.cli('diff', 'a.json', 'b.json', '--json')).stdout).changes.length,
      2,
    )
    assert.match(
      (await project.cli('diff', 'a.json', 'b.json', '--markdown')).stdout,
      /^## Breaking changes\n\n- POST \/a: request body.\\<b\\>/,
    )
  })
})
