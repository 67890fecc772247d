const assert = require('node:assert/strict')
const express = require('express')
const fc = require('fast-check')
const openapi = require('routebook')
const { z } = require('zod')
const { grow, trees } = require('../routes/trees')
const { assertValid, json, object, ref } = require('../support/documents')
const { majors } = require('../support/generations')
const { ok } = require('../support/http')
const { warningsOf } = require('../support/warnings')

const VERSIONS = ['3.0.3', '3.1.0', '3.2.0']
const text = { type: 'string' }

function setUp(base, options) {
  const oapi = openapi(base, options)
  return { oapi, app: express().use(oapi) }
}

const lines = ({ paths }) =>
  Object.entries(paths).flatMap(([path, item]) =>
    Object.keys(item).map((method) => `${method} ${path}`),
  )

function deepFreeze(value) {
  for (const each of Object.values(value)) if (typeof each === 'object') deepFreeze(each)
  return Object.freeze(value)
}

describe('the document', () => {
  it('is current with no request, and is built again only after a change', () => {
    const { app, oapi } = setUp()
    const router = express.Router()
    app.use('/r', router)
    const empty = oapi.document
    assert.deepEqual(empty, openapi.minimumViableDocument)
    assert.equal(oapi.document, empty)
    const route = router.route('/:id').get(ok)
    assert.deepEqual(oapi.document.paths['/r/{id}'].get.parameters, [
      { name: 'id', in: 'path', required: true, schema: text },
    ])
    route.put(ok)
    assert.deepEqual(lines(oapi.document), ['get /r/{id}', 'put /r/{id}'])
    oapi.schema('Late', text)
    assert.deepEqual(oapi.document.components, { schemas: { Late: text } })
    oapi.document = { info: { title: 'New' } }
    assert.deepEqual([oapi.document.info.title, lines(oapi.document).length], ['New', 2])
  })

  it('has all() under the five methods that no other route takes', () => {
    const { app, oapi } = setUp()
    app
      .get('/a', oapi.path({ summary: 'own' }), ok)
      .all('/a', oapi.path({ summary: 'any', operationId: 'any' }), ok)
    const item = oapi.document.paths['/a']
    assert.deepEqual(
      Object.entries(item).map(([method, { summary, operationId }]) => [
        method,
        summary,
        operationId,
      ]),
      [
        ['get', 'own', undefined],
        ['put', 'any', 'any'],
        ['post', 'any', 'any_2'],
        ['delete', 'any', 'any_3'],
        ['patch', 'any', 'any_4'],
      ],
    )
  })

  it('makes one operation of routes that differ only in the names of parameters', async () => {
    const { app, oapi } = setUp()
    const slug = { name: 'slug', in: 'path', description: 'A slug', schema: text }
    app
      .get('/p/:id', ok)
      .get('/p/:slug', oapi.path({ parameters: [slug] }), ok)
      .put('/p/:key', ok)
    assert.deepEqual(lines(oapi.document), ['get /p/{id}', 'put /p/{id}'])
    assert.deepEqual(oapi.document.paths['/p/{id}'].get.parameters, [
      { ...slug, name: 'id', required: true },
    ])
    await assertValid(oapi.document)
  })

  it('applies an annotation in use() to the routes behind it and no others', () => {
    const { app, oapi } = setUp()
    app.get('/admin/before', ok)
    app.use('/admin', oapi.path({ tags: ['admin'], summary: 'weak' }))
    app.get('/admin/after', oapi.path({ summary: 'strong' }), ok).get('/public', ok)
    app.use('/x', oapi.path({ tags: ['x'] }), express.Router().get('/in', ok)).get('/x/beside', ok)
    const tagged = Object.entries(oapi.document.paths).filter(([, item]) => item.get.tags)
    assert.deepEqual(
      tagged.map(([path, { get }]) => [path, get.tags, get.summary]),
      [
        ['/admin/after', ['admin'], 'strong'],
        ['/x/in', ['x'], undefined],
      ],
    )
  })

  it('merges an annotation over the base document field by field, changing neither', () => {
    const query = (name, description) => ({ name, in: 'query', description, schema: text })
    const base = deepFreeze({
      paths: {
        '/a': {
          get: {
            summary: 'base',
            description: 'kept',
            parameters: [query('x', 'base'), query('y', 'base')],
            responses: { 200: { description: 'base' }, 404: { description: 'base' } },
          },
        },
        '/other': {},
      },
    })
    const { app, oapi } = setUp(base)
    app.get(
      '/a',
      oapi.path(
        deepFreeze({
          summary: 'own',
          parameters: [query('x', 'own')],
          responses: { 200: { description: 'own' } },
        }),
      ),
      ok,
    )
    assert.deepEqual(oapi.document.paths, {
      '/a': {
        get: {
          summary: 'own',
          description: 'kept',
          parameters: [query('x', 'own'), query('y', 'base')],
          responses: { 200: { description: 'own' }, 404: { description: 'base' } },
        },
      },
      '/other': {},
    })
  })

  it('leaves out what is hidden', () => {
    const { app, oapi } = setUp({ paths: { '/secret': { get: { summary: 'from the base' } } } })
    app
      .get('/secret', oapi.hide(), ok)
      .use('/internal', oapi.hide(), express.Router().get('/a', ok))
      .get('/open', ok)
    assert.deepEqual(lines(oapi.document), ['get /open'])
  })

  it('publishes no route as annotated for standing behind a bare validPath() in use()', () => {
    const oapi = openapi({ paths: { '/declared': { get: {} } } }, { include: 'annotated' })
    const app = express().use(oapi, oapi.validPath())
    app.get('/internal', ok).get('/declared', ok).get('/own', oapi.path(), ok)
    app.use('/all', oapi.validPath({ tags: ['all'] })).get('/all/one', ok)
    assert.deepEqual(lines(oapi.document), ['get /declared', 'get /own', 'get /all/one'])
  })

  it('gives two instances their own views, each with the components that it needs', () => {
    const { app, oapi } = setUp()
    const annotated = openapi('/annotated', {}, { include: 'annotated' })
    const outer = openapi(
      '/public',
      { openapi: '3.0.3' },
      { include: (endpoint, operation) => operation.tags?.includes('public') },
    )
    oapi
      .schema('Pet', object({ owner: ref('Owner') }))
      .schema('Owner', { type: ['string', 'null'] })
      .schema('Secret', text)
    const gives = (name) => ({ 200: { description: name, ...json(oapi.schema(name)) } })
    app.use(annotated, outer).get('/bare', ok)
    app
      .get('/pets', oapi.path({ tags: ['public'], responses: gives('Pet') }), ok)
      .get('/keys', oapi.path({ responses: gives('Secret') }), ok)
    assert.deepEqual(lines(annotated.document), ['get /pets', 'get /keys'])
    assert.deepEqual(lines(outer.document), ['get /pets'])
    assert.deepEqual(outer.document.components.schemas, {
      Pet: object({ owner: ref('Owner') }),
      Owner: { type: 'string', nullable: true },
    })
  })

  it('keeps two components of one name apart', () => {
    const { app, oapi } = setUp()
    const other = openapi().schema('Id', { type: 'integer' })
    oapi.schema('Id', text)
    app.post('/a', other.path({ requestBody: json(other.schema('Id')) }), ok)
    assert.deepEqual(oapi.document.components.schemas, { Id: text, Id_2: { type: 'integer' } })
    assert.deepEqual(oapi.document.paths['/a'].post.requestBody, json(ref('Id_2')))
  })

  it('strips basePath only as whole segments at the start', () => {
    const { app, oapi } = setUp({}, { basePath: '/api' })
    app.get(['/api', '/api/api/a', '/apiary', '/x/api'], ok)
    assert.deepEqual(Object.keys(oapi.document.paths), ['/', '/api/a', '/apiary', '/x/api'])
  })

  it('keeps the URL of each route with basePath', () => {
    const urlsWith = (servers, basePath = '/api') => {
      const { app, oapi } = setUp({ ...(servers && { servers }) }, { basePath })
      app.get([`${basePath}/a`, '/health'], ok)
      const { paths, servers: shared } = oapi.document
      return Object.entries(paths).map(
        ([path, { get }]) => (get.servers ?? shared)[0].url.replace(/\/$/, '') + path,
      )
    }
    assert.deepEqual(urlsWith(), ['/api/a', '/health'])
    assert.deepEqual(urlsWith(undefined, '/:shop'), ['/{shop}/a', '/health'])
    for (const url of ['https://a.test', 'https://a.test/', 'https://a.test/api'])
      assert.deepEqual(urlsWith([{ url }]), ['https://a.test/api/a', 'https://a.test/health'])
  })

  it('lists what validPath can refuse with, and keeps what the user has said of it', () => {
    const base = { components: { securitySchemes: { key: { type: 'http', scheme: 'bearer' } } } }
    const { app, oapi } = setUp(base, { security: { key: () => true } })
    const requestBody = json(text)
    const mine = { description: 'Mine' }
    const id = { name: 'id', in: 'path', required: true, schema: text }
    app.post('/all', oapi.validPath({ requestBody, security: [{ key: [] }] }), ok)
    app.post('/optional', oapi.validPath({ security: [{ key: [] }, {}] }), ok)
    app.post('/any/:id', oapi.validPath({ parameters: [id] }), ok)
    app.post('/own', oapi.validPath({ requestBody, responses: { 400: mine } }), ok)
    app.post('/range', oapi.validPath({ requestBody, responses: { '4XX': mine } }), ok)
    app.post('/unchecked', oapi.path({ requestBody }), ok)
    const { paths } = oapi.document
    assert.deepEqual(
      Object.values(paths).map(({ post }) => Object.keys(post.responses).join()),
      ['400,401,415,default', 'default', 'default', '400,415', '4XX', 'default'],
    )
    assert.deepEqual(paths['/own'].post.responses[400], mine)
  })

  it("gives a mounted app's own paths, and its mount as the server", () => {
    const { app, oapi } = setUp()
    express().get('/outside', ok).use('/v2', app.get('/a', ok))
    assert.deepEqual([oapi.document.servers, lines(oapi.document)], [[{ url: '/v2' }], ['get /a']])
  })

  it('warns of a route that it cannot hold, and keeps the rest', async () => {
    const { app, oapi } = setUp()
    const cyclic = object({})
    cyclic.properties.self = cyclic
    app
      .get(/fly$/, ok)
      .purge('/cache', ok)
      .post('/loop', oapi.path({ requestBody: json(cyclic) }), ok)
    const warnings = await warningsOf(() => assert.deepEqual(lines(oapi.document), ['post /loop']))
    assert.deepEqual(
      warnings.map(({ message }) => /\/fly\$\/|PURGE \/cache|POST \/loop/.exec(message)[0]),
      ['/fly$/', 'PURGE /cache', 'POST /loop'],
    )
    assert.deepEqual(
      Object.keys(
        oapi.generateDocument({ openapi: '3.2.0' }, app).paths['/cache'].additionalOperations,
      ),
      ['PURGE'],
    )
  })

  for (const version of VERSIONS) {
    it(`writes Standard JSON Schemas as valid ${version}`, async () => {
      const { type } = await import('arktype')
      const { app, oapi } = setUp({ openapi: version })
      const Tree = z.object({
        name: z.string().nullable(),
        size: z.number().gt(0).default(1),
        at: z.tuple([z.number(), z.string()]),
        get children() {
          return z.array(Tree)
        },
      })
      oapi.schema('Tree', Tree)
      app.post(
        '/a',
        oapi.path({
          parameters: [{ name: 'n', in: 'query', schema: type('number.integer > 0') }],
          requestBody: json(oapi.schema('Tree')),
          responses: { 200: { description: 'ok', ...json(z.object({ kind: z.literal('a') })) } },
        }),
        ok,
      )
      await assertValid(oapi.document)
      const { properties, required } = oapi.document.components.schemas.Tree
      assert.deepEqual(
        [properties.children.items, required],
        [ref('Tree'), ['name', 'at', 'children']],
      )
      assert.equal(properties.size.exclusiveMinimum, version === '3.0.3' ? true : 0)
    })

    for (const kit of majors) {
      it(`is valid ${version} and the same twice, whatever the routes on ${kit.title}`, async () => {
        const build = (tree) => {
          const oapi = openapi({ openapi: version })
          kit.app().use(
            oapi,
            grow(tree, kit.Router, () => oapi.path({ operationId: 'same' })),
          )
          return oapi.document
        }
        const property = fc.asyncProperty(trees(kit.syntax, ['end']), async (tree) => {
          assert.equal(JSON.stringify(build(tree)), JSON.stringify(build(tree)))
          await assertValid(build(tree))
        })
        await warningsOf(() =>
          fc.assert(property, { seed: 3, numRuns: Number(process.env.RUNS ?? 6) }),
        )
      })
    }
  }
})
