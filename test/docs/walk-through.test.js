const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { makeProject, root } = require('../support/project')
const { packagesOf, patternOf, walkThrough } = require('../support/walk-through')

const pages = [
  'README.md',
  ...fs.readdirSync(path.join(root, 'docs')).map((name) => `docs/${name}`),
]

describe("the manual's commands", function () {
  this.timeout(240000)

  for (const page of pages.filter((name) => name.endsWith('.md'))) {
    const markdown = fs.readFileSync(path.join(root, page), 'utf8')
    if (!markdown.includes('```console')) continue
    it(`print what ${page} shows`, async () => {
      const type = /\brequire\('/.test(markdown) ? 'commonjs' : 'module'
      const project = makeProject(
        { 'package.json': { name: 'pets', version: '1.0.0', type } },
        packagesOf(markdown),
      )
      const results = await walkThrough(markdown, project)
      assert.notEqual(results.length, 0)
      for (const { command, shown, printed } of results)
        if (!patternOf(shown).test(printed)) assert.equal(printed, shown, command)
    })
  }

  it('are held to what is shown, where only an ellipsis leaves room', () => {
    const pattern = patternOf('a (…)\n  …\nz')
    assert.deepEqual(
      ['a (1)\nb\nc\nz', 'a ()\nz', 'a (1\n)\nz', 'a (1)\nz!'].map((text) => pattern.test(text)),
      [true, true, false, false],
    )
  })
})
