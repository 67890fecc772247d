const assert = require('node:assert/strict')
const express = require('express')
const fc = require('fast-check')
const openapi = require('routebook')
const compat = require('routebook/compat')
const { assertValid, json, object, ref } = require('../support/documents')
const { lintErrors } = require('../support/lint')
const { makeProject } = require('../support/project')
const { specOf } = require('../support/typed')

const named = (name = '') => Object.defineProperty((req, res) => res.end(), 'name', { value: name })

/** Gives the document of routes written as `METHOD [mount|]path [handler]`. */
function documentOf(lines, options = { names: true }, base = {}) {
  const app = express()
  const oapi = openapi(base, options)
  app.use(oapi)
  for (const line of lines) {
    const [method, place, name] = line.split(' ')
    const mounts = place.split('|')
    const path = mounts.pop()
    const mountOn = (parent, mount) => {
      const router = express.Router()
      parent.use(mount, router)
      return router
    }
    mounts.reduce(mountOn, app)[method.toLowerCase()](path, named(name))
  }
  return oapi.document
}

const namesIn = ({ paths }) =>
  Object.fromEntries(
    Object.entries(paths).flatMap(([path, item]) =>
      Object.entries(item).map(([method, { tags, operationId, summary }]) => [
        `${method.toUpperCase()} ${path}`,
        `${tags}; ${operationId}; ${summary}`,
      ]),
    ),
  )

