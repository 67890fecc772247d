const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { readHar } = require('../../dist/lib/traffic/capture/har')
const { damaged, holds, readOrRefusal } = require('../support/fuzz')
const { makeProject } = require('../support/project')

const pairs = [{ name: 'Content-Type', value: 'application/json' }]
const entry = {
  startedDateTime: '2026-01-02T03:04:05Z',
  time: 3,
  request: {
    method: 'POST',
    url: 'http://a.test/a?b',
    headers: pairs,
    postData: { params: pairs },
  },
  response: { status: 200, headers: pairs, content: { text: 'e30=', encoding: 'base64' } },
}

describe('the reader of HAR files', () => {
  it('gives sound calls or a clear error for a file that is damaged anywhere', () => {
    const file = path.join(makeProject({}).folder, 'a.har')
    const odd = ['Infinity', '200', 200.5, 'http:', 'http://[', '__proto__']
    holds(500, damaged({ log: { entries: [entry] } }, odd), (har) => {
      fs.writeFileSync(file, JSON.stringify(har))
      for (const { status, duration, at } of readOrRefusal(() => readHar(file)).entries ?? []) {
        assert.match(String(status), /^[2-9]\d\d$/)
        assert.ok(Number.isFinite(at) && Number.isFinite(duration) && duration >= 0)
      }
    })
  })
})
