const assert = require('node:assert/strict')
const path = require('node:path')
const { findEntry } = require('../../dist/lib/cli/app/entry/find-entry')
const { makeProject } = require('../support/project')

const APP = "require('express')().get('/a', () => {}).listen(80)"
const scripts = (scripts, more) => ({ 'package.json': { scripts, ...more } })

/** The project's files but for the app, the app's file, and what else is expected of its launch. */
const cases = {
  'a start script with no extension': [scripts({ start: 'node http' }), 'http.js'],
  "express-generator's": [scripts({ start: 'node ./bin/www' }), 'bin/www'],
  'a folder': [scripts({ start: 'node .' }, { main: 'x/y.js' }), 'x/y.js'],
  'dev before start': [
    scripts({
      start: 'DB=live node a.js',
      dev: 'DB="my test" tsx watch --clear-screen=false a.js',
    }),
    'a.js',
    { variables: { DB: 'my test' }, runner: 'tsx' },
  ],
  'what stands in front': [
    scripts({
      start:
        'export A=1 && cross-env B=${UNSET_HERE:-2} dotenv -e .env.a -- node --inspect -r ./x --import=y --env-file .env.b --watch a.js',
    }),
    'a.js',
    {
      variables: { A: '1', B: '2' },
      flags: ['--require=./x', '--import=y'],
      envFiles: ['.env.a', '.env.b'],
    },
  ],
  'a Windows script': [
    scripts({ start: 'set A=1&& node .\\x\\a.js' }),
    'x/a.js',
    { variables: { A: '1' } },
  ],
  'a step before the server': [
    { ...scripts({ start: 'node seed.js && node a.js | pino-pretty' }), 'seed.js': '' },
    'a.js',
  ],
  'scripts that run scripts': [
    scripts({
      dev: 'concurrently -k "npm:dev:*" "npm run client"',
      client: 'npm start --prefix client',
      'dev:css': 'sass a b',
      'dev:node': 'nodemon --watch src -e ts --exec "yarn basic"',
      basic: 'ts-node -P tsconfig.x.json -r tsconfig-paths/register ./x/a',
    }),
    'x/a.ts',
    { runner: 'ts-node', flags: [], tsconfig: 'tsconfig.x.json' },
  ],
  'nodemon.json': [
    {
      ...scripts({ start: 'nodemon' }),
      'nodemon.json': { exec: 'babel-node a.js', env: { A: 1 } },
    },
    'a.js',
    { runner: '@babel/register', variables: { A: '1' } },
  ],
  "nodemon's default, which is main": [scripts({ dev: 'nodemon' }, { main: 'a.js' }), 'a.js'],
  "pm2's config": [
    {
      ...scripts({ start: 'pm2 start ecosystem.config.js' }),
      'ecosystem.config.js': "module.exports = { apps: [{ script: './a.js' }] }",
    },
    'a.js',
  ],
  "Nx's project": [
    {
      ...scripts({ start: 'nx serve' }),
      'project.json': { targets: { build: { options: { main: 'x/a.ts' } } } },
    },
    'x/a.ts',
  ],
  'a Procfile': [
    { 'package.json': {}, Procfile: 'worker: node w.js\r\nweb: node a.js\r\n' },
    'a.js',
  ],
  'build output, by outDir and rootDir': [
    {
      ...scripts({ start: 'tsc && node made/js/a.js' }),
      'tsconfig.json': {},
      'tsconfig.build.json':
        '{ // built\n"compilerOptions": { "outDir": "made/js", "rootDir": "code", } }',
      'made/js/a.js': APP,
    },
    'code/a.ts',
  ],
  'build output, by outDir alone': [
    {
      'package.json': { main: 'made/x/a.js' },
      'tsconfig.json': { compilerOptions: { outDir: 'made' } },
      'code/b.ts': '',
    },
    'code/x/a.ts',
  ],
  "a bundler's output": [scripts({ start: "tsup --onSuccess 'node dist/a'" }), 'src/a.ts'],
  exports: [
    { 'package.json': { exports: { '.': { types: './a.d.ts', import: './a.mjs' } } } },
    'a.mjs',
  ],
  'a usual name, where main is gone': [
    { 'package.json': { main: 'index.js' }, 'src/index.ts': '' },
    'src/server.ts',
  ],
  'a package.json with a byte order mark': [{ 'package.json': '\ufeff{"main":"a.js"}' }, 'a.js'],
  'scripts that run each other for ever': [
    scripts({ start: 'npm run dev', dev: 'npm start' }),
    'app.js',
  ],
  "a workspace's only app": [
    {
      'package.json': { workspaces: ['p/*'] },
      'p/ui/package.json': { main: 'a.js' },
      'p/ui/a.js': '',
      'p/api/package.json': { main: 'a.js' },
    },
    'p/api/a.js',
    { cwd: 'p/api' },
  ],
}

describe('with no entry, the app is found from', () => {
  for (const [name, [files, file, more = {}]] of Object.entries(cases)) {
    it(name, () => {
      const { folder } = makeProject({ ...files, [file]: APP })
      const found = JSON.parse(
        JSON.stringify(findEntry(folder, 'spec')).replaceAll(folder + path.sep, ''),
      )
      assert.deepEqual(found, { ...found, file, ...more })
    })
  }

  it('its script, whose preloads and variables it gets, and stderr says so', async () => {
    const project = makeProject({
      ...scripts({
        start: 'A=a node -r ./b.js --import ./c.mjs --env-file=.env.d --env-file=.gone x.js',
      }),
      'b.js': "globalThis.b = 'b'",
      'c.mjs': "globalThis.c = 'c'",
      '.env.d': 'D=d',
      'x.js':
        "require('express')().get('/' + process.env.A + b + c + process.env.D, () => {}).listen(80)",
    })
    for (const args of [[], ['x.js']]) {
      const { stdout, stderr } = await project.cli('routes', ...args)
      assert.match(stdout, /GET +\/abcd/, stderr)
      assert.match(
        stderr,
        args.length > 0
          ? /run as the script "start" would/
          : /The app is x.js, from the script "start"/,
      )
    }
  })
})

describe('with no entry, the command explains', () => {
  it('several apps, each with its command', async () => {
    const { code, stderr } = await makeProject({
      'package.json': {},
      'pnpm-workspace.yaml': 'packages:\n  - apps/*',
      'apps/my shop/package.json': {},
      'apps/my shop/app.js': APP,
      'apps/two/package.json': { scripts: { dev: 'concurrently "node a.js" "node b.js"' } },
      'apps/two/a.js': APP,
      'apps/two/b.js': APP,
    }).cli('spec')
    assert.equal(code, 2)
    assert.deepEqual(stderr.trim().split('\n  ').slice(1), [
      "cd 'apps/my shop' && npx routebook spec",
      'cd apps/two && npx routebook spec a.js',
      'cd apps/two && npx routebook spec b.js',
    ])
  })

  it('no app', async () => {
    const { code, stderr } = await makeProject({ 'package.json': {} }).cli('types')
    assert.equal(code, 2)
    assert.match(stderr, /No app was found.*routebook types <entry>/)
  })
})
