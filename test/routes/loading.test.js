const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { makeProject, root } = require('../support/project')

const PRINT = "console.log(listEndpoints(app).map((each) => each.path).join(' '))"
const BUILD =
  "express().use('/api', express.Router().get('/a', () => {})).use('/sub', express().get('/b', () => {})).get('/c', () => {})"
const ASK = `const server = app.listen(0, '127.0.0.1', async () => {
  const label = await (await fetch('http://127.0.0.1:' + server.address().port + '/api/users/1')).text()
  server.close(() => done(label))
  server.closeAllConnections()
})`

describe('loading order', () => {
  const files = {
    'app.cjs': `const express = require('express'); module.exports = ${BUILD}`,
    'main.cjs': `const app = require('./app.cjs'); const { listEndpoints } = require('routebook'); listEndpoints(app); ${PRINT}`,
    'app.mjs': `import express from 'express'; export default ${BUILD}`,
    'main.mjs': `import app from './app.mjs'; import { listEndpoints } from 'routebook'; listEndpoints(app); ${PRINT}`,
  }
  for (const express of ['express-4', 'express-5.2', 'express']) {
    for (const [main, flag] of [
      ['main.cjs', '--require'],
      ['main.mjs', '--import'],
    ]) {
      it(`${express}: routers built before the import in ${main}`, async () => {
        const project = makeProject(files, { express })
        const late = await project.node([main])
        const isLost = express === 'express-5.2'
        assert.equal(late.stdout.trim(), isLost ? '/c' : '/api/a /sub/b /c')
        assert.equal(
          late.stderr.match(/ROUTEBOOK_LOST_MOUNT.*routebook\/register/g)?.length,
          isLost ? 1 : undefined,
        )
        assert.deepEqual(await project.node([flag, 'routebook/register', main]), {
          code: 0,
          stdout: '/api/a /sub/b /c\n',
          stderr: '',
        })
      })
    }
  }

  it('shares its records between two copies of routebook', async () => {
    const project = makeProject(
      {
        'main.js': `const first = require('routebook'), second = require('./second/dist'), express = require('express')
          const [one, two] = [first(), second({}, { include: 'annotated' })]
          const app = express().use(two).use('/api', express.Router().get('/users/:id', one.path({ summary: 'Hi' }), (req, res) => res.end(req.originalRoute)))
          const done = (label) => console.log(label, second.listEndpoints(app).length, two.document.paths['/api/users/{id}'].get.summary)
          ${ASK}`,
      },
      { 'path-to-regexp': 'path-to-regexp' },
    )
    fs.cpSync(path.join(root, 'dist'), path.join(project.folder, 'second/dist'), {
      recursive: true,
    })
    assert.deepEqual(await project.node(['main.js']), {
      code: 0,
      stdout: '/api/users/:id 1 Hi\n',
      stderr: '',
    })
  })

  it('loads no OpenAPI code for routebook/routes, and nothing heavy for an instance', async () => {
    const loaded = async (code) => {
      const project = makeProject({
        'main.js': `${code}; console.log(Object.keys(require.cache).join('\\n'))`,
      })
      return (await project.node(['main.js'])).stdout
    }
    assert.doesNotMatch(
      await loaded("require('routebook/routes')"),
      /lib.(schema|document|middleware)/,
    )
    const all = await loaded(
      "const oapi = require('routebook')({}, { htmlui: true }); require('express')().use(oapi).get('/', oapi.validPath({}))",
    )
    assert.match(all, /lib.middleware/)
    assert.doesNotMatch(all, /node_modules.(ajv|yaml|swagger-ui-dist|ts-morph)/)
  })
})

describe("OpenTelemetry's Express instrumentation", () => {
  const TRACE = `
    const { NodeTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } = require('@opentelemetry/sdk-trace-node')
    const exporter = new InMemorySpanExporter()
    new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register()
    require('@opentelemetry/instrumentation').registerInstrumentations({ instrumentations: [
      new (require('@opentelemetry/instrumentation-http').HttpInstrumentation)(),
      new (require('@opentelemetry/instrumentation-express').ExpressInstrumentation)(),
    ] })`
  const LOAD = "const { listEndpoints } = require('routebook')"
  const APP = `require('http'); const express = require('express')
    const app = express().use('/api', express.Router().get('/users/:id', function show(req, res) { res.end(req.originalRoute) }))
    const done = (label) => console.log(JSON.stringify({
      label,
      listed: listEndpoints(app).map(({ path, handlers, source }) => [path, handlers, source.file === __filename]),
      traced: exporter.getFinishedSpans().some((span) => span.name === 'GET /api/users/:id'),
    }))
    ${ASK}`

  for (const express of ['express-4', 'express']) {
    for (const [order, start] of [
      ['before', [TRACE, LOAD]],
      ['after', [LOAD, TRACE]],
    ]) {
      it(`works on ${express} when loaded ${order} routebook`, async () => {
        const project = makeProject(
          { 'main.js': [...start, APP].join(';\n') },
          { '@opentelemetry': '@opentelemetry', express },
        )
        // The tracer knows a package by the name of its folder, so a link will not do.
        const folder = path.join(project.folder, 'node_modules/express')
        fs.unlinkSync(folder)
        fs.cpSync(path.join(root, 'node_modules', express), folder, { recursive: true })
        const { stdout, stderr } = await project.node(['main.js'], {
          NODE_PATH: path.join(root, 'node_modules'),
        })
        assert.equal(stderr, '')
        assert.deepEqual(JSON.parse(stdout), {
          label: '/api/users/:id',
          listed: [['/api/users/:id', ['show'], true]],
          traced: true,
        })
      })
    }
  }
})
