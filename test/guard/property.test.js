// Random apps get good and bad requests. The judge is the document that each app publishes.
const assert = require('node:assert/strict')
const fc = require('fast-check')
const openapi = require('routebook')
const { generations } = require('../support/generations')
const { pass, withServer } = require('../support/http')

const int = { type: 'integer' }
const PARTS = {
  token: { security: [{ token: [] }] },
  query: { parameters: [{ name: 'n', in: 'query', required: true, schema: int }] },
  body: {
    requestBody: {
      required: true,
      content: { 'application/json': { schema: { type: 'object', properties: { n: int } } } },
    },
  },
}
const DECLARED = [
  'route',
  'guard',
  'route.all',
  'all',
  'wide all',
  'earlier',
  'later',
  'use',
  'use guard',
  'base',
  'base/',
  'server',
]
const MOUNTS = ['router', 'app', 'function', 'condition']

const resources = fc.record({
  mounts: fc.array(fc.constantFrom(...MOUNTS), { maxLength: 2 }),
  method: fc.constantFrom('post', 'put'),
  declared: fc.record(
    Object.fromEntries(Object.keys(PARTS).map((part) => [part, fc.constantFrom(...DECLARED)])),
    { requiredKeys: [] },
  ),
  inFront: fc.subarray(['logger', 'skipped route', 'same path']),
  rewrite: fc.constantFrom('none', 'url', 'method'),
})
const apps = fc.record({
  resources: fc.array(resources, { minLength: 1, maxLength: 3 }),
  isArmed: fc.boolean(),
})

function parseJson(req, res, next) {
  req.toArray().then((chunks) => next(void (req.body = JSON.parse(Buffer.concat(chunks)))))
}

function rewrite(req, res, next) {
  req.url = req.headers['x-url'] ?? req.url
  req.method = req.headers['x-method'] ?? req.method
  next()
}

/** With `isListed`, each router is mounted plainly, so that the document has its routes. */
function build(kit, { resources, isArmed }, ran, isListed) {
  const prefixOf = ({ mounts }, index) =>
    mounts.map((_, depth) => `/m${index}${depth}`).join('') + `/r${index}`
  const paths = {}
  for (const [index, resource] of resources.entries()) {
    const inBase = Object.entries(resource.declared).filter(([, at]) => /^base|server/.test(at))
    if (inBase.length === 0) continue
    const [[, at]] = inBase
    const path = `${prefixOf(resource, index)}/x${at === 'base/' ? '/' : ''}`
    const [, server, rest] = at === 'server' ? /^(\/\w+)(.*)/.exec(path) : [path, '', path]
    const operation = Object.assign({}, ...inBase.map(([part]) => PARTS[part]))
    paths[rest] ??= {
      ...(server && { servers: [{ url: server }] }),
      [resource.method]: { ...operation, 'x-resource': index },
    }
  }
  const components = { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } }
  const token = (req) => (ran.push('security'), req.headers.authorization === 'Bearer ok')
  const oapi = openapi({ paths, components }, { security: { token } })
  const app = kit.app().use(parseJson, oapi)
  if (isArmed) app.use(oapi.validPath())
  app.use(rewrite)

  for (const [index, { mounts, method, declared, inFront }] of resources.entries()) {
    const router = mounts.reduce((parent, kind, depth) => {
      const child = kind === 'app' ? kit.app() : kit.Router()
      const called = {
        function: (req, res, next) => child(req, res, next),
        condition: (req, res, next) => (req.headers['x-never'] ? next() : child(req, res, next)),
      }
      parent.use(`/m${index}${depth}`, (!isListed && called[kind]) || child)
      return child
    }, app)
    const [area, path] = [`/r${index}`, `/r${index}/x`]
    const at = (place, make = oapi.path) =>
      Object.keys(declared)
        .filter((part) => declared[part] === place)
        .map((part) => make(PARTS[part]))
    const add = (verb, where, handlers) => handlers.length > 0 && router[verb](where, handlers)
    const wide = `${area}/${kit.syntax ? '*rest' : '*'}`
    const handler = (req, res, next) => (ran.push(index), next())

    add('use', area, [...at('use'), ...at('use guard', oapi.validPath)])
    add('all', wide, at('wide all'))
    if (inFront.includes('logger')) router.all(wide, pass)
    if (inFront.includes('skipped route'))
      router[method](`${area}/:other`, (req, res, next) => next('route'))
    add('all', path, at('all'))
    add(method, path, at('earlier'))
    if (inFront.includes('same path')) router[method](path, isArmed ? handler : pass)
    const route = router.route(path)
    if (at('route.all').length > 0) route.all(at('route.all'))
    const own = isArmed ? [] : [oapi.validPath({ operationId: `r${index}` })]
    route[method](...at('route'), ...at('guard', oapi.validPath), ...own, handler)
    router[method](path, ...at('later'), (req, res) => res.end('done'))
  }
  return {
    oapi,
    listener: kit.listener(app),
    urls: resources.map((each, index) => `${prefixOf(each, index)}/x`),
  }
}

function demandsOf(document, url, method, index) {
  const operations = Object.values(document.paths).map((item) => item[method])
  const operation =
    operations.find((each) => each?.['x-resource'] === index) ?? document.paths[url][method]
  const { security, parameters = [], requestBody } = operation
  return {
    token: !!security,
    query: parameters.some(({ name }) => name === 'n'),
    body: !!requestBody,
  }
}

for (const kit of generations) {
  it(`validPath enforces just what is published, on ${kit.title}`, () =>
    fc.assert(
      fc.asyncProperty(apps, async (model) => {
        const ran = []
        const { listener, urls } = build(kit, model, ran, false)
        const { document } = build(kit, model, [], true).oapi
        await withServer(listener, async (send) => {
          for (const [index, { method, rewrite, declared, mounts }] of model.resources.entries()) {
            const demands = demandsOf(document, urls[index], method, index)
            if (!Object.values(declared).includes('server'))
              assert.deepEqual(
                Object.keys(PARTS).filter((part) => demands[part]),
                Object.keys(declared),
                mounts,
              )
            for (const broken of [undefined, ...Object.keys(PARTS)]) {
              const url = `${urls[index]}?n=${broken === 'query' ? 'x' : 1}`
              const verb = method.toUpperCase()
              const headers = {
                ...(broken !== 'token' && { authorization: 'Bearer ok' }),
                ...(rewrite === 'url' && { 'x-url': url }),
                ...(rewrite === 'method' && { 'x-method': verb }),
              }
              const line = `${rewrite === 'method' ? 'PATCH' : verb} ${rewrite === 'url' ? '/old' : url}`
              ran.length = 0
              const { status, text } = await send(line, {
                headers,
                body: { n: broken === 'body' ? 'x' : 1 },
              })
              const expected = !demands[broken] ? 200 : broken === 'token' ? 401 : 400
              assert.deepEqual(
                [broken, status, ran.includes(index)],
                [broken, expected, expected === 200],
                text,
              )
              assert.ok(ran.filter((each) => each === 'security').length <= 1)
            }
          }
        })
      }),
      { seed: 20261222, numRuns: 60 },
    ))
}
