const assert = require('node:assert/strict')
const path = require('node:path')
const express = require('express')
const fc = require('fast-check')
const openapi = require('routebook')
const { startProxy } = require('routebook/traffic')
const { withStore } = require('../../dist/lib/store/store')
const { tagOf } = require('../../dist/lib/traffic/capture/observe')
const { withServer } = require('../support/http')
const { makeProject } = require('../support/project')
const { bytesOf, call, newDb } = require('../support/traffic')

// Every secret holds the mark. Most come back often enough to be taken for an enum.
const MARK = /zqx/i
async function sendSecrets(origin) {
  for (let n = 0; n < 24; n++) {
    const word = n % 2 ? 'zqxone' : 'zqxtwo'
    const body = {
      password: word,
      apiKey: word,
      name: word,
      owner: word,
      user: { city: word },
      credentials: { kind: word },
      link: `${word}@example.com`,
      ref: `sk-${word}abcdef`,
      person: `Ada Z${word.slice(1)}`,
      once: `zqx${'abcdefghijklmnopqrstuvwx'[n]}`,
      constant: 'zqxsame',
      byEmail: { [`${word}@example.com`]: 1 },
      byToken: { [`ghp_${word}0123456789abcdef`]: 1 },
      byId: { [`zqx-${1000 + n}`]: 1 },
      state: n % 2 ? 'open' : 'closed',
    }
    const headers = {
      authorization: `Bearer ${word}`,
      cookie: `sid=${word}`,
      'x-api-key': word,
      [`x-${word}`]: word,
      'mcp-session-id': word,
    }
    await call(
      `${origin}/users/${word}/files/${word}-2024-${n}?token=${word}&q=${word}&${word}&${word}@example.com=1`,
      'POST',
      body,
      headers,
    )
    await call(`${origin}/${word}`, 'POST', body, { 'content-type': `application/${word}+json` })
    await call(`${origin}/echo`, 'POST', body, { 'content-type': `application/${word}+json` })
    await call(`${origin}/echo`, 'POST', {
      jsonrpc: '2.0',
      id: word,
      method: 'tools/call',
      params: { name: `${word}@example.com`, arguments: body },
    })
  }
}

describe('what traffic leaves behind', () => {
  it('holds no secret, in the database or in any output', async () => {
    const project = makeProject({ 'spec.json': { openapi: '3.1.0', paths: {} } })
    const db = path.join(project.folder, 'routebook.db')
    const oapi = openapi({}, { traffic: { db } })
    const app = express().use(express.json({ type: '*/*' }), oapi)
    app.post(['/users/:user/files/:file', '/echo'], (req, res) =>
      res.cookie('sid', 'zqxone').json(req.body),
    )
    await withServer(app, async (send, origin) => {
      const proxy = await startProxy(origin, { port: 0, db, name: 'proxy', consumer: 'agent' })
      await sendSecrets(proxy.url)
      await proxy.stop()
    })
    const outputs = [JSON.stringify([oapi.document, oapi.drift()]), bytesOf(db)]
    const commands = [
      ['export', 'app'],
      ['export', 'proxy'],
      ['export', 'proxy', '--format', 'json'],
      ['drift', 'proxy', '--spec', 'spec.json'],
      ['agent-report', 'proxy', '--json'],
      ['investigate', 'proxy'],
    ]
    for (const { stdout } of await Promise.all(
      commands.map((args) => project.cli('traffic', ...args)),
    ))
      outputs.push(stdout)
    for (const text of outputs) {
      assert.ok(text.length > 10)
      assert.equal(new RegExp(`.{0,60}${MARK.source}.{0,20}`, 'i').exec(text)?.[0], undefined)
    }
    for (const text of outputs.slice(0, 5)) assert.match(text, /closed/)
  })

  it('holds no value from under a name that is not a closed set', async () => {
    const { readSummaries } = require('../../dist/lib/traffic/persist/summary-rows')
    const { toDocument } = require('../../dist/lib/traffic/describe/to-document')
    const name = fc.oneof(
      fc.constantFrom('cardholder', 'coupon', 'disease', 'payee', 'statusNote', 'prototype'),
      fc.stringMatching(/^(?:[bdgkz][aiou]){2,4}$/),
    )
    const nest = fc.constantFrom(
      (field) => field,
      (field) => ({ status: field }),
      (field) => ({ types: [field] }),
      (field) => ({ 17: field }),
    )
    const place = fc.record({ name, nest, isList: fc.boolean() })
    const property = fc.asyncProperty(
      fc.array(place, { minLength: 3, maxLength: 6 }),
      async (places) => {
        const db = newDb()
        const oapi = openapi({}, { traffic: { db } })
        const app = express().use(express.json(), express.urlencoded(), oapi)
        app.post('/a', (req, res) => req.resume() && res.json(req.body ?? {}))
        const words = ['zqxone', 'zqxtwo']
        await withServer(app, async (send, origin) => {
          const proxy = await startProxy(origin, { port: 0, db })
          for (let n = 0; n < 12; n++) {
            const word = words[n % 2]
            const state = n % 2 ? 'open' : 'closed'
            const pairs = new URLSearchParams(places.map(({ name }) => [name, word]))
            const form = new FormData()
            for (const pair of pairs) form.append(...pair)
            const parts = places.map(({ name, nest, isList }) =>
              nest({ [name]: isList ? [word] : word }),
            )
            await call(`${proxy.url}/a?${pairs}`, 'POST', { state, parts })
            for (const body of [pairs, form])
              await (await fetch(`${proxy.url}/a`, { method: 'POST', body })).text()
          }
          await proxy.stop()
        })
        const own = JSON.stringify([oapi.drift(), oapi.document])
        const stored = withStore(db, {}, (store) =>
          store
            .all('SELECT id FROM sessions')
            .map(({ id }) => JSON.stringify(toDocument(readSummaries(store, id)))),
        )
        assert.equal(stored.length, 2)
        for (const text of [own, ...stored, bytesOf(db)]) {
          assert.match(text, /closed/)
          assert.doesNotMatch(text, MARK)
          for (const word of words) assert.ok(!text.includes(`"${tagOf(word)}"`))
        }
      },
    )
    await fc.assert(property, { seed: 16, numRuns: 6 })
  })

  it('publishes listed values, and those of an older file only by the same rule', async () => {
    const project = makeProject({})
    const db = path.join(project.folder, 'routebook.db')
    const learn = async (enums) => {
      const oapi = openapi({}, { traffic: { db, enums } })
      const app = express().use(oapi)
      app.get('/a/:n', (req, res) => res.json({ colour: req.params.n % 2 ? 'zqxone' : 'zqxtwo' }))
      await oapi.ready()
      const before = MARK.test(JSON.stringify(oapi.document))
      await withServer(app, async (send) => {
        for (let n = 0; n < 12; n++) await send(`GET /a/${n}`)
      })
      oapi.drift()
      return [before, MARK.test(JSON.stringify(oapi.document))]
    }
    const exports = async (...flags) =>
      MARK.test((await project.cli('traffic', 'export', ...flags)).stdout)
    assert.deepEqual(await learn(true), [false, false])
    assert.deepEqual([await learn(['colour']), await exports()], [[false, true], true])
    // This is how a value was stored before names had to be listed.
    withStore(db, {}, (store) =>
      store.run(`UPDATE summaries SET summary = replace(summary, '"listed":true,', '')`),
    )
    assert.deepEqual([await exports(), await exports('--enums', 'size,colour')], [false, true])
    assert.deepEqual(await learn(true), [false, false])
  })
})
