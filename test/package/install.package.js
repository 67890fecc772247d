const assert = require('node:assert/strict')
const { execFileSync } = require('node:child_process')
const fs = require('node:fs')
const os = require('node:os')
const path = require('node:path')
const { pathToFileURL } = require('node:url')

const root = path.join(__dirname, '..', '..')
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'routebook-package-'))
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' })

const USE = `
const oapi = openapi({}, { htmlui: true })
const parameters = [{ name: 'id', in: 'path', required: true, schema: { type: 'integer' } }]
const app = express().set('env', 'test').use(oapi).get('/a/:id', oapi.validPath({ parameters }), (req, res) => res.end(req.originalRoute))
const server = app.listen(0, '127.0.0.1', async () => {
  const get = (url) => fetch('http://127.0.0.1:' + server.address().port + url)
  const statuses = await Promise.all(['/a/x', '/openapi.yaml', '/openapi/swagger-ui.css'].map(async (url) => (await get(url)).status))
  console.log(await (await get('/a/1')).text(), statuses.join(), (await (await get('/openapi/validate')).json()).valid, listEndpoints(app).length)
  process.exit()
})`

describe('the package', () => {
  after(() => fs.rmSync(scratch, { recursive: true, force: true }))

  const sources = {
    'a tarball, beside Express 4': () => {
      run(root, 'npm', 'pack', '--pack-destination', scratch)
      return [
        path.join(
          scratch,
          fs.readdirSync(scratch).find((name) => name.endsWith('.tgz')),
        ),
        'express@4',
      ]
    },
    'a git URL, beside Express 5': () => [`git+${pathToFileURL(root)}`, 'express@5'],
  }
  for (const [name, source] of Object.entries(sources)) {
    it(`installs from ${name}, and works for require, import and the CLI`, () => {
      const app = fs.mkdtempSync(path.join(scratch, 'app-'))
      const write = (file, text) => fs.writeFileSync(path.join(app, file), text)
      write('package.json', '{"private":true}')
      write(
        'app.cjs',
        `const express = require('express'), openapi = require('routebook'), { listEndpoints } = require('routebook/routes')${USE}`,
      )
      write(
        'app.mjs',
        `import express from 'express'; import openapi, { listEndpoints } from 'routebook'${USE}`,
      )
      write('plain.cjs', "require('express')().get('/b', () => {}).listen(80)")
      run(app, 'npm', 'install', '--prefer-offline', '--no-audit', ...source())
      for (const file of ['app.cjs', 'app.mjs'])
        assert.equal(run(app, process.execPath, file), '/a/:id 400,200,200 true 1\n')
      assert.match(run(app, 'npx', '--no', 'routebook', 'routes', 'plain.cjs'), /GET +\/b/)

      // No optional peer is installed.
      write('mcp.cjs', "require('routebook/mcp').mcp(require('routebook')())")
      assert.throws(
        () => run(app, process.execPath, 'mcp.cjs'),
        /npm install @modelcontextprotocol\/sdk/,
      )
      write(
        'old.yaml',
        "swagger: '2.0'\npaths: { /c: { get: { responses: { 204: { description: Done } } } } }",
      )
      assert.match(run(app, 'npx', '--no', 'routebook', 'import', 'old.yaml'), /GET/)
      write(
        'typed.ts',
        "const path: string = '/d'; require('express')().get(path, () => {}).listen(80)",
      )
      assert.match(run(app, 'npx', '--no', 'routebook', 'spec', 'typed.ts'), /"\/d"/)
      if (process.getBuiltinModule('node:sqlite')) return
      assert.throws(
        () => run(app, 'npx', '--no', 'routebook', 'traffic', 'export'),
        /npm install libsql/,
      )
    })
  }
})
