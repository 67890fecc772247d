const assert = require('node:assert/strict')
const openapi = require('routebook')
const { majors } = require('../support/generations')
const { withServer } = require('../support/http')
const cases = require('./cases')

const snapshot = ({ params, query, headers, cookies, body }) =>
  JSON.stringify({ params, query, headers, cookies, body })

for (const kit of majors) {
  describe(`validPath on ${kit.title}`, () => {
    for (const {
      name,
      operation,
      version,
      schemas,
      options,
      route = '/t',
      send: toRequest,
      read,
      passes,
      fails,
    } of cases) {
      it(`checks ${name}`, async () => {
        for (const [parser, coerce] of [
          ['simple', true],
          ['extended', true],
          [false, undefined],
          ['extended', undefined],
        ]) {
          const express = kit.module
          const oapi = openapi({ openapi: version, components: { schemas } }, { coerce })
          const app = kit.app().set('query parser', parser)
          let before, seen, failure
          app.use(
            express.json({ type: ['json', '+json'] }),
            express.urlencoded({ extended: parser === 'extended' }),
            express.text(),
            express.raw({ type: 'image/*' }),
          )
          app.post(
            route,
            (req, res, next) => next(void (before = snapshot(req))),
            oapi.validPath(operation, options),
            (req, res) => res.end(void (seen = req)),
          )
          app.use((error, req, res, next) =>
            res.status((failure = error).status).end(error.message),
          )

          await withServer(app, async (send) => {
            for (const [input, expected] of passes) {
              const { status, text } = await send(...toRequest(input))
              assert.deepEqual([input, status, text], [input, 200, ''])
              if (coerce) assert.deepEqual([input, read(seen)], [input, expected])
              else assert.equal(snapshot(seen), before)
            }
            for (const [input, expected] of fails) {
              const { status } = await send(...toRequest(input))
              const [first] = failure?.validationErrors ?? []
              assert.deepEqual(
                [input, status, `${first?.instancePath} ${first?.keyword}`],
                [input, 400, expected],
              )
            }
          })
        }
      })
    }
  })
}
