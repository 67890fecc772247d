const assert = require('node:assert/strict')
const { EXAMPLE, parseEnv } = require('../../dist/lib/cli/app/variables/env-file')
const { makeProject, bin } = require('../support/project')

const serve = (path = "'/a'") => `require('express')().get(${path}, () => {}).listen(80)`

describe('variables', () => {
  it('are parsed as dotenv parses them', () => {
    const text =
      '# c\nexport A=1\nB = two words # c\nstray line\nC="x\ny\\nz"\n  D=\nE=#x\n \nF=a=b\nG: 3\nH=\'q#\' # z\n#J=1\nK=`"`'
    assert.deepEqual(parseEnv(text), require('dotenv').parse(text))
  })

  it("come from the environment, the flag, the app's own file and the example, in that order", async () => {
    const project = makeProject(
      {
        'my.env': Buffer.from('\ufeffA=flag\r\nB=flag', 'utf16le'),
        '.env': 'A=own\nB=own\nC=own',
        '.env.sample': 'A=x\nB=x\nC=x\nD=${B}2\nE=',
        'app.js': `require('dotenv').config(); const { A, B, C, D, E } = process.env; ${serve("'/' + [A, B, C, D, typeof E].join('-')")}`,
      },
      { dotenv: 'dotenv' },
    )
    const { stdout, stderr } = await project.node(
      [bin, 'routes', 'app.js', '--env-file', 'my.env'],
      { A: 'set' },
    )
    assert.match(stdout, /\/set-flag-own-flag2-undefined/, stderr)
    assert.match(stderr, /come from my.env\.\nVariables that are not set come from .env.sample/)
  })

  it('come from an example under any of its usual names', () => {
    const names = ['.env.example', '.envexample', 'env-sample', 'example.env', '.env', '.env.local']
    assert.deepEqual(
      names.filter((name) => !EXAMPLE.test(name)),
      ['.env', '.env.local'],
    )
  })

  it('need no .env in a fresh clone, though the app insists on one', async () => {
    const project = makeProject(
      {
        '.env.example': 'A=a',
        'app.js': `if (require('dotenv').config().error || !require('fs').existsSync('.env')) throw 1; ${serve("'/' + process.env.A")}`,
      },
      { dotenv: 'dotenv' },
    )
    assert.match((await project.cli('routes', 'app.js')).stdout, /GET +\/a /)
  })

  it('need no file for the mode either, unless .env would be read in its place', async () => {
    const load = "const failed = require('dotenv').config({ path: '.env.development' }).error"
    const pathsOf = async (files, otherwise) => {
      const app = `${load}; if (failed) ${otherwise}; ${serve("'/' + process.env.A")}`
      const all = { '.env.example': 'A=example', 'app.js': app, ...files }
      const project = makeProject(all, { dotenv: 'dotenv' })
      return (await project.node([bin, 'routes', 'app.js'], { NODE_ENV: undefined })).stdout
    }
    assert.match(await pathsOf({}, 'throw failed'), /GET +\/example /)
    assert.match(await pathsOf({ '.env': 'A=own' }, "require('dotenv').config()"), /GET +\/own /)
  })

  it('are never printed', async () => {
    const project = makeProject(
      {
        'my.env': 'ONE=marked-one',
        '.env': 'TWO=marked-two',
        '.env.example': 'THREE=marked-three',
        'app.js':
          "require('dotenv').config(); const all = ['ONE', 'TWO', 'THREE'].map((name) => process.env[name]).join(); console.log(all); throw new Error(all)",
      },
      { dotenv: 'dotenv' },
    )
    const { stderr } = await project.cli('routes', 'app.js', '--env-file', 'my.env')
    assert.match(stderr, /threw at app.js:1: <ONE>,<TWO>,<THREE>/)
    assert.doesNotMatch(stderr, /marked/)
  })

  for (const [name, code, names] of [
    [
      'that a library gets',
      "require('crypto').createHmac('sha256', process.env.JWT_SECRET); new URL(process.env.MONGO_URI)",
      'JWT_SECRET, MONGO_URI',
    ],
    [
      'that are looked for in a copy',
      "const env = { ...process.env }, lost = ['MONGO_PATH', 'PORT'].filter((name) => !env[name]); if (lost.length) throw new Error('Missing: ' + lost)",
      'MONGO_PATH, PORT',
    ],
    [
      'that a validator lists before it exits',
      "const { z } = require('zod'), { error } = z.object({ SHOP: z.string(), PORT: z.coerce.number(), DB_URL: z.url() }).safeParse(process.env); if (error) { console.error(error.message); process.exit(1) }",
      'DB_URL, PORT, SHOP',
    ],
    [
      'that are listed in colour',
      "const env = { ...process.env }, lost = ['DB_DIALECT', 'DB_HOST'].filter((name) => !env[name]); if (lost.length) { console.error(lost.map((name) => '\\x1b[34m' + name + '\\x1b[0m').join()); process.exit(1) } require('assert').equal(env.DB_DIALECT, 'postgres')",
      'DB_DIALECT, DB_HOST',
    ],
  ]) {
    it(`${name} are made up, but no switch`, async () => {
      const project = makeProject(
        { 'app.js': `const on = process.env.ENABLE_DB; ${code}; ${serve("on ? '/b' : '/a'")}` },
        { zod: 'zod' },
      )
      const { stdout, stderr } = await project.node([bin, 'routes', 'app.js'], { PORT: undefined })
      assert.match(stdout, /GET +\/a /, stderr)
      assert.match(stderr, /is read offline/)
      assert.ok(stderr.includes(`It needed ${names} to start`), stderr)
    })
  }

  it('that are made up never reach a path', async () => {
    const { code, stdout, stderr } = await makeProject({
      'app.js': `if (!process.env.MOUNT) throw new Error('no MOUNT'); ${serve("'/' + process.env.MOUNT")}`,
    }).cli('spec', 'app.js')
    assert.deepEqual([code, stdout], [2, ''])
    assert.match(stderr, /depends on one of MOUNT.*--env-file/)
  })
})