describe('names', () => {
  const cases = {
    'GET /pets listPets': 'pets; listPets; List pets',
    'GET /api/v1|/users|/:id getUserById': 'users; getUserById; Get user by ID',
    'GET /api/v2|/users|/ listUsers': 'users; v2_listUsers; List users',
    'GET /users|/ findAll': 'users; users_findAll; Find all users',
    'GET /users|/ index': 'users; users_index; List users',
    'GET /users|/:id getById': 'users; users_getById; Get user by ID',
    'POST /line-items|/ create': 'line-items; lineItems_create; Create line item',
    'POST /auth|/forgot-password forgotPassword': 'auth; auth_forgotPassword; Forgot password',
    'GET /orders|/mine getMyOrders': 'orders; getMyOrders_mine; Get my orders',
    'POST /pets createPetHandler': 'pets; createPetHandler; Create pet',
    'POST /posts createPost': 'posts; createPost; Create post',
    'GET /carts|/key=:key getWithKey': 'carts; carts_getWithKey; Get cart with key',
    'GET /routes/:id getRoute': 'routes; getRoute; Get route',
    'GET /links getURLs': 'links; links_getURLs; Get urls',
    'GET /admin|/users|/:id getUser': 'admin users; admin_getUser; Get user',
    'GET /teams/:team/members|/ list': 'members; teamsMembers_list; List members',
    'POST /gifts wrapGift': 'gifts; wrapGift; Wrap gift',
    'GET /api|/articles/:slug/comments':
      'articles; getApiArticlesBySlugComments; List article comments',
    'GET /pets/:id handler': 'pets; getPetsById; Get pet by ID',
    'GET /pets asyncUtilWrap': 'pets; getPets; List pets',
    'POST /pets': 'pets; postPets; Create pet',
    'DELETE /pets/:petId': 'pets; deletePetsByPetId; Delete pet by pet ID',
    'POST /users/login': 'users; postUsersLogin; Login',
    'POST /orders/:id/cancel': 'orders; postOrdersByIdCancel; Cancel order',
    'GET /profile/me': 'profile; getProfileMe; Get current profile',
    'POST /cookies': 'cookies; postCookies; Create cookie',
    'GET /status': 'status; getStatus; Get status',
    'GET /': 'general; getRoot; Get root',
    'GET /résumés': 'résumés; getResumes; List résumés',
    'GET /constructor constructor': 'constructor; constructor; Constructor',
  }
  for (const [line, expected] of Object.entries(cases))
    it(`of ${line}`, () => assert.deepEqual(Object.values(namesIn(documentOf([line]))), [expected]))

  const word = fc.constantFrom('users', 'pets', 'admin', 'v2', '用户', '订单', ':id')
  const route = fc.record({
    method: fc.constantFrom('GET', 'POST', 'PUT'),
    words: fc.uniqueArray(word, { maxLength: 3 }),
    handler: fc.constantFrom('', '', 'list', 'getUser', 'handler', 'getUsers'),
  })
  const routes = fc.uniqueArray(route, {
    minLength: 2,
    selector: ({ method, words }) => `${method} ${words}`,
  })
  const lineOf = ({ method, words, handler }) => `${method} /${words.join('/')} ${handler}`

  it('are unique and plain, and a route that is added at the end renames no other', () =>
    fc.assert(
      fc.property(routes, (all) => {
        const after = namesIn(documentOf(all.map(lineOf)))
        const before = namesIn(documentOf(all.slice(0, -1).map(lineOf)))
        assert.deepEqual({ ...after, ...before }, after)
        const ids = Object.values(after).map((names) => names.split('; ')[1])
        assert.equal(new Set(ids).size, all.length)
        for (const id of ids) assert.match(id, /^[A-Za-z_]\w*$/)
      }),
      { seed: 1, numRuns: 150 },
    ))

  it('stay when a route with the same handler is added ahead, somewhere else', () => {
    const lines = [
      'GET /users|/ list',
      'GET /users|/:id getUser',
      'GET /b getItem',
      'GET /users/me',
    ]
    const added = ['GET /pets|/ list', 'GET /admin|/users/:id getUser', 'GET /a getItem', 'GET /me']
    const after = namesIn(documentOf([...added, ...lines]))
    assert.deepEqual({ ...after, ...namesIn(documentOf(lines)) }, after)
  })

  it('give way to what the user wrote, and take up its spelling of a tag', async () => {
    const paths = {
      '/cats': { get: { operationId: 'listPets', tags: ['Pets'], summary: 'Cats' } },
      '/dogs': { summary: 'About dogs', get: { tags: [] } },
    }
    const lines = ['GET /pets listPets', 'GET /cats listCats', 'GET /dogs listDogs']
    const document = documentOf(lines, { names: true }, { paths, security: [{ key: [] }] })
    assert.deepEqual(
      Object.values(document.paths).map(({ get }) => [get.tags, get.operationId, get.summary]),
      [
        [['Pets'], 'listPets', 'Cats'],
        [[], 'listDogs', 'About dogs'],
        [['Pets'], 'getPets', 'List pets'],
      ],
    )
    assert.deepEqual(document.security, [{ key: [] }])
    await assertValid(document)
  })

  it('are off without types, and unseen by a filter, which would publish more', () => {
    const lines = ['GET /public|/a list']
    assert.deepEqual(Object.values(namesIn(documentOf(lines, {}))), [
      'undefined; undefined; undefined',
    ])
    const include = (endpoint, { tags, summary }) => !!(tags ?? summary)
    assert.deepEqual(documentOf(lines, { names: true, include }).paths, {})
  })

  it('are on with types, but not in compat', () => {
    const manifest = {
      format: 'routebook-types',
      version: 1,
      routes: {},
      exports: {},
      components: {},
    }
    const idOf = (create, options) => {
      const oapi = create({}, { types: { manifest }, ...options })
      express().use(oapi).get('/pets', named('listPets'), oapi.path({}))
      return oapi.document.paths['/pets'].get.operationId
    }
    assert.deepEqual(
      [idOf(openapi), idOf(openapi, { names: false }), idOf(compat), idOf(compat, { names: true })],
      ['listPets', undefined, undefined, 'listPets'],
    )
  })

  it('come with the types into a document that is generated of the app', () => {
    const routes = { 'GET /pets': { handler: 'listPets', operation: { deprecated: true } } }
    const manifest = { format: 'routebook-types', version: 2, routes, exports: {}, components: {} }
    const oapi = openapi({}, { types: { manifest } })
    const app = express().use(oapi).get('/pets', named())
    const { operationId, deprecated } = oapi.generateDocument({}, app).paths['/pets'].get
    assert.deepEqual([operationId, deprecated], ['listPets', true])
  })

  it('leave the bodies that the user wrote where they are', () => {
    const oapi = openapi({}, { names: true })
    const app = express().use(oapi)
    const gone = { description: 'Gone', ...json(object({ message: { type: 'string' } })) }
    for (const path of ['/a', '/b', '/c']) app.get(path, oapi.path({ responses: { 410: gone } }))
    assert.deepEqual(oapi.document.paths['/c'].get.responses[410], gone)
  })
})

