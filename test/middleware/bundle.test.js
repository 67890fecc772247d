const assert = require('node:assert/strict')
const fs = require('node:fs')
const os = require('node:os')
const path = require('node:path')
const { buildSync } = require('esbuild')
const { makeProject } = require('../support/project')

const APP = `
import express, { type Request } from 'express'
import openapi, { instrument } from 'routebook'
import manifest from './manifest.json'
instrument(express)
const oapi = openapi({}, { types: process.env.COMPILE ? true : { manifest }, htmlui: true, uiFolder: process.env.UI })
const router = express.Router().post('/:id', oapi.validPath(), (req: Request<{ id: string }, string, { n: number }>, res) => { res.json(req.originalRoute) })
const app = express().use(express.json(), oapi).use('/a', router)
app.use((error, req, res, next) => res.json(error.code + ' ' + error.message))
const server = app.listen(0, '127.0.0.1', async () => {
  if (!process.env.ASK) return
  const ask = async (url, n) => {
    const init = n && { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify({ n }) }
    return (await fetch('http://127.0.0.1:' + server.address().port + url, init)).text()
  }
  console.log(JSON.stringify([await ask('/a/1', 1), await ask('/a/1', 'x'), await ask('/openapi.yaml'), (await ask('/openapi/swagger-ui.css')).slice(0, 300), await ask('/openapi/validate')]))
  process.exit()
})`
const BANNER =
  "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);"

describe('an app that is bundled with esbuild', function () {
  this.timeout(120000)
  for (const [express, format] of [
    ['express-4', 'cjs'],
    ['express', 'cjs'],
    ['express', 'esm'],
  ]) {
    it(`has labels, validation, a manifest and the UI, on ${express} as ${format}`, async () => {
      const project = makeProject({ 'app.ts': APP, 'manifest.json': {} }, { express, tsx: 'tsx' })
      await project.cli('types', 'app.ts', '-o', 'manifest.json')
      // Nothing is installed there.
      const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'routebook-bundle-'))
      const outfile = path.join(folder, format === 'esm' ? 'app.mjs' : 'app.cjs')
      buildSync({
        entryPoints: [path.join(project.folder, 'app.ts')],
        outfile,
        format,
        bundle: true,
        platform: 'node',
        banner: { js: format === 'esm' ? BANNER : '' },
      })
      const run = async (env) =>
        JSON.parse((await project.node([outfile], { ASK: '1', ...env })).stdout)
      try {
        const [label, refusal, yaml, css, verdict] = await run({
          UI: path.dirname(require.resolve('swagger-ui-dist')),
        })
        assert.equal(label, '"/a/:id"')
        assert.match(refusal, /ROUTEBOOK_INVALID_REQUEST/)
        assert.match(yaml, /\/a\/\{id\}[^]*type: number/)
        assert.match(css, /\.swagger-ui/)
        assert.match(verdict, /mark it as external/)
        const [unchecked, , , missing] = await run({ COMPILE: '1' })
        assert.match(unchecked, /a manifest/)
        assert.match(missing, /"uiFolder/)
      } finally {
        fs.rmSync(folder, { recursive: true })
      }
    })
  }
})
