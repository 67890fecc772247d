const assert = require('node:assert/strict')
const express = require('express')
const openapi = require('routebook')
const compat = require('routebook/compat')
const { sendOnce } = require('../support/http')

describe("a newcomer's mistake", () => {
  const schema = { type: 'object', required: ['a'] }
  const misshapen = {
    body: { body: schema },
    type: schema,
    requestbody: { requestbody: {} },
    schema: { requestBody: { schema } },
    properties: { requestBody: { content: { 'application/json': { properties: {} } } } },
    minimum: { parameters: [{ name: 'n', in: 'query', minimum: 1 }] },
  }
  for (const [field, operation] of Object.entries(misshapen)) {
    it(`of "${field}" in the wrong place throws, but not in compat`, () => {
      assert.throws(
        () => openapi().validPath(operation),
        new RegExp(`with "${field}", which would not be checked`),
      )
      assert.equal(typeof compat().validPath(operation), 'function')
    })
  }

  const { path, validPath, hide } = openapi()
  for (const maker of [path, validPath, hide, openapi.problemDetails]) {
    it(`of mounting ${maker.name} without calling it is named`, async () => {
      const { status, text } = await sendOnce(express().set('env', 'test').use(maker), 'GET /')
      assert.deepEqual(
        [status, text.includes(`${maker.name}() was used as middleware without being called`)],
        [500, true],
      )
    })
  }
})
