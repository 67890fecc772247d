const assert = require('node:assert/strict')
const { makeProject } = require('../support/project')
const { withServer } = require('../support/http')

const CJS = "const express = require('express');"
const ESM = "import express from 'express';"
const APP = "express().use('/api', express.Router().get('/a', () => {}))"

const entries = {
  'an export': ['app.js', `${CJS} module.exports = ${APP}`],
  'a named export among routers': [
    'app.mjs',
    `${ESM} export const spare = express.Router().get('/x', () => {}).get('/y', () => {}), app = ${APP}`,
  ],
  'an app that only listens, and logs': [
    'app.js',
    `${CJS} console.log('hello'); const server = ${APP}.listen(80, () => console.log(server.address().port))`,
  ],
  'an app that listens only as the main module': [
    'app.js',
    `${CJS} if (require.main === module) ${APP}.listen(80)`,
  ],
  'an app behind a function': [
    'app.js',
    `${CJS} const app = ${APP}; require('http').createServer((req, res) => app(req, res)).listen(80)`,
  ],
  'top-level await': [
    'app.mjs',
    `${ESM} await new Promise((done) => setTimeout(done, 700)); ${APP}.listen(80); await new Promise(() => {})`,
  ],
  'routes added after a connection that stays open': [
    'app.js',
    `${CJS} const app = (module.exports = express().use(express.json())); setInterval(() => {}, 1000); process.on('SIGTERM', () => {}); setTimeout(() => app.use(${APP}).listen(80), 700)`,
  ],
  'an exported promise': [
    'app.js',
    `${CJS} module.exports = new Promise((done) => setTimeout(() => done(${APP}), 100))`,
  ],
  'an exported factory': ['app.mjs', `${ESM} export async function createApp() { return ${APP} }`],
  'a cluster': [
    'app.js',
    `${CJS} const cluster = require('cluster'); if (cluster.isPrimary) cluster.fork(); else ${APP}.listen(80)`,
  ],
  'a bare router': [
    'app.js',
    "const Router = require('router'), router = Router().use('/api', Router().get('/a', () => {})); require('http').createServer((req, res) => router(req, res, () => {})).listen(80)",
  ],
  'TypeScript with path aliases': [
    'src/app.ts',
    `${ESM} import { api } from '@/api'; export default express().use('/api', api)`,
  ],
  'a TypeScript module': ['src/app.mts', `${ESM} const port: number = 80; ${APP}.listen(port)`],
}
const shared = {
  'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./src/*'] } } },
  'src/api.ts':
    "import { Router } from 'express'\nenum Path { A = '/a' }\nexport const api = Router().get(Path.A, () => {})",
}

describe('the CLI finds the app in', () => {
  for (const [name, [file, code]] of Object.entries(entries)) {
    it(name, async () => {
      const project = makeProject(
        { ...shared, [file]: code },
        { express: 'express-5.2', router: 'router-2.2' },
      )
      const { code: exit, stdout, stderr } = await project.cli('routes', file, '--json')
      assert.equal(exit, 0, stderr)
      assert.deepEqual(
        JSON.parse(stdout).map(({ path }) => path),
        ['/api/a'],
      )
    })
  }

  it('an app whose port is taken, since it binds none', () =>
    withServer(
      () => {},
      async (send, origin) => {
        const project = makeProject({
          'app.js': `${CJS} require('http').createServer(${APP}).listen(${new URL(origin).port}, '127.0.0.1')`,
        })
        assert.match((await project.cli('routes', 'app.js')).stdout, /GET +\/api\/a/)
      },
    ))
})

describe('the CLI explains', () => {
  for (const [name, code, message, args = ['app.js']] of [
    [
      'an entry that throws',
      "\nthrow new Error('no DATABASE_URL')",
      /app.js threw at app.js:2: no DATABASE_URL/,
    ],
    ['a rejection', "Promise.reject(new Error('refused'))", /threw at app.js:1: refused/],
    ['a syntax error', '\n\nconst = 1', /threw at app.js:3: Unexpected token/],
    ['an entry that exits', 'process.exit(3)', /ended with exit code 3/],
    [
      'an entry that waits',
      'setInterval(() => {}, 100)',
      /after 0.5 s.*--timeout/,
      ['app.js', '--timeout', '0.5'],
    ],
    ['an entry that spins', 'for (;;);', /after 0.5 s/, ['app.js', '--timeout', '0.5']],
    ['an entry with no app', 'exports.a = 1', /made no Express app/],
    ['a missing file', '', /gone.js does not exist/, ['gone.js']],
    ['a folder', '', /is a folder/, ['.']],
    ['a bad flag', '', /must be a number above 0/, ['app.js', '--timeout', 'soon']],
  ]) {
    it(name, async () => {
      const {
        code: exit,
        stdout,
        stderr,
      } = await makeProject({ 'app.js': code }).cli('spec', ...args)
      assert.deepEqual([exit, stdout], [2, ''])
      assert.match(stderr, message)
      assert.doesNotMatch(stderr, /\n\s+at /)
    })
  }
})
