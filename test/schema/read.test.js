const assert = require('node:assert/strict')
const path = require('node:path')
const { loadOpenAPISpec } = require('routebook/codegen')
const { assertValid, ref } = require('../support/documents')
const { quietly } = require('../support/fuzz')
const { withServer } = require('../support/http')
const { makeProject } = require('../support/project')

const read = (content, others) =>
  loadOpenAPISpec(path.join(makeProject({ 'api.txt': content, ...others }).folder, 'api.txt'))

const gone = { description: 'Café – gone', 'x-since': '2026-01-02' }
const clean = {
  openapi: '3.1.0',
  info: { title: 'no', version: '1.0' },
  paths: { '/a': { get: { responses: { 404: gone, 410: { ...gone, 'x-more': 1 } } } } },
}
const YAML = `openapi: 3.1
info: { title: no, version: 1.0 }
paths:
  /a:
    get:
      responses:
        404: &gone
          description: Café – gone
          x-since: 2026-01-02
        410:
          <<: *gone
          x-more: 1
`
const JSON_TEXT = JSON.stringify(clean, null, 2)
const steps = (length, write) =>
  Array.from({ length }, (_, n) => `a${n + 1}: &a${n + 1} ${write(`*a${n}`)}`).join('\n')
const bomb = steps(12, (last) => `[${Array(9).fill(last)}]`)
const merges = steps(40, (last) => `{ <<: [${last}, ${last}] }`)
const chain = steps(300, (last) => `[${last}]`)

