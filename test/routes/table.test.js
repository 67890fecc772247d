const assert = require('node:assert/strict')
const { once } = require('node:events')
const openapi = require('routebook')
const { assertValid } = require('../support/documents')
const { generations } = require('../support/generations')
const { withServer } = require('../support/http')
const cases = require('./cases')

for (const kit of generations) {
  describe(`routes on ${kit.title}`, () => {
    for (const { name, build, endpoints, paths, requests, syntax = kit.syntax, express } of cases) {
      if (syntax !== kit.syntax || (express && !kit.isExpress)) continue

      it(`lists, labels and documents ${name}`, async () => {
        const app = kit.app()
        let label
        app.use(openapi(), (req, res, next) => {
          label = once(res, 'finish').then(() => req.originalRoute)
          next()
        })
        build(app, kit)
        assert.deepEqual(
          openapi.listEndpoints(app).map(({ method, path }) => `${method} ${path}`),
          endpoints,
        )

        await withServer(kit.listener(app), async (send) => {
          for (const [line, ...expected] of requests) {
            assert.deepEqual([line, (await send(line)).status, await label], [line, ...expected])
          }
          const { json: document } = await send('GET /openapi.json')
          if (paths) assert.deepEqual(Object.keys(document.paths), paths)
          if (kit.name.startsWith('express-4') || kit.name === 'express')
            await assertValid(document)
        })
      })
    }
  })
}
