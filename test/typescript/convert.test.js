const assert = require('node:assert/strict')
const { assertValid, ref } = require('../support/documents')
const { checkerOf, specOf, typedProject } = require('../support/typed')
const kinds = Object.entries(require('./kinds'))

describe('types to schemas', () => {
  const files = Object.fromEntries(
    kinds.map(([, [source]], index) => [`kind${index}.ts`, `${source}\nexport type { T }`]),
  )
  const routes = kinds.map(
    (_, index) =>
      `app.get('/${index}', (req, res: Response<import('./kind${index}').T>) => { res.json(req.app.locals.any) })`,
  )
  const project = typedProject({
    ...files,
    'app.ts': `import express, { type Response } from 'express'\nexport const app = express()\n${routes.join('\n')}`,
  })
  let document, stderr
  const schemaOf = (name) =>
    document.paths[`/${kinds.findIndex(([each]) => each === name)}`].get.responses[200].content[
      'application/json'
    ].schema
  const componentOf = (name) => document.components.schemas[schemaOf(name).$ref.split('/').at(-1)]
  before(async () => ({ document, stderr } = await specOf(project, 'app.ts')))

  for (const [name, [, good, bad]] of kinds) {
    it(`describes ${name}`, () => {
      const check = checkerOf(schemaOf(name), document)
      assert.deepEqual(
        good.filter((sample) => !check(sample)),
        [],
      )
      assert.deepEqual(
        bad.filter((sample) => check(sample)),
        [],
      )
    })
  }

  it('gives a document that a validator can resolve', async () => {
    const { Validator } = await import('@seriousme/openapi-schema-validator')
    assert.deepEqual(await new Validator().validate(document), { valid: true })
  })

  it('names components by their types, and tells namesakes apart by file', () => {
    assert.deepEqual(schemaOf('primitives'), ref('T_kind0'))
    assert.deepEqual(componentOf('generics').properties, {
      a: ref('Box_number_string'),
      b: ref('Box_Box_boolean_stringArray_string'),
    })
    assert.deepEqual(componentOf('discriminated unions').discriminator, {
      propertyName: 'kind',
      mapping: { cat: ref('Cat').$ref, dog: ref('T_dog').$ref, pup: ref('T_dog').$ref },
    })
    assert.equal(componentOf('comments').properties.a.description, 'Write to someone@example.test')
  })

  it('warns of a type with no end', () =>
    assert.match(stderr, /kind\d+.ts:1: the type Grow expands without end/))

  it('gives a valid document in 3.1 and in 3.0', async () => {
    await assertValid(document)
    await assertValid((await specOf(project, 'app.ts', '--openapi-version', '3.0')).document)
  })
})
