const assert = require('node:assert/strict')
const Ajv = require('ajv/dist/2020')
const fc = require('fast-check')
const { diffDocuments } = require('../../dist/lib/schema/diff')
const { json } = require('../support/documents')

const RUNS = Number(process.env.DIFF_RUNS ?? 250)
const SCALARS = [null, true, false, -1, 0, 1, 1.5, 2, 3, 4, '', 'a', 'b', 'ab', 'abc']
const SOME = [null, true, 0, 1, 1.5, 'a', 'ab', [], [1], {}, { a: 1, b: 'a' }]
const VALUES = [
  ...SCALARS,
  [],
  {},
  [1, 1, 1],
  ...SOME.flatMap((a) => [[a], { a }, { b: a }, { x: a }, { a: 1, b: 1, x: a }]),
  ...SOME.flatMap((a) => SOME.flatMap((b) => [[a, b], { a, b }])),
]

const small = fc.nat(3)
const names = fc.subarray(['a', 'b'])
const type = fc.constantFrom('string', 'number', 'integer', 'boolean', 'null', 'array', 'object')
const one = (keywords) =>
  Object.entries(keywords).map(([key, value]) => fc.record({ [key]: value }))
const { schema, keyword } = fc.letrec((tie) => {
  const child = fc.oneof({ maxDepth: 2, depthIdentifier: 'schema' }, tie('leaf'), tie('schema'))
  const list = fc.array(child, { minLength: 1, maxLength: 3 })
  const rest = fc.oneof(fc.boolean(), child)
  const merge = (arbitrary) =>
    fc.array(arbitrary, { minLength: 1, maxLength: 3 }).map((all) => Object.assign({}, ...all))
  const simple = one({
    enum: fc.subarray(SCALARS, { minLength: 1, maxLength: 3 }),
    const: fc.constantFrom(...SOME),
    minimum: small,
    maximum: small,
    exclusiveMinimum: small,
    minLength: small,
    maxLength: small,
    minItems: small,
    maxItems: small,
    maxProperties: small,
    multipleOf: fc.constantFrom(0.5, 1, 2),
    pattern: fc.constantFrom('^a', 'b'),
    uniqueItems: fc.boolean(),
    required: names,
    dependentRequired: fc.record({ a: names }),
  })
  const typed = fc.record({
    type: fc.oneof(type, fc.uniqueArray(type, { minLength: 1, maxLength: 3 })),
  })
  return {
    leaf: merge(fc.oneof({ weight: 10, arbitrary: typed }, ...simple)),
    keyword: fc.oneof(
      tie('leaf'),
      tie('leaf'),
      ...one({ anyOf: list, oneOf: list }),
      ...one({ anyOf: list, oneOf: list, allOf: list, not: child, items: rest, prefixItems: list }),
      ...one({ additionalProperties: rest, unevaluatedProperties: rest, propertyNames: child }),
      ...one({ patternProperties: fc.dictionary(fc.constantFrom('^a', '^x', '.'), child) }),
      ...one({ dependentSchemas: fc.record({ a: child }) }),
      fc.record({
        properties: fc.record({ a: child, b: child }, { requiredKeys: [] }),
        required: names,
      }),
      fc.record({ if: child, then: child, else: child }, { requiredKeys: ['if'] }),
      fc.record(
        { contains: child, minContains: small, maxContains: small },
        { requiredKeys: ['contains'] },
      ),
    ),
    schema: merge(tie('keyword')),
  }
})

const MAPS = ['properties', 'patternProperties', 'dependentSchemas']
function nodesOf(node) {
  if (typeof node !== 'object') return []
  const children = Object.entries(node).flatMap(([key, value]) =>
    MAPS.includes(key)
      ? Object.values(value)
      : /^(const|enum|dependentRequired|type|required)$/.test(key)
        ? []
        : value,
  )
  return [node, ...children.flatMap(nodesOf)]
}

/** Changes a copy at one place: sets keywords, drops one, or turns one kind of union into the other. */
function edit(original, [where, how, keywords]) {
  const copy = JSON.parse(JSON.stringify(original))
  const nodes = nodesOf(copy)
  const node = nodes[where % nodes.length]
  const keys = Object.keys(node)
  if (how % 3 === 0) delete node[keys[how % keys.length]]
  else if (how % 3 === 1 && node.anyOf) delete Object.assign(node, { oneOf: node.anyOf }).anyOf
  else Object.assign(node, keywords)
  return copy
}

/** A client sends no property that its schema is silent on, so here every schema names them all. */
function declaring(original) {
  const copy = JSON.parse(JSON.stringify(original))
  for (const node of nodesOf(copy)) node.properties = { a: {}, b: {}, ...node.properties }
  return copy
}

const documentOf = (body) => ({
  openapi: '3.1.0',
  paths: { '/a': { post: { requestBody: json(body), responses: { 200: json(body) } } } },
})

describe('the diff, judged by ajv', () => {
  const ajv = new Ajv({ strict: false, validateSchema: false, code: { optimize: false } })
  const edits = fc.tuple(fc.nat(50), fc.nat(50), keyword)

  it('calls a change safe only if the receiver refuses no value of the sender', () => {
    let safe = 0
    fc.assert(
      fc.property(schema, edits, fc.boolean(), (first, change, isBack) => {
        const pair = [first, edit(first, change)].map(declaring)
        // Beside `prefixItems`, ajv lets an empty array pass `contains`.
        fc.pre(!pair.flatMap(nodesOf).some((node) => node.contains && node.prefixItems))
        const [old, now] = isBack ? pair.reverse() : pair
        const breaks = diffDocuments(documentOf(old), documentOf(now)).filter(
          (each) => each.breaking,
        )
        for (const [side, sender, receiver] of [
          ['request', old, now],
          ['response', now, old],
        ]) {
          if (breaks.some(({ place }) => place.startsWith(side))) continue
          safe++
          const [sends, takes] = [ajv.compile(sender), ajv.compile(receiver)]
          const refused = VALUES.filter((value) => sends(value) && !takes(value))
          assert.equal(
            refused.length,
            0,
            JSON.stringify({ side, value: refused[0], sender, receiver }),
          )
        }
      }),
      { seed: Number(process.env.DIFF_SEED ?? 1), numRuns: RUNS },
    )
    assert.ok(safe > RUNS / 2, `only ${safe} changes were called safe`)
  })

  it('finds no change between a schema and itself', () => {
    fc.assert(
      fc.property(schema, (body) =>
        assert.deepEqual(diffDocuments(documentOf(body), documentOf(body)), []),
      ),
      { seed: 2, numRuns: RUNS },
    )
  })
})
