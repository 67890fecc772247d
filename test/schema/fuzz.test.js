const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const fc = require('fast-check')
const YAML = require('yaml')
const { decodeText } = require('../../dist/lib/files')
const { essenceOf, forMediaType, parametersOf } = require('../../dist/lib/schema/media-type')
const { listOperations } = require('../../dist/lib/schema/operations')
const { parseData } = require('../../dist/lib/schema/parse')
const { asDocument, readDocument } = require('../../dist/lib/schema/read')
const { damaged, holds, noiseOf, quietly, readOrRefusal } = require('../support/fuzz')
const { makeProject } = require('../support/project')

const plain = (value) => JSON.parse(JSON.stringify(value))
const json = fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 3 })).map(plain)
const schema = {
  type: 'object',
  discriminator: 'a',
  properties: { a: { $ref: '#/definitions/A' }, b: { type: 'array', items: { $ref: 'b.json' } } },
}
const list = { name: 'l', type: 'array', items: { type: 'string' }, collectionFormat: 'ssv' }
const SWAGGER = {
  swagger: '2.0',
  host: 'a.test',
  basePath: '/v1',
  schemes: ['https'],
  definitions: { A: schema },
  parameters: { B: { name: 'b', in: 'body', schema, 'x-examples': { 'application/json': {} } } },
  responses: { R: { schema, headers: { h: list }, examples: { 'text/plain': 'a' } } },
  securityDefinitions: { o: { type: 'oauth2', flow: 'password', scopes: {} } },
  paths: {
    '/a': {
      parameters: [{ ...list, in: 'formData' }],
      post: {
        produces: ['text/plain'],
        parameters: [{ $ref: '#/parameters/B' }, { ...list, in: 'query' }],
        responses: { 200: { $ref: '#/responses/R' } },
      },
    },
  },
}
const REFS = ['#', '#/paths', '#/%', '%zz.json', 'a%2Fb', 'b.json#/%', 'b.json#/\ud800', '#/PATHS']

describe('the readers of documents, given noise', () => {
  quietly()

  it('read JSON as JSON.parse does, with comments and last commas', () =>
    holds(300, json, (value) => {
      const text = JSON.stringify(value, null, 1).replace(/(?<![,[{])\n(?= *[\]}])/g, ', // ":\n')
      const bare = (each) => ({ ...each, openapi: 0, swagger: 0, info: 0 })
      assert.deepEqual(bare(parseData(`/* { */${text}`, 'a')), bare(value))
    }))

  it('read YAML with aliases as the library does', () =>
    holds(150, json, (value) => {
      const text = YAML.stringify({ a: value, b: [value, { c: value }] })
      assert.deepEqual(parseData(text, 'a'), YAML.parse(text, { merge: true }))
    }))

  it('merge keys as the library does', () => {
    const entries = fc.shuffledSubarray(['a: 1', 'b: &x {b: 2}', 'c: *x', '<<: *x', '<<: [*y, *x]'])
    holds(150, entries, entries, (first, second) => {
      const text = `x: &x {a: 0, d: 0}\ny: &y {c: 9, d: 9}\nz: &y {${first.filter((each) => !each.includes('*y'))}}\nw: {${second}}`
      assert.deepEqual(parseData(text, 'a'), YAML.parse(text, { merge: true }))
    })
  })

  it('give data or a clear error for any text', () => {
    const pieces = `{ } [ ] , : " ' \\ // /* */ # a 1 &a *a << ? | > ! !!set !!binary --- ... %YAML
      __proto__ openapi`.split(/\s+/)
    holds(1500, noiseOf([...pieces, ' ', ' ', ': ', '- ', '\n', '\n  ', '\t']), (text) => {
      const result = readOrRefusal(() => parseData(text, 'a'))
      if (result instanceof Error)
        assert.doesNotMatch(result.message, /Cannot read prop|not a func/)
    })
  })

  it('give text for any bytes, and the same text for UTF-8', () => {
    holds(300, fc.uint8Array(), (bytes) => assert.doesNotMatch(decodeText(bytes), /\r/))
    holds(300, fc.string({ unit: 'grapheme' }), (text) =>
      assert.equal(decodeText(Buffer.from([0xff, 0x20, ...Buffer.from(text)])), `ÿ ${text}`),
    )
  })

  it('give a document or a clear error for one that is damaged anywhere', () => {
    const file = path.join(makeProject({ 'b.json': { '\ud800': {} } }).folder, 'a.json')
    const odd = [...REFS, ...REFS.map(($ref) => ({ $ref }))]
    for (const sound of [SWAGGER, asDocument(SWAGGER, 'a')]) {
      holds(400, damaged(sound, odd), (given) => {
        fs.writeFileSync(file, JSON.stringify(given))
        readOrRefusal(() => listOperations(readDocument(file)))
      })
    }
  })

  it('read back the parameters of a media type', () => {
    const parameter = fc.tuple(fc.stringMatching(/^[a-z-]{1,4}$/), noiseOf([...'a;=" \\,']))
    holds(300, fc.array(parameter), (given) => {
      const tail = given.map(([name, text]) => `; ${name}="${text.replace(/["\\]/g, '\\$&')}"`)
      const header = ` Text/Plain ${tail.join('')}`
      assert.deepEqual([essenceOf(header), parametersOf(header)], ['text/plain', given])
    })
  })

  it('find for any media type only what covers it', () => {
    const declared = new Map(['a/b', 'a/*+j', 'a/*'].map((each) => [each, each]))
    holds(500, noiseOf([...'aaAb//*+j; ']), (header) => {
      const essence = essenceOf(header)
      const found = forMediaType(declared, essence)
      const [head, tail = ''] = found?.split('*') ?? ['']
      assert.ok(essence.startsWith(head) && essence.endsWith(tail))
    })
  })
})
