const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { makeProject, root } = require('../support/project')

describe('the declarations', function () {
  this.timeout(120000)
  const usage = fs.readFileSync(path.join(__dirname, 'usage.ts'), 'utf8')

  for (const types of ['types-express-4', '@types/express']) {
    it(`type a request as its handler gets it, for require and import, with ${types}`, async () => {
      const from = path.join(root, 'node_modules', types)
      const core = require.resolve('@types/express-serve-static-core/package.json', {
        paths: [from],
      })
      const paths = { 'express-serve-static-core': [path.join(path.dirname(core), 'index.d.ts')] }
      const compilerOptions = {
        strict: true,
        noEmit: true,
        module: 'node20',
        types: ['node'],
        paths,
      }
      const files = { 'usage.cts': usage, 'usage.mts': usage, 'tsconfig.json': { compilerOptions } }
      const { stdout, code } = await makeProject(files, {
        '@types/express': types,
        zod: 'zod',
      }).tsc()
      assert.deepEqual([stdout, code], ['', 0])
    })
  }
})
