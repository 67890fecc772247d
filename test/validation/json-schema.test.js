const assert = require('node:assert/strict')
const fc = require('fast-check')
const { z } = require('zod')
const { Automaton } = require('../../dist/lib/validation/automaton')
const { json, object, ref } = require('../support/documents')
const { sendOnce, withServer } = require('../support/http')
const { validatedApp } = require('../support/validated')

const int = { type: 'integer' }
const text = { type: 'string' }
const id = (name) => `https://example.test/${name}`
const List = {
  $id: id('list'),
  type: 'array',
  items: { $dynamicRef: '#T' },
  $defs: { item: { $dynamicAnchor: 'T' } },
}
const listOf = (item) => ({ $ref: id('list'), $defs: { item: { $dynamicAnchor: 'T', ...item } } })
const megabytes = Buffer.alloc(6e6, 7).toString('base64')
const appFor = (schema, schemas) =>
  validatedApp({ requestBody: json(schema) }, { base: { components: { schemas } } })

// Each has a schema, values that pass, values that fail, and components.
const cases = {
  'an anchor': [{ items: { $ref: '#n' }, $defs: { n: { $anchor: 'n', ...int } } }, [[1]], [['x']]],
  "a component's inner anchor": [
    { $ref: '#n' },
    [1],
    ['x'],
    { A: object({ n: { $anchor: 'n', ...int } }) },
  ],
  'an inner $id, with pointers that start at it': [
    {
      $id: id('outer'),
      properties: { a: { $ref: 'inner' }, b: { $ref: '#/$defs/n' } },
      $defs: { n: text, inner: { $id: 'inner', $ref: '#/$defs/n', $defs: { n: int } } },
    },
    [{ a: 1, b: 'x' }],
    [{ a: 'x' }, { b: 1 }],
  ],
  'the $id of a component that has definitions': [
    { $ref: id('a') },
    [[1]],
    [['x']],
    { A: { $id: id('a'), items: { $ref: '#/$defs/n' }, $defs: { n: int } } },
  ],
  'one generic list, bound in two ways': [
    object({ a: ref('Integers'), b: ref('Texts'), c: ref('List') }),
    [{ a: [1], b: ['x'], c: [null] }],
    [{ a: ['x'] }, { a: [[]] }, { b: [1] }],
    { List, Integers: { $id: id('integers'), ...listOf(int) }, Texts: listOf(text) },
  ],
  'a dynamic anchor beside pointers': [
    { ...listOf(int), prefixItems: [{ $ref: '#/$defs/item' }] },
    [[1, 2]],
    [[1, 'x']],
    { List },
  ],
  $recursiveRef: [
    { $id: id('named'), $recursiveAnchor: true, $ref: id('tree'), required: ['name'] },
    [{ name: 1, child: { name: 2 } }],
    [{ name: 1, child: {} }],
    {
      Tree: {
        $id: id('tree'),
        $recursiveAnchor: true,
        ...object({ child: { $recursiveRef: '#' } }),
      },
    },
  ],
  'a discriminator on a parent that refers by $id': [
    ref('Pet'),
    [{ kind: 'Cat', age: 1, lives: 9 }],
    [
      { kind: 'Cat', age: 1 },
      { kind: 'Cat', age: 'x', lives: 9 },
    ],
    {
      Age: { $id: id('age'), ...int },
      Pet: { ...object({ age: { $ref: id('age') } }), discriminator: { propertyName: 'kind' } },
      Cat: { allOf: [ref('Pet'), { required: ['lives'] }] },
    },
  ],
  "JSON Schema's own schema": [
    { $ref: 'https://json-schema.org/draft/2020-12/schema' },
    [{ items: int }],
    [{ items: { type: 7 } }],
  ],
  'an empty enum': [object({ a: { enum: [] } }), [{}], [{ a: null }]],
  'a property named __proto__': [
    JSON.parse('{"properties":{"__proto__":{"type":"integer"}}}'),
    [{}, JSON.parse('{"__proto__":1}')],
    [JSON.parse('{"__proto__":{"admin":true}}')],
  ],
  'unevaluated properties beside a condition': [
    { if: object({ a: int }, ['a']), else: object({ b: int }), unevaluatedProperties: false },
    [{ a: 1 }, { b: 1 }],
    [{ a: 'x' }, { a: 1, b: 1 }, { constructor: 1 }],
  ],
  'unevaluated items beside contains': [
    { contains: text, unevaluatedItems: int },
    [[1, 'x', 2]],
    [
      ['x', null],
      [null, 'x', 1],
    ],
  ],
  'a deep union with unevaluated properties, in good time': [
    ref('Node'),
    [Array.from({ length: 60 }).reduce((next) => ({ next }), {})],
    [{ next: { other: 1 } }],
    { Node: { anyOf: [object({ next: ref('Node') }), text], unevaluatedProperties: false } },
  ],
  'megabytes of base64': [z.base64(), [megabytes], [`${megabytes}A`, `${megabytes}!!!!`]],
  'megabytes of data URI': [
    { format: 'uri' },
    [`data:;base64,${megabytes}`],
    [`data:,${megabytes} `],
  ],
}

describe('JSON Schema behind validPath', () => {
  for (const [name, [schema, good, bad, schemas]] of Object.entries(cases)) {
    it(`checks ${name}`, async () => {
      const { app, oapi } = appFor(schema, schemas)
      await oapi.ready()
      const statuses = []
      await withServer(app, async (send) => {
        for (const body of [...good, ...bad]) statuses.push((await send('POST /', { body })).status)
      })
      assert.deepEqual(statuses, [...good.map(() => 200), ...bad.map(() => 400)])
    })
  }

  it('refuses a dynamic reference that leads nowhere, and names its component', async () => {
    const { app, oapi } = appFor(ref('A'), { A: { items: { $dynamicRef: '#none' } } })
    await assert.rejects(oapi.ready(), /#\/components\/schemas\/A\/items.*#none is not in/)
    assert.equal((await sendOnce(app, 'POST /', { body: [] })).status, 500)
  })

  it('converts text for a schema that is named by its $id', async () => {
    const parameters = [{ name: 'n', in: 'query', schema: { $ref: id('n') } }]
    const base = { components: { schemas: { N: { $id: id('n'), ...int } } } }
    const { app } = validatedApp({ parameters }, { base, options: { coerce: true } })
    assert.deepEqual((await sendOnce(app, 'POST /?n=1')).json.query, { n: 1 })
  })

  it('matches long texts by the rules of RegExp', () => {
    const texts = fc.string({ unit: fc.constantFrom(...'ab= \n😀') })
    for (const regexp of [
      /^(?:[ab]{2})*(?:a=|==)?$/u,
      /^$|b{2,3}=/u,
      /(?:a*)*\b.$/u,
      /^(?!a)(?:.(?<!==))+$/,
      /^A+$/im,
    ]) {
      const automaton = new Automaton(regexp)
      const agrees = fc.property(texts, (each) => automaton.test(each) === regexp.test(each))
      fc.assert(agrees, { seed: 7, numRuns: 500 })
    }
  })
})
