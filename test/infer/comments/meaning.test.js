// Where the code says nothing, a block must mean what it means to swagger-jsdoc.
const assert = require('node:assert/strict')
const { assertValid } = require('../../support/documents')
const { specOf } = require('../../support/typed')
const { block, opened, readBlocks } = require('./blocks')

const OPAQUE = { 'node_modules/opaque/index.js': 'module.exports = (req, res) => res.end()' }
const answers = (text) => `    responses:\n      200:\n        description: ${text}`
const simple = (path, text) => `${path}:\n  get:\n    summary: ${text}\n${answers(text)}`

const appWith = (definition, routes, more = '') => `const express = require('express')
  const opaque = require('opaque')
  const app = express()
  const { version } = require('./package.json')
  app.theirs = require('swagger-jsdoc')({
    definition: ${definition},
    apis: [require('path').join(__dirname, 'notes/**/*.js'), './api/*.yml'],
  })
  ${routes.map((each) => `app.${each.replace(/ (.*)/, "('$1', opaque)")}`).join('\n')}
  ${more}
  module.exports = app`

async function theirsOf({ project }) {
  const run = await project.node(['-p', "JSON.stringify(require('./app').theirs)"])
  assert.equal(run.stderr, '')
  return JSON.parse(run.stdout)
}

describe('blocks, beside swagger-jsdoc', () => {
  const PATHS = [
    '/crlf',
    '/tab',
    '/one',
    '/two',
    '/indented',
    '/anchor',
    '/alias',
    '/yaml',
    '/halves',
  ]
  let app, theirs, ours
  before(async () => {
    app = await readBlocks({
      ...OPAQUE,
      'package.json': { name: 'shop', version: '2.3.4' },
      'about.js': `const title = 'The ' + 'shop'
        module.exports = { info: { title, license: { name: 'MIT' } } }`,
      'app.js': appWith(
        `{
          openapi: '3.0.3',
          info: { ...require('./about').info, version, description: process.env.PATH },
          servers: [{ url: 'https://shop.example/v1' }],
          components: { securitySchemes: { oauth: { type: 'oauth2', flows: { implicit: {
            authorizationUrl: 'https://shop.example/login', scopes: { write: 'Write' } } } } } },
        }`,
        [...PATHS.map((path) => `get /v1${path}`), 'put /v1/pets/:id'],
      ),
      'notes/forms.js': [
        '\ufeff' + block(simple('/crlf', 'CRLF')).replaceAll('\n', '\r\n'),
        block(simple('/tab', 'Tab'), '@swagger').replaceAll(' * ', '\t*\t'),
        block(`${simple('/one', 'One')}\n@param {string} x\n@swagger\n${simple('/two', 'Two')}`),
        block(`  /indented:\n  get:\n    summary: Indented\n${answers('Fine')}`),
        block(`/alias:\n  get:\n    summary: Alias\n    responses:\n      200: *fine`),
        block(`/halves:\n  get:\n    summary: First\n    tags: [Pets]`),
        block(`/halves:\n  get:\n    summary: Second\n${answers('Half')}`),
        block(`tags:\n  name: Pets\n  description: All about pets`),
      ].join('\n'),
      'notes/deep/pets.js': [
        block(`/anchor:\n  get:\n    responses:\n      200: &fine\n        description: Shared`),
        block(`
/pets/{id}:
  put:
    operationId: replacePet
    deprecated: true
    tags: [Pets]
    description: |
      Two lines,
      * with a star.
    x-internal-note: { a: 1 }
    security: [{ oauth: [write] }]
    parameters:
      - { in: path, name: id, required: true, schema: { type: integer }, example: 7 }
      - $ref: '#/components/parameters/Dry'
    requestBody:
      $ref: '#/components/requestBodies/Pet'
    responses:
      200:
        description: The pet
        headers:
          ETag: { schema: { type: string } }
        content:
          application/json:
            schema: { $ref: '#/components/schemas/Pet' }
            examples:
              cat: { $ref: '#/components/examples/Cat' }
      404:
        $ref: '#/components/responses/Missing'`),
      ].join('\n'),
      'api/parts.yml': `---\n${simple('/yaml', 'YAML')}
components:
  schemas:
    Pet:
      type: object
      required: [name]
      properties:
        name: { type: string, example: Tom, description: Its name }
        born: { type: string, format: date, nullable: true, example: 2020-01-02 }
  parameters:
    Dry: { in: query, name: dry, schema: { type: boolean } }
  requestBodies:
    Pet: { required: true, content: { application/json: { schema: { $ref: '#/components/schemas/Pet' } } } }
  responses:
    Missing: { description: No such pet }
  examples:
    Cat: { summary: A cat, value: { name: Tom } }`,
    })
    theirs = await theirsOf(app)
    ours = (await specOf(app.project, 'app.js', '--openapi-version', '3.0.3')).document
  })

  for (const path of [...PATHS, '/pets/{id}'])
    it(`reads ${path} alike`, () => {
      const [[method, expected]] = Object.entries(opened(theirs.paths[path], theirs))
      const operation = opened(ours.paths[`/v1${path}`][method], ours)
      for (const key of Object.keys(expected)) assert.deepEqual(operation[key], expected[key], key)
    })

  it('is valid in 3.0 too, and finds no fault', async () => {
    await assertValid(ours)
    assert.deepEqual(app.problems, [])
  })

  it('takes of the definition what stands in the source', () => {
    assert.deepEqual(ours.info, { title: 'The shop', version: '2.3.4', license: { name: 'MIT' } })
    assert.deepEqual(ours.servers, [{ url: 'https://shop.example' }])
    assert.deepEqual(ours.components.securitySchemes, theirs.components.securitySchemes)
    assert.deepEqual(
      ours.tags.filter(({ name }) => name === 'Pets'),
      theirs.tags,
    )
    assert.deepEqual(ours.components.schemas.Pet, theirs.components.schemas.Pet)
  })
})

