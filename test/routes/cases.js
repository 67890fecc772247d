const { ok, pass } = require('../support/http')

const refuse = (status) => (req, res) => {
  res.statusCode = status
  res.end()
}
const boom = () => {
  throw new Error('boom')
}

// `paths` are the keys of the document; a request is [line, status, label once it has finished].
module.exports = [
  {
    name: 'routes on the root',
    build: (app) => [app.get('/', ok), app.put('/books/:isbn', ok)],
    endpoints: ['GET /', 'PUT /books/:isbn'],
    paths: ['/', '/books/{isbn}'],
    requests: [
      ['HEAD /', 200, '/'],
      ['PUT /books/1?a=/b', 200, '/books/:isbn'],
      ['GET /books/1', 404, undefined],
      ['PUT http://example.test/books/1', 200, '/books/:isbn'],
    ],
  },
  {
    name: 'three levels with parameters',
    build: (app, { Router }) =>
      app.use('/shops/:shop', Router().use('/shelves', Router().get('/', ok).get('/:shelf', ok))),
    endpoints: ['GET /shops/:shop/shelves', 'GET /shops/:shop/shelves/:shelf'],
    paths: ['/shops/{shop}/shelves', '/shops/{shop}/shelves/{shelf}'],
    requests: [
      ['GET /SHOPS/shelves/shelves/', 200, '/shops/:shop/shelves'],
      ['GET /shops/1/shelves/2', 200, '/shops/:shop/shelves/:shelf'],
      ['GET /shops/1/x', 404, undefined],
    ],
  },
  {
    name: 'arrays of paths at both levels',
    build: (app, { Router }) => app.use(['/v1', '/v2'], Router().get(['/a/:x', '/b'], ok)),
    endpoints: ['GET /v1/a/:x', 'GET /v1/b', 'GET /v2/a/:x', 'GET /v2/b'],
    paths: ['/v1/a/{x}', '/v1/b', '/v2/a/{x}', '/v2/b'],
    requests: [
      ['GET /v2/a/1', 200, '/v2/a/:x'],
      ['GET /v1/b', 200, '/v1/b'],
    ],
  },
  {
    name: 'a router mounted twice, once with a trailing slash',
    build(app, { Router }) {
      const shared = Router().get('/:id', ok)
      app.use('/left/', shared)
      app.use(Router().use('/right', shared))
    },
    endpoints: ['GET /left/:id', 'GET /right/:id'],
    paths: ['/left/{id}', '/right/{id}'],
    requests: [
      ['GET /right/1', 200, '/right/:id'],
      ['GET /left/1', 200, '/left/:id'],
    ],
  },
  {
    name: 'a trailing slash stays only in a strict router',
    build(app, { Router }) {
      app.use('/loose', Router().get('/a/', ok))
      app.use('/strict', Router({ strict: true }).get('/a/', ok).get('/a', ok))
    },
    endpoints: ['GET /loose/a', 'GET /strict/a/', 'GET /strict/a'],
    paths: ['/loose/a', '/strict/a/', '/strict/a'],
    requests: [
      ['GET /strict/a/', 200, '/strict/a/'],
      ['GET /strict/a', 200, '/strict/a'],
    ],
  },
  {
    name: 'chains and all()',
    build: (app) => [app.route('/one').get(ok).delete(ok), app.all('/any', ok)],
    endpoints: ['GET /one', 'DELETE /one', '* /any'],
    paths: ['/one', '/any'],
    requests: [
      ['DELETE /one', 200, '/one'],
      ['POST /any', 200, '/any'],
    ],
  },
  {
    name: 'mounted apps',
    express: true,
    build(app, { module: express, Router }) {
      const [outer, inner] = [express(), express()]
      app.use('/outer', pass, outer)
      outer.use('/inner/:id', inner)
      inner.use('/r', Router().post('/go', ok))
    },
    endpoints: ['POST /outer/inner/:id/r/go'],
    paths: ['/outer/inner/{id}/r/go'],
    requests: [['POST /outer/inner/1/r/go', 200, '/outer/inner/:id/r/go']],
  },
  {
    name: "next('route') and next('router')",
    build(app, { Router }) {
      app.use(
        '/r',
        Router().get('/:first', (req, res, next) => next('router')),
      )
      app.get('/r/:second', (req, res, next) => next('route'))
      app.get('/r/:third', ok)
    },
    endpoints: ['GET /r/:first', 'GET /r/:second', 'GET /r/:third'],
    paths: ['/r/{first}'],
    requests: [['GET /r/1', 200, '/r/:third']],
  },
  {
    name: 'errors in a route and before it',
    build(app, { Router }) {
      app.use('/early', boom)
      app.use(Router().get('/early/:id', ok).get('/late/:id', boom))
    },
    endpoints: ['GET /early/:id', 'GET /late/:id'],
    requests: [
      ['GET /late/1', 500, '/late/:id'],
      ['GET /early/1', 500, '/early/:id'],
      ['GET /late/%E0', 400, undefined],
    ],
  },
  {
    name: 'a refusal is labelled by the route it would have reached',
    build: (app, { Router }) =>
      app.use('/api', Router().use(refuse(429)).use('/v1', Router().get('/x/:id', ok))),
    endpoints: ['GET /api/v1/x/:id'],
    requests: [
      ['GET /api/v1/x/1', 429, '/api/v1/x/:id'],
      ['HEAD /api/v1/x/1', 429, '/api/v1/x/:id'],
      ['POST /api/v1/x/1', 429, '/api'],
    ],
  },
  {
    name: 'middleware that holds a request',
    build: (app, { Router }) => [
      app.use('/files/:bucket', ok),
      app.use('/v', Router().use('/rpc', ok)),
      app.use('/by', pass),
    ],
    endpoints: [],
    paths: [],
    requests: [
      ['GET /files/secret/a.txt', 200, '/files/:bucket'],
      ['POST /v/rpc', 200, '/v/rpc'],
      ['GET /by/x', 404, undefined],
    ],
  },
  {
    name: 'a rewritten URL',
    build(app) {
      app.use((req, res, next) => {
        req.url = req.url.replace('/old', '/new')
        next()
      })
      app.get('/old/:id', ok)
      app.get('/new/:id', ok)
    },
    endpoints: ['GET /old/:id', 'GET /new/:id'],
    requests: [['GET /old/1', 200, '/new/:id']],
  },
  {
    name: 'RegExps',
    build: (app, { Router }) => [
      app.get(/^\/sha\/([0-9a-f]+)$/, ok),
      app.use(/^\/v(\d+)/, Router().get('/ping', ok)),
    ],
    endpoints: ['GET /^\\/sha\\/([0-9a-f]+)$/', 'GET /^\\/v(\\d+)/ping'],
    paths: ['/sha/{0}', '/v{0}/ping'],
    requests: [
      ['GET /sha/ab12', 200, '/^\\/sha\\/([0-9a-f]+)$/'],
      ['GET /v2/ping', 200, '/^\\/v(\\d+)/ping'],
    ],
  },
  {
    name: 'a cycle',
    build(app, { Router }) {
      const folder = Router().get('/list', ok)
      app.use('/root', folder.use('/sub', folder))
    },
    endpoints: ['GET /root/list'],
    paths: ['/root/list'],
    requests: [['GET /root/list', 200, '/root/list']],
  },
  {
    name: 'groups and wildcards',
    syntax: 8,
    build: (app) => [
      app.get('/a{/:b{/:c}}', ok),
      app.get('/raw/*rest', ok),
      app.get('/doc{.:ext}', ok),
    ],
    endpoints: ['GET /a{/:b{/:c}}', 'GET /raw/*rest', 'GET /doc{.:ext}'],
    paths: ['/a', '/a/{b}', '/a/{b}/{c}', '/raw/{rest}', '/doc', '/doc.{ext}'],
    requests: [
      ['GET /a/1', 200, '/a{/:b{/:c}}'],
      ['GET /raw/x/y', 200, '/raw/*rest'],
    ],
  },
  {
    name: 'literal colons',
    syntax: 0,
    build: (app, { Router }) => [
      app.get('/users[:]find', ok),
      app.get('/users/:id[:]undo', ok),
      app.use('/v(:)1', Router().get('/files(:)get/*', ok)),
    ],
    endpoints: ['GET /users[:]find', 'GET /users/:id[:]undo', 'GET /v(:)1/files(:)get/*'],
    paths: ['/users:find', '/users/{id}:undo', '/v:1/files:get/{1}'],
    requests: [
      ['GET /users:find', 200, '/users[:]find'],
      ['GET /users/7:undo', 200, '/users/:id[:]undo'],
      ['GET /v:1/files:get/a', 200, '/v(:)1/files(:)get/*'],
    ],
  },
  {
    name: 'optional parameters, constraints and stars',
    syntax: 0,
    build: (app) => [app.get('/a/:b?', ok), app.get('/n/:id(\\d+)', ok), app.get('/raw/*', ok)],
    endpoints: ['GET /a/:b?', 'GET /n/:id(\\d+)', 'GET /raw/*'],
    paths: ['/a', '/a/{b}', '/n/{id}', '/raw/{0}'],
    requests: [
      ['GET /a', 200, '/a/:b?'],
      ['GET /n/x', 404, undefined],
      ['GET /raw/x/y', 200, '/raw/*'],
    ],
  },
]