describe('the reader', () => {
  quietly()

  it("follows a discriminator's mapping into another file, and names a reference that is not there", () => {
    const pet = {
      oneOf: [{ $ref: 'cat.json' }],
      discriminator: { propertyName: 'kind', mapping: { c: 'cat.json' } },
    }
    const { schemas } = read(
      { ...clean, components: { schemas: { Pet: pet } } },
      { 'cat.json': { type: 'object' } },
    ).components
    assert.equal(schemas.Pet.discriminator.mapping.c, schemas.Pet.oneOf[0].$ref)
    assert.throws(
      () => read({ ...clean, paths: { '/a': { $ref: 'b.json#/none' } } }, { 'b.json': {} }),
      /b.json#\/none, which is not there/,
    )
    assert.throws(
      () =>
        read(
          { ...clean, paths: { '/a': { $ref: 'b.json' } } },
          { 'b.json': { $ref: 'c.json' }, 'c.json': { $ref: 'b.json' } },
        ),
      /circle/,
    )
  })

  for (const [name, content] of Object.entries({
    'YAML as people type it': YAML,
    'a byte-order mark and CRLF': `\ufeff${JSON_TEXT.replaceAll('\n', '\r\n')}`,
    'UTF-16': Buffer.from(`\ufeff${YAML}`, 'utf16le'),
    'UTF-16, big end first, with no mark': Buffer.from(YAML, 'utf16le').swap16(),
    'Windows-1252': Buffer.from(YAML.replace('–', '\x96'), 'latin1'),
    'UTF-8 with one stray byte': Buffer.concat([
      Buffer.from('# \xe9\n', 'latin1'),
      Buffer.from(YAML),
    ]),
    'document markers': `---\n${YAML}...\n---\n`,
    'JSON with comments, a last comma and bare versions': `// made by hand\n${JSON_TEXT.replace('"1.0"', '1.0, /* "a": */').replace('"3.1.0"', '3.1')}`,
  })) {
    it(`reads ${name}`, () => assert.deepEqual(read(content), clean))
  }

  for (const [name, content, message] of [
    ['a Markdown fence', '```yaml\n' + YAML + '```', /Markdown fence/],
    ['a no-break space', YAML.replace('info: ', 'info:\u00a0'), /line 2 has a no-break space/],
    [
      'a repeated key in YAML',
      YAML.replace('410', '"404"'),
      /api.txt:10: the key "404" is given twice/,
    ],
    ['a repeated key in JSON', '{\n"a": 1,\n"a": 2}', /api.txt:3: the key "a"/],
    ['broken JSON', '{\n"a": 1\n"b": 2}', /api.txt:3: it is not valid JSON/],
    ['a tab', 'a:\n\tb: 1', /api.txt:2: Tabs/],
    ['two documents', `${YAML}---\n${YAML}`, /:13: it holds more than one/],
    ['nothing', '\n', /is empty/],
    ['other data', '{"name": "a"}', /no "openapi" field/],
    ['a later version', 'openapi: 4.0.0', /version "4.0.0"/],
    ['deep JSON', '['.repeat(1e6), /limit of 256 levels/],
    ['deep YAML', `a: ${'['.repeat(3000)}${']'.repeat(3000)}`, /limit of 256 levels/],
    ['an alias bomb', `a0: &a0 x\n${bomb}`, /aliases expand past/],
    ['merges that double', `a0: &a0 { k: 1 }\n${merges}`, /limit of 5000000 values/],
    ['a long text, repeated', `a0: &a0 ${'x'.repeat(1e5)}\n${bomb}`, /limit of 64 MB/],
    ['lists a million deep', `a:\n  ${'- '.repeat(1e6)}a`, /:2: .*limit of 256 levels/],
    ['keys a million deep', `${'? '.repeat(1e6)}a`, /limit of 256 levels/],
    ['aliases that nest', `a0: &a0 x\n${chain}`, /limit of 256 levels/],
    ['an alias inside its anchor', 'a: &a { <<: *a }', /:1: the alias \*a is inside its own/],
    ['an alias with no anchor', 'a: 1\nb: *a', /:2: the alias \*a has no anchor/],
    ['a merge of text', 'a: { <<: b }', /can merge only maps/],
    ['a key that an alias repeats', '&k a: 1\n*k : 2', /:2: the key "a" is given twice/],
    ['a key that an escape repeats', '{"a": 1, "\\u0061" /**/ : 2}', /the key "a" is given twice/],
    ['a version that is no text', 'swagger: { toString: 1 }', /has the version/],
    ['a broken escape in a reference', `${YAML}  /b: { $ref: '%zz' }`, /not the name of a file/],
    ['a missing file', `${YAML}  /b: { $ref: ./gone.yaml }`, /gone.yaml: there is no such file/],
  ]) {
    it(`refuses ${name}`, () =>
      assert.throws(() => read(content), { name: 'RoutebookError', message }))
  }

  it('takes in the files that a document refers to', async () => {
    const document = read(
      `${YAML}  /b: { $ref: 'paths/my b.yaml' }\ncomponents: { schemas: { Animal: { $ref: ./pet.json }, Id: { type: string } } }`,
      {
        'paths/my b.yaml':
          "get: { responses: { default: { description: ok, content: { application/json: { example: { $ref: kept }, schema: { $ref: '../pet.json' } } } } } }",
        'pet.json': {
          properties: {
            default: { $ref: '#' },
            id: { $ref: '#/$defs/Id' },
            own: { $ref: 'api.txt#/components/schemas/Id' },
          },
          $defs: { Id: { type: 'integer' } },
        },
      },
    )
    assert.deepEqual(document.paths['/b'].get.responses.default.content['application/json'], {
      example: { $ref: 'kept' },
      schema: ref('Animal'),
    })
    assert.deepEqual(document.components.schemas.Animal.properties, {
      default: ref('Animal'),
      id: ref('Id_2'),
      own: ref('Id'),
    })
    assert.deepEqual(document.components.schemas.Id_2, { type: 'integer' })
  })

  it('upgrades Swagger 2.0', async () => {
    const post = {
      parameters: [{ name: 'pet', in: 'body', schema: { $ref: '#/definitions/Pet' } }],
      responses: { 204: { description: 'ok' } },
    }
    const document = read({
      swagger: 2,
      info: clean.info,
      paths: { '/a': { post } },
      definitions: { Pet: { type: 'object' } },
    })
    assert.deepEqual(
      document.paths['/a'].post.requestBody.content['application/json'].schema,
      ref('Pet'),
    )
    await assertValid(document)
  })

  it('fetches nothing unless asked, and lets no remote file read a local one', () => {
    const asked = []
    const listener = (req, res) =>
      res.end(
        (asked.push(req.url), req.url === '/ok' ? 'type: boolean' : '$ref: file:///etc/hostname'),
      )
    return withServer(listener, async (_, origin) => {
      const documentFor = (name) => ({
        openapi: '3.1.0',
        components: { schemas: { Far: { $ref: `${origin}/${name}` } } },
      })
      const project = makeProject({ 'ok.json': documentFor('ok'), 'bad.json': documentFor('bad') })
      assert.match((await project.cli('import', 'ok.json')).stderr, /--allow-remote/)
      assert.deepEqual(asked, [])
      assert.match(
        (await project.cli('import', 'ok.json', '--allow-remote')).stdout,
        /type Far = boolean/,
      )
      assert.match(
        (await project.cli('import', 'bad.json', '--allow-remote')).stderr,
        /which it may not/,
      )
    })
  })
})
