const assert = require('node:assert/strict')
const openapi = require('routebook')
const { generations, majors } = require('../support/generations')
const { ok, pass, withServer } = require('../support/http')
const { makeProject } = require('../support/project')
const { warningsOf } = require('../support/warnings')

const guarded = (fn) => (req, res, next) => Promise.resolve(fn(req, res, next)).catch(next)

// Each makes middleware of a router that has GET /users/:id.
const certain = {
  'an arrow': (router) => (req, res, next) => router(req, res, next),
  'handle()': (router) =>
    function api(request, response, done) {
      // Comments do not count.
      return router.handle(request, response, done)
    },
  'a compiled import': (router) => {
    const routes_1 = { __esModule: true, api: router }
    return async (req, res, next) => {
      await (0, routes_1.api)(req, res, next)
    }
  },
}
const uncertain = {
  'a condition': (api) => (req, res, next) => (req.headers.beta ? api(req, res, next) : next()),
  'an if': (api) => (req, res, next) => {
    if (req.headers.beta) api.call(null, req, res, next)
    else next()
  },
  'a rewritten URL': (api) => (req, res, next) => {
    req.url = `/users${req.url}`
    api(req, res, next)
  },
  'a variable that is assigned again': (first) => {
    let current
    const reload = () => (current = first)
    reload()
    return (req, res, next) => current(req, res, next)
  },
  'a table': (v1) => {
    const versions = { v1 }
    return (req, res, next) => versions[req.headers.version](req, res, next)
  },
  'a function that picks': (one) => {
    const tenants = new Map([['one', one]])
    const pick = (name) => tenants.get(name)
    return (req, res, next) => {
      const chosen = pick(req.headers.host)
      chosen(req, res, next)
    }
  },
  'a wrapper': (api) => guarded((req, res, next) => api(req, res, next)),
  'a field': (api) =>
    new (class {
      apiRouter = api
      serve = (req, res, next) => this.apiRouter(req, res, next)
    })().serve,
}
// Each is given the app, and a router that is mounted in it at /v1.
const harmless = {
  'wrapped middleware': () => guarded(pass),
  'a second round': (app) => (req, res, next) => app.handle(req, res, next),
  'an alias': (app, router) => (req, res, next) => {
    req.url = '/users/1'
    router(req, res, next)
  },
  'a router of middleware alone': (app, router, { Router }) => {
    const checks = Router().use(pass)
    return (req, res, next) => (req.headers.skip ? next() : checks(req, res, next))
  },
  'a mention of a router': (app, router) => (req, res, next) =>
    [pass][router.stack.length - 1](req, res, next),
}

// A warning is given once for each text, so every case has a path of its own.
let count = 0
async function listed(app) {
  let paths
  const warnings = await warningsOf(() => {
    paths = openapi.listEndpoints(app).map(({ path }) => path)
  })
  return { paths, warnings }
}

