const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { makeProject, root } = require('../support/project')

const OPEN_TELEMETRY = `
  new (require('@opentelemetry/sdk-trace-node').NodeTracerProvider)().register()
  require('@opentelemetry/instrumentation').registerInstrumentations({ instrumentations: [
    new (require('@opentelemetry/instrumentation-express').ExpressInstrumentation)(),
  ] })`

/** Agents that report to a service cannot run in a test, so these patch Express as they do. */
const patch = (holders, names, body) => `const express = require('express')
  const routers = express.Router.prototype.route ? express.Router.prototype : express.Router
  function wrap(fn) {
    if (typeof fn !== 'function' || fn.set) return fn
    return function traced(req, res, next) { return fn.call(this, req, res, next) }
  }
  for (const holder of [${holders}]) for (const name of ${JSON.stringify(names)}) {
    const original = holder[name]
    if (original) holder[name] = function (...args) { ${body} }
  }`
const VERBS = ['use', 'get', 'post', 'put']
const AROUND = 'return original.apply(this, args.map(wrap))'
const AFTER = `const start = this.stack.length, result = original.apply(this, args)
  for (const layer of this.stack.slice(start)) layer.handle = wrap(layer.handle)
  return result`

// What each loads ahead of the app, and how the app then makes a router.
const wrappers = {
  'express-promise-router': {
    setUp: "require('express-promise-router')",
    router: "require('express-promise-router')()",
    only: 'express-4',
  },
  'express-async-errors': { setUp: "require('express-async-errors')", only: 'express-4' },
  OpenTelemetry: { setUp: OPEN_TELEMETRY },
  'all three at once': {
    setUp: `${OPEN_TELEMETRY}; require('express'); require('express-async-errors')`,
    router: "require('express-promise-router')()",
    only: 'express-4',
  },
  "an agent that wraps a router's arguments": { setUp: patch('routers', VERBS, AROUND) },
  "an agent that wraps an app's and a route's arguments": {
    setUp: patch('express.application, express.Route.prototype', VERBS, AROUND),
  },
  'an agent that wraps the layers': {
    setUp: patch('routers, express.Route.prototype', VERBS, AFTER).replace(
      'if (original)',
      "if (original && (holder === routers) === (name === 'use'))",
    ),
  },
}

const app = (router) => `const express = require('express'), openapi = require('routebook')
const oapi = openapi(), make = () => ${router}
const operation = { summary: 'Make', parameters: [{ name: 'n', in: 'query', required: true, schema: { type: 'integer' } }] }
const sometimes = (check) => function maybe(req, res, next) { req.query.check ? check(req, res, next) : next() }
async function answer(req, res) { res.end(req.originalRoute) }
const api = make(), inner = make(), app = express().set('env', 'test')
api.post('/a', oapi.validPath(operation), answer)
api.route('/b').put(oapi.path(operation), oapi.validPath(), answer)
api.get('/secret', oapi.hide(), answer)
api.get('/open', sometimes(oapi.hide()), answer)
inner.get('/c', answer)
app.get('/top', oapi.hide(), answer)
api.use('/inner', inner).use('/admin', oapi.hide(), inner).use('/sub', express().use(inner))
const server = app.use(oapi).use('/api', api).listen(0, '127.0.0.1', async () => {
  const send = (method, url) => fetch('http://127.0.0.1:' + server.address().port + url, { method })
  const { paths } = await (await send('GET', '/openapi.json')).json()
  console.log(JSON.stringify({
    listed: openapi.listEndpoints(app).map(({ path, handlers, source }) => [path, ...handlers, source.file === __filename && source.line].join(' ')),
    documented: Object.entries(paths).map(([path, item]) => [path, Object.values(item)[0].summary]),
    statuses: [(await send('POST', '/api/a')).status, (await send('PUT', '/api/b')).status, (await send('PUT', '/api/b?n=1')).status],
    label: await (await send('GET', '/api/inner/c')).text(),
  }))
  process.exit()
})`

