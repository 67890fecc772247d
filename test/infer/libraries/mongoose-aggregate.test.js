const assert = require('node:assert/strict')
const { readApp } = require('../../support/read-app')
const { PIPELINES, source } = require('./mongoose/pipelines')

for (const from of ['mongoose', 'mongoose-5'])
  describe(`reading the aggregates of ${from}`, () => {
    let app
    before(async () => (app = await readApp({ 'app.js': source }, { mongoose: from })))

    for (const [name, [, row]] of Object.entries(PIPELINES))
      it(name, () => assert.equal(app.brief(`GET /${name}`).split('200 ')[1], `${row}[]`))

    it('lets the code read a row', () => assert.equal(app.brief('GET /one'), '200 {sum:number}'))
  })
