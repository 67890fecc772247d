const assert = require('node:assert/strict')
const { assertValid } = require('../support/documents')
const { briefOperation, specOf, typedProject } = require('../support/typed')
const { cases, files, shared } = require('./handlers')

const pathOf = (name) => `/${name.replace(/\W+/g, '-')}`
const blocks = Object.entries(cases).map(
  ([name, [code]]) => `{\n${code.replaceAll('PATH', `'${pathOf(name)}'`)}\n}`,
)

const ways = {
  'under tsx, on Express 5': async () =>
    specOf(typedProject({ ...files, 'app.ts': shared + blocks.join('\n') }), 'app.ts'),
  'from tsc output, on Express 4': async () => {
    const project = typedProject(
      { ...files, 'app.ts': shared + blocks.join('\n') },
      { express: 'express-4', '@types/express': 'types-express-4' },
    )
    await project.tsc('--outDir', 'build', '--sourceMap', '--noCheck')
    return specOf(project, 'build/app.js', '--types')
  },
}

for (const [way, read] of Object.entries(ways)) {
  describe(`handlers ${way}`, () => {
    let document, stderr
    const operationOf = (name) => {
      const item = document.paths[pathOf(name)] ?? document.paths[`${pathOf(name)}/{id}`]
      return item.get ?? item.post ?? item.put
    }
    before(async () => ({ document, stderr } = await read()))

    for (const [name, [, expected]] of Object.entries(cases)) {
      it(`reads ${name}`, () => assert.equal(briefOperation(operationOf(name)), expected))
    }

    it('reads comments', () => {
      const { summary, description, tags, operationId, deprecated } =
        operationOf('a namespace import')
      assert.deepEqual(
        [summary, description, tags, operationId, deprecated],
        ['Show a pet.', 'It may be asleep.', ['pets'], 'showPet', true],
      )
      const summaries = ['a comment on the call', 'a table in a loop', 'a wrapper'].map(
        (name) => operationOf(name).summary,
      )
      assert.deepEqual(summaries, ['Count the pets.', 'Show a pet.', undefined])
    })

    it('gives a valid document and a summary', async () => {
      await assertValid(document)
      assert.match(stderr, /^\d+ operations: \d+ fully read, \d+ partly read, \d+ unread/m)
      assert.match(stderr, /app.ts:\d+ {2}GET \/no-answer: its answer was not found/)
    })
  })
}
