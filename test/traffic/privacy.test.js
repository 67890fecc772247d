const assert = require('node:assert/strict')
const path = require('node:path')
const express = require('express')
const openapi = require('routebook')
const { startProxy } = require('routebook/traffic')
const { withServer } = require('../support/http')
const { makeProject } = require('../support/project')
const { bytesOf, call } = require('../support/traffic')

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
})