for (const kit of generations) {
  describe(`a router that a function calls, on ${kit.title}`, () => {
    const users = () => kit.Router().get('/users/:id', (req, res) => res.end(req.originalRoute))

    for (const [name, make] of Object.entries(certain)) {
      it(`is listed and labelled behind ${name}`, async () => {
        const app = kit.app().use('/api', make(users()))
        assert.deepEqual(await listed(app), { paths: ['/api/users/:id'], warnings: [] })
        await withServer(kit.listener(app), async (send) =>
          assert.equal((await send('GET /api/users/1')).text, '/api/users/:id'),
        )
      })
    }

    for (const [name, make] of Object.entries(uncertain)) {
      it(`is warned of once behind ${name}`, async () => {
        const at = `/at${count++}`
        const app = kit.app().use(at, make(users()))
        const { paths, warnings } = await listed(app)
        assert.deepEqual(paths, [])
        assert.deepEqual(
          warnings.map(({ code }) => code),
          ['ROUTEBOOK_CALLED_ROUTER'],
        )
        assert.match(warnings[0].message, RegExp(`at ${at} \\(.*called-routers.test.js:\\d+\\)`))
        assert.deepEqual((await listed(app.use(pass))).warnings, [])
      })
    }

    for (const [name, make] of Object.entries(harmless)) {
      it(`is not suspected behind ${name}`, async () => {
        const [app, router] = [kit.app(), users()]
        app.use(`/at${count++}`, make(app, router, kit)).use('/v1', router)
        assert.deepEqual(await listed(app), { paths: ['/v1/users/:id'], warnings: [] })
      })
    }

    it('is warned of on a route, where no prefix is taken off the URL', async () => {
      const [app, api, at] = [kit.app(), users(), `/at${count++}`]
      app.all(at, (req, res, next) => api(req, res, next))
      const { paths, warnings } = await listed(app)
      assert.deepEqual([paths, warnings.length], [[at], 1])
    })

    it('is warned of once a request has shown it', async () => {
      const [api, at] = [users(), `/at${count++}`]
      const app = kit.app().use(at, (req, res, next) => Reflect.apply(api, null, [req, res, next]))
      assert.deepEqual((await listed(app)).warnings, [])
      await withServer(kit.listener(app), (send) => send(`GET ${at}/users/1`))
      assert.equal((await listed(app)).warnings.length, 1)
    })

    it('is no longer listed once its module has swapped it', async () => {
      const [routes_1, at] = [{ __esModule: true, api: users() }, `/at${count++}`]
      const app = kit.app().use(at, (req, res, next) => (0, routes_1.api)(req, res, next))
      assert.deepEqual((await listed(app)).paths, [`${at}/users/:id`])
      routes_1.api = kit.Router().get('/new', ok)
      await withServer(kit.listener(app), (send) => send(`GET ${at}/new`))
      const { paths, warnings } = await listed(app)
      assert.deepEqual([paths, warnings.length], [[], 1])
    })

    it('is not warned of behind hide()', async () => {
      const app = kit.app().use(`/at${count++}`, openapi().hide(), uncertain['an if'](users()))
      assert.deepEqual(await listed(app), { paths: [], warnings: [] })
    })

    it('has what the document says of it enforced from the first request', async () => {
      const oapi = openapi()
      const parameters = [{ name: 'id', in: 'path', required: true, schema: { type: 'integer' } }]
      const api = kit.Router().get('/:id', oapi.path({ parameters }), ok)
      const app = kit.app().use(oapi, oapi.validPath())
      app.use('/api', (req, res, next) => api(req, res, next))
      await withServer(kit.listener(app), async (send) => {
        assert.equal((await send('GET /api/x')).status, 400)
        assert.equal((await send('GET /api/1')).status, 200)
      })
      assert.deepEqual(oapi.document.paths['/api/{id}'].get.parameters, parameters)
    })
  })
}

describe('a called router in the CLI', () => {
  const source = `const express = require('express')
const [app, api, beta] = [express(), express(), express.Router()]
app.use('/api', (req, res) => api(req, res))
app.use('/beta', (req, res, next) => (req.query.beta ? beta(req, res, next) : next()))
api.get('/users', (req, res) => res.end())
beta.get('/new', (req, res) => res.end())
app.listen(0)`
  for (const { name, title } of majors) {
    it(`is listed or warned of by routes and spec, on ${title}`, async () => {
      const project = makeProject({ 'app.js': source }, { express: name })
      for (const command of ['routes', 'spec']) {
        const { code, stdout, stderr } = await project.cli(command, 'app.js')
        assert.equal(code, 0, stderr)
        assert.match(stdout, /\/api\/users/)
        assert.doesNotMatch(stdout, /\/new/)
        assert.deepEqual(stderr.match(/called from a function at .*?\)/g), [
          'called from a function at /beta (app.js:4)',
        ])
      }
    })
  }
})
