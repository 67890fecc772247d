const assert = require('node:assert/strict')
const { decodeText } = require('../../dist/lib/files')
const { parseData } = require('../../dist/lib/schema/parse')
const { asDocument } = require('../../dist/lib/schema/read')
const { ref } = require('../support/documents')
const { quietly } = require('../support/fuzz')
const { makeProject } = require('../support/project')
const { warningsOf } = require('../support/warnings')

let count = 0
/** Gives what `read` makes of a source with a new name, since a warning is given only once. */
async function heard(read) {
  let value
  const source = `file${count++}`
  const warnings = await warningsOf(() => (value = read(source)))
  return [value, warnings.map(({ message }) => message.slice(source.length))]
}
const getting = (get) => ({ openapi: '3.1.0', paths: { '/a': { get } } })

describe('a document with slips', () => {
  quietly()

  const right = {
    ...getting({
      parameters: [{ name: 'In', in: 'query', required: true, style: 'deepObject' }],
      responses: { '4XX': {}, default: { content: { 'text/plain': { schema: ref('Pet') } } } },
    }),
    components: {
      schemas: {
        Pet: { type: ['object', 'null'], properties: { Type: { minLength: 1 } }, enum: ['A'] },
      },
      securitySchemes: { Key: { type: 'apiKey', in: 'header' } },
    },
  }

  it('is told from one with none', async () =>
    assert.deepEqual(await heard((name) => asDocument(right, name)), [right, []]))

  for (const slip of `openapi paths get parameters name in query required deepObject responses 4XX
    default content schema $ref components schemas object properties minLength apiKey header
    #/components/schemas/Pet`.split(/\s+/)) {
    it(`is read with ${slip} in another case, and a warning`, async () => {
      const wrong = slip === '4XX' ? '4xx' : slip.toUpperCase()
      const text = JSON.stringify(right).replace(`"${slip}"`, `"${wrong}"`)
      const given = JSON.parse(text)
      const [document, warnings] = await heard((name) => asDocument(given, name))
      assert.deepEqual([document, JSON.stringify(given), warnings.length], [right, text, 1])
      assert.ok(warnings[0].endsWith(`"${wrong}" is read as "${slip}".`), warnings[0])
    })
  }

  for (const [get, message] of [
    [{ paramters: [] }, /at \/paths\/~1a\/get: the field "paramters" is not understood/],
    [{ parameters: { a: {} } }, /"parameters" takes a list/],
    [{ parameters: ['a'] }, /parameters\/0: "a" is not understood/],
    [{ parameters: [{ name: 'a' }] }, /no "in"/],
    [{ parameters: [{ in: 'query' }] }, /no "name"/],
    [{ parameters: [{ name: 'a', in: 'body' }] }, /"body" is not understood, since "in" takes/],
    [{ parameters: [{ name: 'a', in: 'path', type: 'string' }] }, /the field "type"/],
    [{ parameters: [{ name: 'a', in: 'path', schema: { type: 'int' } }] }, /"int" is not/],
    [{ parameters: [{ name: 'a', in: 'path', schema: { required: true } }] }, /takes a list/],
    [{ responses: { ok: {} } }, /the status "ok"/],
    [{ responses: { 200: { shema: {} }, 201: { shema: {} } } }, /200 and 1 more: the field/],
    [{ tags: [], Tags: ['a'] }, /"tags" is given too/],
  ]) {
    it(`keeps ${JSON.stringify(get)}, and says that it is not understood`, async () => {
      const [document, warnings] = await heard((name) => asDocument(getting(get), name))
      assert.deepEqual([document, warnings.length], [getting(get), 1])
      assert.match(warnings[0], message)
    })
  }

  it('has a limit on its warnings, and counts the rest', async () => {
    const get = Object.fromEntries(Array.from({ length: 50 }, (_, n) => [`a${n}`, 1]))
    const [, warnings] = await heard((name) => asDocument(getting(get), name))
    assert.deepEqual([warnings.length, /30 more/.test(warnings[20])], [21, true])
  })

  it('is imported whole, with each warning once', async () => {
    const parameters = [{ name: 'limit', in: 'Query', required: 'yes', schema: {}, odd: 1 }]
    const project = makeProject({ 'api.json': getting({ parameters }) })
    const { stdout, stderr } = await project.cli('import', 'api.json')
    assert.match(stdout, /limit: /)
    assert.deepEqual(stderr.match(/"Query"|"yes"|"odd"/g), ['"Query"', '"yes"', '"odd"'])
  })

  it('names a YAML tag that is not understood', async () =>
    assert.deepEqual(await heard((name) => parseData('a: 1\nb: !include b.yaml', name)), [
      { a: 1, b: 'b.yaml' },
      [':2: the tag !include is not understood, so only its value is read.'],
    ]))
})

describe('the encoding of a file', () => {
  quietly()

  const wide = Buffer.from(Uint32Array.from('\ufeffé🙂', (char) => char.codePointAt(0)).buffer)
  for (const [name, bytes, text, assumed] of [
    ['UTF-8', Buffer.from('é'), 'é'],
    ['UTF-16', Buffer.from('\ufeffé', 'utf16le'), 'é'],
    ['Windows-1252', Buffer.from('\x80 \xed\xb0\xb0', 'latin1'), '€ í°°', 'Windows-1252'],
    ['UTF-32', wide, 'é🙂', 'UTF-32'],
    ['UTF-32, big end first', Buffer.from(wide).swap32(), 'é🙂', 'UTF-32'],
    ['UTF-16 that is cut short', Buffer.from('a\0b', 'latin1'), 'a\ufffd', 'UTF-16'],
  ]) {
    it(`is ${assumed ? 'named' : 'no guess'} for ${name}`, async () => {
      const [read, warnings] = await heard((source) => decodeText(bytes, source))
      const named = warnings.map((each) => /read as ([\w-]+)/.exec(each)[1])
      assert.deepEqual([read, named], [text, assumed ? [assumed] : []])
    })
  }
})
