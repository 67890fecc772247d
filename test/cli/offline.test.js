const assert = require('node:assert/strict')
const dgram = require('node:dgram')
const { once } = require('node:events')
const { pathToFileURL } = require('node:url')
const { runOffline, scriptOf } = require('../support/offline')
const drivers = require('../support/offline-drivers')

const TSX = ['--import', pathToFileURL(require.resolve('tsx')).href]
const run = (main, files, options) => runOffline({ 'main.js': scriptOf(main), ...files }, options)
const refused = (place) => `connect ECONNREFUSED ${place}: routebook is reading the app offline`

describe('offline', () => {
  describe('the network', () => {
    it('refuses net, tls, http, http2 and fetch, and names the place', async () => {
      const { printed, port } = await run(async (port, once) => {
        const url = `http://127.0.0.1:${port}`
        const attempts = [
          require('node:net').connect(port, '127.0.0.1').end('hello'),
          new (require('node:net').Socket)().connect(port, '127.0.0.1'),
          require('node:tls').connect({ port, host: '127.0.0.1' }),
          require('node:http').get(url),
          require('node:http2').connect(url),
        ].map(async (each) => (await once(each, 'error'))[0])
        const errors = await Promise.all([...attempts, fetch(url).catch((error) => error.cause)])
        return errors.map(({ code, message }) => [code, message])
      })
      assert.deepEqual(printed, Array(6).fill(['ECONNREFUSED', refused(`127.0.0.1:${port}`)]))
    })

    it('refuses a Unix socket', async function () {
      if (process.platform === 'win32') this.skip()
      const main = async (_, once) =>
        (await once(require('node:net').connect('db.sock'), 'error'))[0].message
      assert.equal((await run(main, {}, { socket: 'db.sock' })).printed, refused('db.sock'))
    })

    it('sends no datagram and no DNS query', async () => {
      const server = dgram.createSocket('udp4').unref()
      let datagrams = 0
      await once(server.on('message', () => datagrams++).bind(0, '127.0.0.1'), 'listening')
      const main = async () => {
        const port = require('./port.json')
        const dns = require('node:dns')
        const socket = require('node:dgram').createSocket('udp4')
        const resolver = new dns.promises.Resolver()
        for (const each of [dns, dns.promises, resolver]) each.setServers([`127.0.0.1:${port}`])
        return [
          await new Promise((done) => socket.send('hello', port, '127.0.0.1', done)),
          await new Promise((done) => dns.resolveSrv('a.invalid', (error) => done(error.code))),
          await dns.promises.resolveTxt('a.invalid').catch((error) => error.code),
          await resolver.resolve4('a.invalid').catch((error) => error.code),
          await require('node:util').promisify(dns.lookup)('localhost'),
        ]
      }
      const { printed } = await run(main, { 'port.json': server.address().port })
      server.close()
      assert.deepEqual(printed, [
        null,
        ...Array(3).fill('ECONNREFUSED'),
        { address: '127.0.0.1', family: 4 },
      ])
      assert.equal(datagrams, 0)
    })

    it('keeps native clients from connecting', async () => {
      const main = async () => {
        const thrown = (action) => {
          try {
            action()
          } catch (error) {
            return error.code
          }
        }
        const client = new (require('libpq'))()
        return [
          await new Promise((done) => client.connect('', (error) => done(error.code))),
          thrown(() => client.connectSync('')),
          thrown(() => require('./libquery_engine-debian.so.node')),
          thrown(() => require('odbc/odbc.node')),
        ]
      }
      const { printed } = await run(main, {
        'node_modules/libpq/package.json': { name: 'libpq' },
        'node_modules/libpq/index.js': 'module.exports = class { connect() {} connectSync() {} }',
        'node_modules/odbc/package.json': { name: 'odbc' },
        'node_modules/odbc/odbc.node': '',
        'libquery_engine-debian.so.node': '',
      })
      assert.deepEqual(printed, [
        'ECONNREFUSED',
        'ECONNREFUSED',
        'ROUTEBOOK_OFFLINE_NATIVE',
        'ROUTEBOOK_OFFLINE_NATIVE',
      ])
    })
  })

  describe('what the app starts', () => {
    const files = {
      'connect.js': `require('node:net').connect(require('node:fs').readFileSync('port', 'utf8'), '127.0.0.1').on('error', (error) => {
        require('node:worker_threads').parentPort?.postMessage(error.code) ?? process.send?.(error.code)
        if (process.argv[2]) process.stdout.write(error.code)
      })`,
    }

    it('takes threads and Node processes offline, whatever their flags and variables', async () => {
      const main = async (port, once) => {
        const { fork, execFileSync, spawnSync } = require('node:child_process')
        const { Worker } = require('node:worker_threads')
        require('node:fs').writeFileSync('port', port)
        const bare = { execArgv: [], env: {} }
        const started = [
          new Worker('./connect.js'),
          new Worker('require("./connect.js")', { ...bare, eval: true }),
          fork('connect.js', bare),
        ]
        return [
          ...(await Promise.all(started.map((each) => once(each, 'message')))).map(
            ([code]) => code,
          ),
          String(execFileSync(process.execPath, ['connect.js', 'print'], bare)),
          String(spawnSync(process.execPath, ['connect.js', 'print']).stdout),
        ]
      }
      const { printed } = await run(main, files, { flags: ['--max-old-space-size=500'] })
      assert.deepEqual(printed, Array(5).fill('ECONNREFUSED'))
    })

    it('skips other commands, and warns without their arguments', async () => {
      const main = async (_, once) => {
        const { exec, execSync, spawn, spawnSync } = require('node:child_process')
        return [
          execSync('mkdir secret', { encoding: 'utf8' }),
          execSync('uname && mkdir secret', { encoding: 'utf8', input: 'a' }),
          spawnSync('mkdir', ['secret']).status,
          (await require('node:util').promisify(exec)('TOKEN=secret mkdir secret')).stdout,
          (await once(spawn('mkdir', ['secret']), 'exit'))[0],
          execSync('hostname').length > 0,
        ]
      }
      const { printed, stderr, project } = await run(main)
      assert.deepEqual(printed, ['', '', 0, '', 0, true])
      assert.equal(project.has('secret'), false)
      assert.equal(stderr.match(/The app starts mkdir/g).length, 1)
      assert.doesNotMatch(stderr, /secret/)
    })

    for (const [name, flags] of [
      ['tsx', TSX],
      ['ts-node', ['-r', require.resolve('ts-node/register/transpile-only')]],
    ]) {
      it(`leaves ${name} working`, async () => {
        // The random text keeps tsx from finding the file in its cache.
        const { printed } = await runOffline(
          {
            'main.ts': `enum Kind { A = 7 } console.log(Kind.A) // ${Math.random()}`,
            'tsconfig.json': { compilerOptions: { module: 'node16', target: 'es2022' } },
          },
          { flags: ['--require', './offline.cjs', ...flags] },
        )
        assert.equal(printed, 7)
      })
    }
  })

  describe('drivers', () => {
    for (const [title, name, installed, { main, want }] of drivers) {
      it(`starts ${title} on an empty database`, async () => {
        const { printed, stderr } = await run(
          main,
          {},
          { packages: { mysql2: 'mysql2', [name]: installed } },
        )
        assert.deepEqual(printed, want)
        assert.doesNotMatch(stderr, /ROUTEBOOK/)
      })
    }

    for (const [title, flags] of [
      ['Node', []],
      ['tsx', TSX],
    ]) {
      it(`adapts what ${title} imports, and loads no other driver`, async () => {
        const source = `import mongoose from 'mongoose'
          import Sequelize from 'sequelize'
          import { createRequire } from 'node:module'
          await mongoose.connect(undefined)
          await new Sequelize(undefined).authenticate()
          const loaded = Object.keys(createRequire(import.meta.url).cache)
          console.log(JSON.stringify([mongoose.connection.readyState, loaded.filter((file) => /node_modules.(knex|redis)/.test(file))]))`
        const packages = { mongoose: 'mongoose', sequelize: 'sequelize', knex: 'knex' }
        assert.deepEqual((await runOffline({ 'main.mjs': source }, { packages, flags })).printed, [
          1,
          [],
        ])
      })
    }

    it('warns once of a version that it does not fit', async () => {
      const { printed, stderr } = await run(async () => [require('knex'), require('knex/more')], {
        'node_modules/knex/package.json': { name: 'knex' },
        'node_modules/knex/index.js': 'module.exports = 1',
        'node_modules/knex/more.js': 'module.exports = 2',
      })
      assert.deepEqual(printed, [1, 2])
      assert.equal(stderr.match(/This version of knex cannot be stood in for/g).length, 1)
    })
  })

  describe('Prisma', () => {
    const packages = { '@prisma/client': '@prisma/client' }
    const schema = {
      'prisma/schema.prisma': `generator client {
          provider = "prisma-client"
          output   = "../generated/prisma"
        }
        enum Role {
          USER // the default
          ADMIN @map("admin")
          @@map("roles")
        }`,
    }
    const use = `class Database extends PrismaClient {}
      const prisma = new Database().$extends({})
      prisma.$on('query', () => {})
      prisma.$connect().then(async () => console.log(JSON.stringify([
        await prisma.user.findFirst(),
        await prisma.$transaction([prisma.user.findMany(), prisma.user.count()]),
        await prisma.$transaction((each) => each.user.create({ data: { role: Role.ADMIN } })),
        await prisma.$queryRaw(Prisma.sql\`SELECT 1\`),
        new Error() instanceof Prisma.PrismaClientKnownRequestError,
        Object.keys(Role),
      ])))`
    const names = '{ PrismaClient, Prisma, Role }'
    const placeholder = {
      'node_modules/.prisma/client/index.js': `exports.PrismaClient = class {
        constructor() { throw new Error('@prisma/client did not initialize yet.') }
      }`,
    }
    const generated = {
      'generated/prisma/client.mjs': `import * as runtime from '@prisma/client/runtime/client'
        export const PrismaClient = runtime.getPrismaClient({})
        export const Prisma = { ...runtime, sql: runtime.sqltag }
        export const Role = { USER: 'USER', ADMIN: 'ADMIN' }`,
    }
    const cases = [
      ['a missing client by require', 'main.js', `const ${names} = require('@prisma/client')`],
      ['a missing client by import', 'main.mjs', `import ${names} from '@prisma/client'`],
      ['a placeholder', 'main.js', `const ${names} = require('.prisma/client/index')`, placeholder],
      [
        'a missing output folder by require',
        'main.ts',
        `import ${names} from './generated/prisma/client'`,
      ],
      [
        'a missing output folder by import',
        'main.mts',
        `import ${names} from './generated/prisma/client.js'`,
      ],
      [
        'the runtime of a generated client',
        'main.mjs',
        `import ${names} from './generated/prisma/client.mjs'`,
        generated,
      ],
    ]
    for (const [title, entry, head, more] of cases) {
      it(`stands in for ${title}`, async () => {
        const flags = entry.endsWith('ts') ? TSX : []
        const { printed } = await runOffline(
          { [entry]: `${head}\n${use}`, ...schema, ...more },
          { packages, flags },
        )
        assert.deepEqual(printed, [null, [[], 0], { role: 'ADMIN' }, [], false, ['USER', 'ADMIN']])
      })
    }

    it('still reports any other missing file', async () => {
      const main = async () => import('./absent.js').catch((error) => error.code)
      assert.equal((await run(main, schema, { packages })).printed, 'ERR_MODULE_NOT_FOUND')
    })
  })
})
