const assert = require('node:assert/strict')
const { setTimeout: sleep } = require('node:timers/promises')
const fc = require('fast-check')
const { listEndpoints } = require('routebook')
const { urlPatternOf } = require('../../dist/lib/routes/patterns/to-regexp')
const { routeTable } = require('../../dist/lib/routes/list/walk')
const { generations } = require('../support/generations')
const { withServer } = require('../support/http')
const { choices, grow, trees, urlIn } = require('./trees')

const RUNS = Number(process.env.RUNS ?? 60)
const requests = fc.array(fc.tuple(fc.constantFrom('GET', 'GET', 'POST'), choices), {
  minLength: 12,
  maxLength: 12,
})

/** Serves whichever router was last put in `current`, so that one server does for every run. */
const withRouters = (kit, use) => {
  const current = {}
  return withServer(
    (req, res) => kit.listener(current.router)(req, res),
    (send) => use((router, line) => ((current.router = router), send(line))),
  )
}

for (const kit of generations) {
  describe(`dispatch on ${kit.title}`, () => {
    it('is the same with the extension, and the label is the endpoint that answered', () => {
      const bare = kit.fresh()
      let answered = 0
      const property = (send) =>
        fc.asyncProperty(
          trees(kit.syntax, ['end', 'end', 'next', 'route', 'router']),
          requests,
          async (tree, lines) => {
            let trace, answer
            const handlerFor =
              ({ action, method }, id) =>
              (req, res, next) => {
                // Reading the label early must change nothing either.
                const label = req.originalRoute
                trace.push([id, { ...req.params }, req.url, req.baseUrl])
                if (action !== 'end') return next(action === 'next' ? undefined : action)
                if (method !== 'use') answer = { id, label, patterns: req.matchedRoutes }
                res.end()
              }
            const [without, extended] = [
              grow(tree, bare.Router, handlerFor),
              grow(tree, kit.Router, handlerFor),
            ]
            const endpoints = listEndpoints(extended)
            for (const line of lines.map(([method, way]) => `${method} ${urlIn(tree, way)}`)) {
              const expected = (trace = [])
              await send(without, line)
              ;[trace, answer] = [[], undefined]
              await send(extended, line)
              assert.deepEqual(trace, expected)
              if (!answer) continue
              answered++
              const own = endpoints.filter(({ handlers }) => handlers[0] === answer.id)
              const endpoint = own.find(
                ({ patterns }) => String(patterns) === String(answer.patterns),
              )
              assert.equal(answer.label, endpoint?.path)
              assert.equal(typeof answer.label, 'string')
            }
          },
        )
      return withRouters(kit, async (send) => {
        await fc.assert(property(send), { seed: 1, numRuns: RUNS })
        assert.ok(answered > RUNS)
      })
    })

    it('is forecast by the label, and described exactly by the URL patterns', () => {
      const property = (send) =>
        fc.asyncProperty(trees(kit.syntax, ['next']), requests, async (tree, lines) => {
          let reached, first, forecast
          const handlerFor =
            ({ method }, id) =>
            (req, res, next) => {
              if (method !== 'use') reached.add(id)
              if (method !== 'use') first ??= req.originalRoute
              next()
            }
          const router = kit
            .Router()
            .use((req, res, next) => next(void (forecast = req.originalRoute)))
          router.use(grow(tree, kit.Router, handlerFor))
          const { routes } = routeTable(router)
          for (const [method, way] of lines) {
            const url = urlIn(tree, way)
            // Express 4 lets a dot follow a RegExp mount, which a URL pattern cannot say.
            if (kit.syntax === 0 && url.includes('7.')) continue
            ;[reached, first] = [new Set(), undefined]
            await send(router, `${method} ${url}`)
            const matching = routes.filter(
              (route) =>
                [method, '*'].includes(route.method) &&
                new RegExp(urlPatternOf(route.step)).test(url),
            )
            assert.deepEqual(
              [url, new Set(matching.map(({ handlers }) => handlers[0].name))],
              [url, reached],
            )
            assert.equal(forecast, first)
          }
        })
      return withRouters(kit, (send) => fc.assert(property(send), { seed: 2, numRuns: RUNS }))
    })

    it('keeps the labels of overlapping requests apart', async () => {
      const pause = (req, res, next) => sleep(Number(req.headers.wait)).then(() => next())
      const inner = kit.Router().use(pause)
      inner.param('id', (req, res, next) => pause(req, res, next))
      inner.get(['/cats/:id', '/dogs/:id'], pause, (req, res) => res.end(req.originalRoute))
      const app = kit.app()
      app.param('zone', (req, res, next) => pause(req, res, next))
      app.use(['/a/:zone', '/b/:zone'], inner).use('/c', inner)
      const labels = ['/a/:zone', '/b/:zone', '/c'].flatMap((mount) => [
        `${mount}/cats/:id`,
        `${mount}/dogs/:id`,
      ])
      const wanted = Array.from({ length: 36 }, (_, index) => labels[index % labels.length])
      await withServer(kit.listener(app), async (send) => {
        const answers = wanted.map((label, index) =>
          send(`GET ${label.replaceAll(':', '')}`, { headers: { wait: (index * 7) % 11 } }),
        )
        assert.deepEqual(
          (await Promise.all(answers)).map(({ text }) => text),
          wanted,
        )
      })
    })
  })
}