describe('blocks in Swagger 2.0, beside swagger-jsdoc', () => {
  it('reads them as the upgrade of its document', async () => {
    const app = await readBlocks({
      ...OPAQUE,
      'package.json': { version: '1.0.0' },
      'app.js': appWith(
        `{ info: { title: 'Old', version }, basePath: '/api', produces: ['application/json'],
           securityDefinitions: { key: { type: 'apiKey', in: 'header', name: 'X-Key' } } }`,
        ['post /api/users', 'post /api/photos'],
      ),
      'notes/users.js': block(`
definitions:
  User:
    type: object
    properties:
      name: { type: string }
parameters:
  limit: { name: limit, in: query, type: integer, maximum: 9 }
responses:
  Refused: { description: Refused, schema: { type: string } }
/users:
  post:
    security: [{ key: [] }]
    parameters:
      - $ref: '#/parameters/limit'
      - { name: user, in: body, required: true, schema: { $ref: '#/definitions/User' } }
    responses:
      201: { description: Made, schema: { type: array, items: { $ref: '#/definitions/User' } } }
      403: { $ref: '#/responses/Refused' }
/photos:
  post:
    consumes: [multipart/form-data]
    parameters:
      - { name: photo, in: formData, type: file, required: true }
    responses:
      204: { description: Stored }`),
    })
    const { upgrade } = require('../../../dist/lib/schema/upgrade')
    const theirs = upgrade(await theirsOf(app), assert.fail)
    const ours = (await specOf(app.project, 'app.js', '--openapi-version', '3.0.3')).document
    for (const path of ['/users', '/photos'])
      for (const [key, expected] of Object.entries(opened(theirs.paths[path].post, theirs)))
        assert.deepEqual(opened(ours.paths[`/api${path}`].post[key], ours), expected, key)
    assert.deepEqual(app.problems, [])
  })
})
