const assert = require('node:assert/strict')
const { makeProject } = require('../support/project')
const { briefOperation, specOf } = require('../support/typed')

const options = (compilerOptions, more) => ({ 'tsconfig.json': { compilerOptions, ...more } })
const ESM = { 'package.json': { type: 'module' } }
const serve = (path) => `express().get(${path}, () => {}).listen(80)`
const IMPORT = "import express from 'express'\n"
const METADATA = {
  'kinds.ts': "export enum Kind { A = 'a' }\nexport class Store {}\nexport interface Shape {}",
  'app.ts': `import 'reflect-metadata'\n${IMPORT}import { Request } from 'express'
    import { Kind, Store, Shape } from './kinds.js'
    const mark = (...args: unknown[]): any => {}
    @mark class Service { constructor(a: Kind, b: Store, c: Shape, d: Date, e: Request) {} }
    const names = Reflect.getMetadata('design:paramtypes', Service).map((each: any) => each.name)
    ${serve("names.join() === 'String,Store,Object,Date,Object' ? '/a' : '/' + names.join('-')")}`,
}
const DECORATORS = { experimentalDecorators: true, emitDecoratorMetadata: true }

const projects = {
  'decorator metadata': { ...options(DECORATORS), ...METADATA },
  'decorator metadata in an ES module': {
    ...ESM,
    ...options({ ...DECORATORS, module: 'nodenext' }),
    ...METADATA,
  },
  'a namespace import that is called, and options that are years old': {
    ...options({
      target: 'es5',
      module: 'commonjs',
      moduleResolution: 'node',
      keyofStringsOnly: true,
      importsNotUsedAsValues: 'remove',
      noEmitOnError: true,
      outFile: 'x.js',
    }),
    'app.ts': `import * as express from 'express'\nconst wrong: number = ''\n${serve("'/a'")}`,
  },
  'baseUrl and paths from a config that is extended': {
    'tsconfig.json': { extends: ['./config/base', '@not/installed'] },
    'config/base.json': { compilerOptions: { baseUrl: '../src', paths: { '~/*': ['deep/*'] } } },
    'src/one/index.ts': "export const one = '/'",
    'src/deep/two.ts': "export default 'a'",
    'app.ts': `${IMPORT}import { one } from 'one'\nimport two from '~/two'\n${serve('one + two')}`,
  },
  'a tsconfig that only refers to another': {
    'tsconfig.json': { files: [], references: [{ path: './tsconfig.app.json' }] },
    'tsconfig.app.json': {
      compilerOptions: { module: 'esnext', importHelpers: true, paths: { x: ['./y.ts'] } },
    },
    'y.ts': "export default '/a'",
    'app.ts': `${IMPORT}import x from 'x'\n${serve('x')}`,
  },
  "const enums, a package's too": {
    ...options({}),
    'node_modules/codes/index.d.ts': "export declare const enum Code { A = 'a' }",
    'node_modules/codes/index.js': '',
    'global.d.ts': "declare const enum Mark { Slash = '/' }",
    'app.ts': `${IMPORT}import { Code } from 'codes'\n${serve('Mark.Slash + Code.A')}`,
  },
  'JSON, and files that are loaded by name': {
    'a.json': { slash: '/' },
    'routes/a.ts': "export const name: string = 'a'",
    'app.ts': `${IMPORT}import { slash } from './a.json'\n${serve("slash + require(__dirname + '/routes/' + 'a.ts').name")}`,
  },
  'an ES module with .js, .ts and bare specifiers, JSON, a type passed on and CommonJS': {
    ...ESM,
    ...options({ module: 'esnext', target: 'esnext' }),
    'a.json': { 'not a name': 1, slash: '/' },
    'types.ts': 'export interface T {}\nexport const empty = ""',
    'lib/index.ts': "export { T, empty } from '../types.js'",
    'old.cts': "export = 'a' as string",
    'app.ts': `${IMPORT}import { slash } from './a.json'\nimport { empty, T } from './lib'\nimport './types.ts'
      import a from './old.cjs'\nawait import.meta.url\n${serve('slash + empty + a')}`,
  },
  'fields that are assigned, not defined': {
    ...options({ target: 'es2019' }),
    'app.ts': `${IMPORT}class A { path = '/a' }\nclass B extends A { path: string }\n${serve('new B().path')}`,
  },
  'JavaScript that is written for Babel': {
    'package.json': { type: 'commonjs' },
    'lib/index.js': "export default '/a'",
    'app.js': `${IMPORT}import path from './lib'\n${serve('path')}`,
  },
  'a file in UTF-16': {
    'app.ts': Buffer.from(`\ufeff${IMPORT}${serve("'/a' as string")}`, 'utf16le'),
  },
}

const routesOf = async (project, ...args) => {
  const { code, stdout, stderr } = await project.cli('routes', '--json', ...args)
  assert.equal(code, 0, stderr)
  return { routes: JSON.parse(stdout), stderr }
}