/** These packages look for `express` from where they are, and tracers know it by its folder's name. */
function projectWith(files, express) {
  const project = makeProject(files, { express, '@opentelemetry': '@opentelemetry' })
  const copy = (from, to = from) =>
    fs.cpSync(
      path.join(root, 'node_modules', from),
      path.join(project.folder, 'node_modules', to),
      { recursive: true },
    )
  fs.unlinkSync(path.join(project.folder, 'node_modules/express'))
  copy(express, 'express')
  copy('express-promise-router')
  copy('express-async-errors')
  const env = { NODE_PATH: path.join(root, 'node_modules') }
  return { ...project, run: (...args) => project.node(args, env) }
}

describe('handlers that are wrapped', () => {
  for (const [name, { setUp, router = 'express.Router()', only }] of Object.entries(wrappers)) {
    for (const express of only ? [only] : ['express-4', 'express']) {
      it(`by ${name} keep their marks, names and places on ${express}, in either order`, async () => {
        const project = projectWith({ 'set-up.js': setUp, 'app.js': app(router) }, express)
        const loads = ['./set-up.js', 'routebook/register']
        for (const [first, second] of [loads, loads.toReversed()]) {
          const { stdout, stderr } = await project.run('-r', first, '-r', second, 'app.js')
          assert.equal(stderr, '')
          assert.deepEqual(JSON.parse(stdout), {
            listed: [
              '/top hide answer 12',
              '/api/a validPath answer 7',
              '/api/b path validPath answer 8',
              '/api/secret hide answer 9',
              '/api/open maybe answer 10',
              '/api/inner/c answer 11',
              '/api/admin/c answer 11',
              '/api/sub/c answer 11',
            ],
            documented: [
              ['/api/a', 'Make'],
              ['/api/b', 'Make'],
              ['/api/open', null],
              ['/api/inner/c', null],
              ['/api/sub/c', null],
            ],
            statuses: [400, 400, 200],
            label: '/api/inner/c',
          })
        }
      })
    }
  }

  for (const name of ['express-promise-router', 'express-async-errors']) {
    const { setUp, router = 'express.Router()' } = wrappers[name]

    it(`by ${name} are listed where the app was built before routebook was loaded`, async () => {
      const main = `${setUp}; const express = require('express'), make = () => ${router}
        const app = express().use(function log(req, res, next) {}).use('/a', make().use('/b', make().get('/c', function show() {})))
        const [{ path, handlers, middleware }, ...rest] = require('routebook').listEndpoints(app)
        console.log(path, handlers.join(), middleware.join(), rest.length)`
      assert.deepEqual(await projectWith({ 'main.js': main }, 'express-4').run('main.js'), {
        code: 0,
        stdout: '/a/b/c show log 0\n',
        stderr: '',
      })
    })

    it(`by ${name} have their types enforced`, async () => {
      const main = `import openapi from 'routebook'
        import express, { type Request, type Response, type Router } from 'express'
        ${setUp}
        const oapi = openapi({}, { types: true })
        const api: Router = ${router}
        api.get('/a', oapi.validPath(), async (req: Request<{}, {}, {}, { n: number }>, res: Response) => res.end())
        const server = express().set('env', 'test').use(oapi, api).listen(0, '127.0.0.1', async () => {
          for (const n of ['1', 'x']) console.log((await fetch('http://127.0.0.1:' + server.address().port + '/a?n=' + n)).status)
          process.exit()
        })`
      const project = projectWith({ 'main.ts': main }, 'express-4')
      const { stdout, stderr } = await project.run('-r', require.resolve('tsx/cjs'), 'main.ts')
      assert.equal(stdout, '200\n400\n', stderr)
    })
  }

  it('are warned of where Node may not use its inspector', async () => {
    const main = `const oapi = require('routebook')()
      require('express-promise-router')().get('/a', oapi.hide(), () => {})`
    const flag = ['--permission', '--experimental-permission'].find((each) =>
      process.allowedNodeEnvironmentFlags.has(each),
    )
    const project = projectWith({ 'main.js': main }, 'express-4')
    const { code, stderr } = await project.run(flag, '--allow-fs-read=*', 'main.js')
    assert.equal(code, 0, stderr)
    assert.match(stderr, /ROUTEBOOK_WRAPPED_HANDLER/)
  })
})
