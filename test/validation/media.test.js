const assert = require('node:assert/strict')
const { mkdtempSync, rmSync } = require('node:fs')
const { tmpdir } = require('node:os')
const { join } = require('node:path')
const express = require('express')
const multer = require('multer')
const request = require('supertest')
const { isUnparsed } = require('../../dist/lib/validation/body')
const { Compiler } = require('../../dist/lib/validation/compiler')
const { RequestCheck } = require('../../dist/lib/validation/request')
const { majors } = require('../support/generations')
const { json, object } = require('../support/documents')
const { sendOnce } = require('../support/http')
const { validatedApp } = require('../support/validated')

const int = { type: 'integer' }
const needs = (name) => ({ schema: object({}, [name]) })
const appFor = (content, parser = express.raw({ type: '*/*' }), options = {}) =>
  validatedApp(
    { requestBody: { content } },
    { base: { openapi: '3.2.0' }, before: [parser], options },
  )

async function assertAnswers({ app }, rows) {
  for (const [type, body, want] of rows) {
    const { status, json: answer } = await sendOnce(app, 'POST /', { type, body })
    assert.deepEqual([type, body, answer.fault ?? status], [type, body, want])
  }
}

describe('media types', () => {
  it('are told apart by their parameters', async () => {
    const versions = { 'application/json; v=1': needs('a'), 'application/json;V="2"': needs('b') }
    await assertAnswers(appFor(versions), [
      ['application/json; charset=utf-8; v="1"', '{"a":1}', 200],
      ['application/json; v=1', '{"b":1}', '/body required'],
      ['application/json; v=2', '{"b":1}', 200],
      ['application/json', '{"b":1}', '/headers/content-type mediaType'],
      ['application/json; v=1; v=2', '{"b":1}', '/headers/content-type mediaType'],
    ])
    await assertAnswers(appFor({ ...versions, 'application/json': needs('c') }), [
      ['application/json; v=3', '{"c":1}', 200],
      ['application/json;v=1', '{"c":1}', '/body required'],
    ])
  })

  it('have each item of a sequence checked', async () => {
    const media = { itemSchema: object({ a: int }), schema: { maxItems: 2 } }
    await assertAnswers(appFor({ 'application/jsonl': media, 'application/json-seq': media }), [
      ['application/jsonl', '{"a":1}\r\n{}\n', 200],
      ['application/jsonl', '{}\n{"a":"1"}', '/body/1/a type'],
      ['application/jsonl', '{}\n{', '/body/1 contentMediaType'],
      ['application/jsonl', '{}\n{}\n{}', '/body maxItems'],
      ['application/json-seq', '\x1e{\n"a":1}\n\x1e{}\n', 200],
      ['application/json-seq', '\x1e1\n', '/body/0 type'],
    ])
  })

  it('have bytes read in their charset, where the schema speaks of their text', async () => {
    const content = {
      'text/plain': { schema: { const: 'é' } },
      'application/xml': { schema: { type: 'string', pattern: '^<' } },
      'image/png': { schema: false },
    }
    await assertAnswers(appFor(content), [
      ['text/plain; charset=utf-16le', Buffer.from('é', 'utf16le'), 200],
      ['text/plain; charset=latin1', Buffer.from('é'), '/body const'],
      ['text/plain; charset=none', 'é', '/body charset'],
      ['application/xml', '<a/>', 200],
      ['application/xml', 'a', '/body pattern'],
      ['image/png', 'a', '/body false schema'],
    ])
  })

  for (const [type, media, place] of [
    ['text/event-stream', { itemSchema: {} }, 'itemSchema'],
    ['multipart/mixed', { prefixEncoding: [] }, 'prefixEncoding'],
    ['multipart/mixed', { itemEncoding: {} }, 'itemEncoding'],
    ['multipart/form-data', { encoding: { a: { encoding: {} } } }, 'a/encoding'],
    [
      'multipart/form-data',
      { encoding: { a: { headers: { h: { required: true } } } } },
      'headers/h',
    ],
  ]) {
    it(`are refused at ${place}, which cannot be checked`, async () => {
      const { app, oapi } = appFor({ [type]: media })
      await assert.rejects(oapi.ready(), new RegExp(`${place}: it cannot be checked`))
      assert.equal((await sendOnce(app, 'POST /', { type, body: 'a' })).status, 500)
    })
  }
})

describe('a JSON part that is sent as a Blob', () => {
  const content = {
    'multipart/form-data': { schema: object({ meta: object({ n: int }) }, ['meta']) },
  }
  let dest
  before(() => (dest = mkdtempSync(join(tmpdir(), 'routebook-'))))
  after(() => rmSync(dest, { recursive: true }))

  for (const place of ['memory', 'disk']) {
    it(`is checked as its field, from ${place}`, async () => {
      const parser = multer(place === 'disk' ? { dest } : {}).any()
      const { app } = appFor(content, parser, { coerce: true })
      const post = (text, contentType = 'application/json') =>
        request(app).post('/').attach('meta', Buffer.from(text), { filename: 'blob', contentType })
      assert.deepEqual((await post('{"n":1}')).body.body, { meta: { n: 1 } })
      await post('{"n":"x"}').expect({ fault: '/body/meta/n type' })
      await post('{').expect({ fault: '/body/meta type' })
      await post('{}', 'image/png').expect({ fault: '/body/meta type' })
      await post('{}').field('meta', '{"n":"x"}').expect({ fault: '/body/meta type' })
    })
  }
})

for (const kit of majors) {
  describe(`a body that is not yet read, on ${kit.title}`, () => {
    it('is told from one that is, and can be left for later', async () => {
      const operation = { requestBody: { required: true, ...json(int) } }
      const check = new RequestCheck(new Compiler({}, 'request'), operation, {})
      const app = kit.app().use(kit.module.json(), (req, res) => {
        res.json([isUnparsed(req), check.run(req, {}, false) ?? 'passed'])
      })
      for (const [options, want] of [
        [{}, false],
        [{ body: {} }, false],
        [{ type: 'text/plain', body: 'a' }, true],
      ]) {
        assert.deepEqual((await sendOnce(app, 'POST /', options)).json, [want, 'passed'])
      }
    })
  })
}
