const assert = require('node:assert/strict')

/** Holds a document against the validator that routebook uses, and against another. */
async function assertValid(document) {
  const { Validator } = await import('@seriousme/openapi-schema-validator')
  const first = await new Validator().validate(structuredClone(document))
  assert.deepEqual(first, { valid: true })
  if (document.openapi.startsWith('3.2')) {
    const { validate } = await import('@hyperjump/json-schema/openapi-3-2')
    const schema = 'https://spec.openapis.org/oas/3.2/schema-base'
    return assert.deepEqual(await validate(schema, document, 'BASIC'), { valid: true })
  }
  // It refuses an empty `paths`, which the specification allows.
  const copy = structuredClone({ ...document, paths: { '/not-empty': {}, ...document.paths } })
  const second = await require('@readme/openapi-parser').validate(copy, {
    resolve: { external: false },
  })
  assert.deepEqual(second.errors ?? [], [])
}

const json = (schema) => ({ content: { 'application/json': { schema } } })
const object = (properties, required) => ({
  type: 'object',
  properties,
  ...(required && { required }),
})
const ref = (name) => ({ $ref: `#/components/schemas/${name}` })

module.exports = { assertValid, json, object, ref }
