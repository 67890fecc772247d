const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { makePackedProject } = require('../support/packed')

const APP = `import express, { type Request, type Response } from 'express'
import openapi from 'routebook'
import type { Pet } from '#pet'

const oapi = openapi({}, { types: true, htmlui: true })
export const app = express().set('env', 'test').use(express.json(), oapi)
app.post('/pets', oapi.validPath(), (req: Request<{}, Pet, Pet>, res: Response<Pet>) => {
  res.status(201).json(req.body)
})
`

const USE = `import { app } from './app'
const server = app.listen(0, '127.0.0.1', async () => {
  const url = 'http://127.0.0.1:' + (server.address() as { port: number }).port
  const post = (body: string) => fetch(url + '/pets', { method: 'POST', body, headers: { 'content-type': 'application/json' } })
  const files = ['/openapi.yaml', '/openapi/swagger-ui-bundle.js', '/openapi/validate'].map((file) => fetch(url + file))
  const answers = await Promise.all([post('{"name":"Rex"}'), post('{}'), ...files])
  console.log(answers.map(({ status }) => status).join())
  process.exit()
})`

const LIST = `const app = express().use('/api', express.Router().get('/b', () => {}))
console.log(listEndpoints(app).map(({ path, source }) => path + ':' + source.line).join())`

describe("under Yarn's Plug'n'Play", () => {
  let yarn

  before(() => {
    const dependencies = {
      routebook: 'file:./routebook.tgz',
      express: '5',
      tsx: '4',
      '@types/express': '5',
      '@types/node': '20',
      'shared-config': 'file:./shared-config',
    }
    const paths = { '#pet': ['${configDir}/pet.ts'] }
    const { folder, run, install } = makePackedProject(
      {
        'package.json': { name: 'pets', private: true, dependencies },
        'yarn.lock': '',
        'tools/package.json': {},
        'shared-config/package.json': { name: 'shared-config', version: '1.0.0' },
        'shared-config/tsconfig.json': { compilerOptions: { module: 'preserve', paths } },
        'tsconfig.json': { extends: 'shared-config/tsconfig.json' },
        'pet.ts': 'export interface Pet { name: string }',
        'app.ts': APP,
        'use.ts': USE,
        'plain.js': "require('express')().get('/b', () => {}).listen(80)",
        'list.cjs': `const express = require('express'), { listEndpoints } = require('routebook')\n${LIST}`,
        'list.mjs': `import express from 'express'; import { listEndpoints } from 'routebook'\n${LIST}`,
      },
      {
        YARN_ENABLE_TELEMETRY: '0',
        YARN_ENABLE_IMMUTABLE_INSTALLS: '0',
        YARN_ENABLE_GLOBAL_CACHE: '0',
        YARN_ENABLE_MIRROR: '0',
      },
    )
    install('--prefix', 'tools', '@yarnpkg/cli-dist@4')
    const bin = 'tools/node_modules/@yarnpkg/cli-dist/bin/yarn.js'
    yarn = (...args) => run(process.execPath, bin, ...args).stdout
    const registry = run('npm', 'config', 'get', 'registry').stdout.trim()
    yarn('config', 'set', 'npmRegistryServer', registry)
    yarn('install')
    assert.equal(fs.existsSync(path.join(folder, 'node_modules')), false)
  })

  it('works for require and import', () => {
    for (const file of ['list.cjs', 'list.mjs']) assert.equal(yarn('node', file), '/api/b:2\n')
  })

  it('enforces types, and serves the document and Swagger UI', () => {
    assert.equal(yarn('tsx', 'use.ts'), '201,400,200,200,200\n')
  })

  it('lists routes and writes a document from the CLI', () => {
    assert.match(yarn('routebook', 'routes', 'plain.js'), /GET +\/b .*plain\.js:1/)
    assert.deepEqual(Object.keys(JSON.parse(yarn('routebook', 'spec', 'plain.js')).paths), ['/b'])
    const { paths, components } = JSON.parse(yarn('routebook', 'spec', 'app.ts'))
    assert.deepEqual(paths['/pets'].post.responses[201].content['application/json'].schema, {
      $ref: '#/components/schemas/Pet',
    })
    assert.deepEqual(components.schemas.Pet.required, ['name'])
  })
})