describe('the names in an app that is read', function () {
  this.timeout(120000)
  const files = {
    'pets.js': `
      const wrap = (fn) => function caught(req, res, next) { return Promise.resolve(fn(req, res, next)).catch(next) }
      class Refusal extends Error { constructor(status, message) { super(message); this.status = status } }
      const view = (name) => ({ id: 1, name: String(name), legs: 4 })
      exports.wrap = wrap
      exports.getPet = wrap(async (req, res) => {
        if (req.params.id === '0') throw new Refusal(404, 'No such <b>pet</b>')
        if (req.params.id === '1') throw new Refusal(403, 'Forbidden')
        if (req.params.id === '2') throw new Refusal(410, 'Gone since ' + req.params.id)
        res.json(view('Rex'))
      })
      exports.addPet = async (req, res, next) => {
        if (!req.body.name) return next(new Refusal(400, 'A name is needed'))
        if (req.body.name === 'Rex') return next(new Refusal(400, 'That name is taken'))
        if (req.body.legs) return res.status(409).json({ errors: [{ msg: process.env.SECRET }] })
        res.status(201).json(view(req.body.name))
      }
      exports.findAll = (req, res) => res.json([view('Rex')])
      exports.removeOne = (kind) => (req, res) => res.status(204).end()
      exports.renamePetController = { handle(req, res) { res.json({ done: true }) } }`,
    '.env.example': 'SECRET=not for the document',
    'app.js': `
      const express = require('express')
      const pets = require('./pets')
      const router = express.Router()
      router.route('/').get(pets.findAll.bind(pets)).post(pets.wrap(pets.addPet))
      router.get('/:id', pets.getPet)
      router.delete('/:id', pets.removeOne('pet'))
      router.put('/:id', (req, res) => pets.renamePetController.handle(req, res))
      router.patch('/:id', pets.wrap(async (req, res) => res.json({ ok: true })))
      for (const [path, each] of [['/:id/feed', function feedPet(req, res) { res.end() }]]) router.post(path, each)
      module.exports = express().use(express.json()).use('/api/pets', router)
        .use((error, req, res, next) => res.status(error.status ?? 500).json({ message: error.message }))`,
  }
  const project = makeProject({ 'package.json': {}, ...files })
  let document
  before(async () => {
    document = JSON.parse((await project.cli('spec', 'app.js')).stdout)
    await assertValid(document)
  })

  it('come from the source, through wrappers', () =>
    assert.deepEqual(namesIn(document), {
      'GET /api/pets': 'pets; pets_findAll; Find all pets',
      'POST /api/pets': 'pets; addPet; Add pet',
      'GET /api/pets/{id}': 'pets; getPet; Get pet',
      'DELETE /api/pets/{id}': 'pets; pets_removeOne; Remove one pet',
      'PUT /api/pets/{id}': 'pets; renamePetController; Rename pet',
      'PATCH /api/pets/{id}': 'pets; patchApiPetsById; Update pet by ID',
      'POST /api/pets/{id}/feed': 'pets; feedPet; Feed pet',
    }))

  it('describe an error by its own message, as text, and else by its status', () => {
    const {
      403: forbidden,
      404: missing,
      410: gone,
    } = document.paths['/api/pets/{id}'].get.responses
    const { 201: made, 400: bad, 409: conflict } = document.paths['/api/pets'].post.responses
    assert.deepEqual(
      [forbidden, missing, gone, made, bad, conflict].map(({ description }) => description),
      [
        'Forbidden',
        'No such \\<b>pet\\</b>',
        'Gone since …',
        'Created',
        'Bad Request, such as "A name is needed" or "That name is taken"',
        'Conflict',
      ],
    )
  })

  it('make one component of a body that operations share', () => {
    assert.deepEqual(Object.keys(document.components.schemas).sort(), ['ErrorResponse', 'Pet'])
    const { get, post } = document.paths['/api/pets']
    const bodyOf = ({ content }) => content['application/json'].schema
    assert.deepEqual(
      [bodyOf(get.responses[200]).items, bodyOf(post.responses[400])].map(({ $ref }) => $ref),
      ['#/components/schemas/Pet', '#/components/schemas/ErrorResponse'],
    )
  })

  it("take the user's own component for an error that it describes", () => {
    const schema = object({ message: { type: 'string' } }, ['message'])
    const operation = { responses: { 404: { description: 'None', ...json(schema) } } }
    const routes = { 'GET /a': { operation }, 'GET /b': { operation } }
    const manifest = { format: 'routebook-types', version: 2, routes, exports: {}, components: {} }
    const oapi = openapi({}, { types: { manifest } }).schema('ApiError', schema)
    express().use(oapi).get('/a', named()).get('/b', named())
    assert.deepEqual(
      oapi.document.paths['/b'].get.responses[404].content,
      json(ref('ApiError')).content,
    )
  })

  it("give types, by openapi-typescript, that a client's code compiles against", async () => {
    const { default: generate, astToString } = await import('openapi-typescript')
    project.write('api.ts', astToString(await generate(structuredClone(document))))
    project.write(
      'client.ts',
      `import type { operations } from './api'
      type Missing = operations['getPet']['responses'][404]['content']['application/json']
      export const missing: Missing = { message: 'No such pet' }`,
    )
    assert.equal((await project.tsc('--noEmit', '--strict', 'client.ts')).stdout, '')
  })

  it("leave Redocly's linter only the server to ask for, which it would not without them", async () => {
    assert.deepEqual(await lintErrors(document), ['no-empty-servers #/openapi'])
    const { document: bare } = await specOf(project, 'app.js')
    assert.ok(
      (await lintErrors(bare)).includes('operation-summary #/paths/~1api~1pets/get/summary'),
    )
    assert.equal(bare.components, undefined)
  })
})
