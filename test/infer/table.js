// Tests an app against a table of what each operation should say, and of requests that prove it.
const assert = require('node:assert/strict')
const { readApp } = require('../support/read-app')
const { briefOperation } = require('../support/typed')

const RULE = /^(?:m(?:in|ax)(?:imum|Length|Items)|exclusiveM..imum|pattern|default)$/

/** Writes each rule of a schema beside its type, where `brief` will show it. */
function withRules(schema) {
  if (Array.isArray(schema)) return schema.map(withRules)
  if (typeof schema !== 'object' || schema === null) return schema
  const copy = Object.fromEntries(
    Object.entries(schema).map(([name, value]) => [name, withRules(value)]),
  )
  const rules = Object.entries(schema)
    .filter(([name, value]) => RULE.test(name) && typeof value !== 'object')
    .map(([name, value]) => `${name}=${value}`)
    .sort()
  if (rules.length === 0) return copy
  const { type = 'any', format = type, items } = copy
  const base = items ? `${items.format ?? items.type ?? 'any'}[]` : format
  return { ...copy, items: undefined, format: `${base}(${rules.join(' ')})` }
}

function lineOf(operation) {
  const { security, parameters, requestBody } = operation
  const schemes = security?.map((each) => Object.keys(each).join('+') || 'nothing').join(' or ')
  const line = briefOperation({ ...operation, ...withRules({ parameters, requestBody }) })
  return schemes ? `with ${schemes}; ${line}` : line
}

/**
 * A row is `'GET /pets/{id}': [line, ...requests]`, and a request is a status or
 * `[status, { url, body, headers }]`. Without a URL, each parameter is 1.
 */
function itReads(files, packages, table) {
  const read = {}
  before(async function () {
    this.timeout(120000)
    Object.assign(read, await readApp(files, packages))
  })
  for (const [name, [line]] of Object.entries(table))
    it(`reads ${name}`, () => assert.equal(lineOf(read.operationOf(name)), line))

  const requests = Object.entries(table).flatMap(([name, [, ...own]]) =>
    own.map((request) => {
      const [status, { url, ...options } = {}] = [request].flat()
      const [method, path] = name.split(' ')
      return [`${method} ${url ?? path.replace(/\{\w+\}/g, '1')}`, status, options]
    }),
  )
  it('says what the app does', () => read.assertTrue(requests))
  return read
}

const EXPRESS_4 = { express: 'express-4', '@types/express': 'types-express-4' }

module.exports = { itReads, EXPRESS_4 }