describe('with no runner installed, the CLI runs', () => {
  for (const [name, files] of Object.entries(projects)) {
    it(name, async () => {
      const entry = files['app.ts'] ? 'app.ts' : 'app.js'
      const project = makeProject(files, { 'reflect-metadata': 'reflect-metadata' })
      const { routes } = await routesOf(project, entry)
      assert.deepEqual(
        routes.map(({ path }) => path),
        ['/a'],
      )
      if (typeof files[entry] === 'string')
        assert.equal(routes[0].source.line, files[entry].split('\n').length)
    })
  }

  it('a syntax error, as far as its line', async () => {
    const { code, stderr } = await makeProject({
      'app.ts': "import './b'",
      'b.ts': '\nconst = 1',
    }).cli('routes', 'app.ts')
    assert.equal(code, 2)
    assert.match(stderr, /app.ts threw at b.ts:2: .*Mend that line/)
  })
})

describe("the app's own runner", () => {
  const PROBE = `${IMPORT}${serve("'/' + /tsx|ts-node/.exec(process.execArgv.join())")}`
  for (const runner of ['tsx', 'ts-node']) {
    it(`is used: ${runner}`, async () => {
      const project = makeProject(
        {
          'package.json': { scripts: { dev: `${runner} app.ts` } },
          ...options({ module: 'node16', target: 'es2022' }),
          'app.ts': PROBE,
        },
        { [runner]: runner },
      )
      const [{ path, source }] = (await routesOf(project)).routes
      assert.deepEqual([path, source.line], [`/${runner}`, 2])
    })
  }

  it("leaves an app's exit to be reported", async () => {
    const project = makeProject(
      {
        'package.json': { scripts: { dev: 'ts-node app.ts' } },
        ...options({ module: 'node16' }),
        'app.ts': 'process.exit(3)',
      },
      { 'ts-node': 'ts-node' },
    )
    assert.match(
      (await project.cli('routes')).stderr,
      /error: app.ts ended with exit code 3 at app.ts:1/,
    )
  })

  it('gives way where it fails', async () => {
    const project = makeProject(
      { 'package.json': { scripts: { dev: 'tsx app.ts' } }, ...options(DECORATORS), ...METADATA },
      { tsx: 'tsx', 'reflect-metadata': 'reflect-metadata' },
    )
    const { routes, stderr } = await routesOf(project)
    assert.equal(routes[0].path, '/a')
    assert.match(stderr, /run with routebook's compiler, since with tsx it threw at app.ts:7/)
  })
})

describe('JavaScript is read', () => {
  const HANDLER = `
    /** @typedef {{ name: string }} Pet */
    /**
     * Adds a pet.
     * @param {import('express').Request<{}, Pet, Pet>} req
     * @param {import('express').Response} res
     */
    function add(req, res) { res.status(201).json({ id: 1, name: req.body.name }) }`
  for (const [file, head] of [
    ['app.js', "const express = require('express')"],
    ['app.mjs', IMPORT],
  ]) {
    for (const hasTypes of [true, false]) {
      it(`with its JSDoc, in ${file}, ${hasTypes ? 'with' : 'without'} @types/express`, async () => {
        const project = makeProject({
          [file]: `${head}\n${HANDLER}\nexpress().post('/pets', add).listen(80)`,
        })
        if (!hasTypes) require('node:fs').rmSync(`${project.folder}/node_modules/@types/express`)
        const { post } = (await specOf(project, file)).document.paths['/pets']
        assert.equal(briefOperation(post), 'body Pet; 201 {id:number,name:string}')
        assert.equal(post.summary, 'Adds a pet.')
      })
    }
  }

  it("inside a package's wrapper, whose types import those of Express that are not there", async () => {
    const project = makeProject({
      'node_modules/wrap/index.js':
        'module.exports = (fn) => (req, res, next) => fn(req, res, next)',
      'node_modules/wrap/index.d.ts': `import express = require('express')
        import core = require('express-serve-static-core')
        declare function wrap<P = core.ParamsDictionary, Q = core.Query>(
          handler: express.RequestHandler<P, any, any, Q>): express.RequestHandler<P, any, any, Q>
        export = wrap`,
      'app.js': `const wrap = require('wrap')
        module.exports = require('express')().get('/pets', wrap((req, res) => res.json({ id: 1 })))`,
    })
    require('node:fs').rmSync(`${project.folder}/node_modules/@types/express`)
    assert.match((await specOf(project, 'app.js')).stderr, /1 fully read/)
  })

  it('by the running app, and through a manifest', async () => {
    const project = makeProject(
      {
        'app.js': `const oapi = require('routebook')({}, { types: process.argv[2] ? { manifest: process.argv[2] } : true })
          const express = require('express')\n${HANDLER}
          const app = (module.exports = express().use(express.json(), oapi).post('/pets', oapi.validPath(), add))
          if (process.env.SEND) Promise.all([{ name: 'a' }, { name: 1 }].map((body) => require('supertest')(app).post('/pets').send(body)))
            .then((all) => console.log(all.map(({ status }) => status).join()))`,
      },
      { supertest: 'supertest' },
    )
    await project.cli('types', 'app.js', '-o', 'types.json')
    for (const args of [[], ['types.json']])
      assert.equal((await project.node(['app.js', ...args], { SEND: '1' })).stdout, '201,400\n')
  })

  it('unless it was built from TypeScript, and has lost its types', async () => {
    const project = makeProject({
      ...options({ outDir: 'out' }),
      'out/app.js': "module.exports = require('express')().post('/pets', (req, res) => res.end())",
    })
    assert.match(
      (await specOf(project, 'out/app.js')).stderr,
      /build output that has no source map/,
    )
  })
})
