const assert = require('node:assert/strict')
const openapi = require('routebook')
const { generations } = require('../support/generations')
const { ok, sendOnce } = require('../support/http')

// Older routers throw on the escape.
for (const kit of generations.filter(({ name, syntax }) => syntax === 8 || name === 'express-4')) {
  describe(`an escaped colon on ${kit.title}`, () => {
    const build = ({ app, Router }) => app().use('/v\\:one', Router().get('/:id\\:undo', ok))
    const pathsOf = (app) => Object.keys(openapi().generateDocument({}, app).paths)

    it('is a literal', async () => {
      const app = build(kit)
      assert.equal((await sendOnce(kit.listener(app), 'GET /v:one/7:undo')).status, 200)
      assert.deepEqual(pathsOf(app), ['/v:one/{id}:undo'])
    })

    if (kit.syntax === 0) {
      it('is read back from a mount that is older than routebook', () => {
        assert.deepEqual(pathsOf(build(kit.fresh())), ['/v:one/{id}:undo'])
      })
    }
  })
}
