const assert = require('node:assert/strict')
const net = require('node:net')
const { once } = require('node:events')
const { makeProject } = require('../support/project')

const HEAD = `const app = require('express')().get('/a', () => {}), sleep = (ms) => new Promise((done) => setTimeout(done, ms));\n`
const MORE = "app.get('/b', () => {})"
const ALIVE = 'setInterval(() => {}, 1000);'

async function run(code, args = [], files = {}, packages = {}) {
  const result = await makeProject({ 'app.js': HEAD + code, ...files }, packages).cli(
    'routes',
    'app.js',
    '--json',
    ...args,
  )
  return {
    ...result,
    paths:
      result.code === 0
        ? JSON.parse(result.stdout)
            .map(({ path }) => path)
            .join()
        : undefined,
  }
}

describe('start-up is waited for', () => {
  for (const [name, code] of Object.entries({
    'before it listens': `sleep(2600).then(() => { ${MORE}; app.listen(80) })`,
    'after it listens': `app.listen(80); setTimeout(() => ${MORE}, 1200)`,
    'in a function whose name says nothing': `const go = () => ${MORE}; app.listen(80); (async () => { await sleep(1200); go() })()`,
  })) {
    it(name, async () => {
      const { paths, stderr } = await run(ALIVE + code)
      assert.deepEqual([paths, stderr], ['/a,/b', ''])
    })
  }

  for (const [name, code] of Object.entries({
    'a schedule': 'setTimeout(() => app.use(cleanUp), 3_600_000)',
    'a heartbeat': 'const beat = () => setTimeout(beat, 100); beat()',
    'a consumer':
      '(async () => { while (true) { const job = await new Promise(() => {}); work(job) } })()',
    'a promise that only logs':
      'new Promise(() => {}).then(() => console.log(1)).catch(console.error)',
  })) {
    it(`but not ${name}`, async () => {
      const { paths, stderr } = await run(`${ALIVE} app.listen(80); ${code}`, ['--timeout', '4'])
      assert.deepEqual([paths, stderr], ['/a', ''])
    })
  }
})

describe('an unfinished start gives no result', () => {
  for (const [name, code, message] of [
    [
      'a timer',
      `app.listen(80)\nsetTimeout(() => ${MORE}, 20_000)`,
      /after 1 s. It was waiting for a timer of 20 s at app.js:3.*--timeout/,
    ],
    [
      'a promise',
      `${ALIVE} module.exports = app; (async () => {\nawait new Promise(() => {}); ${MORE} })()`,
      /waiting for a promise at app.js:3/,
    ],
    [
      'a promise that nothing can settle',
      `new Promise(() => {}).then(() => ${MORE})`,
      /a promise at app.js:2, which never settles/,
    ],
    [
      'an error that the app swallows',
      `(async () => { try { await sleep(1).then(() => {\nthrow new Error('no licence') }); ${MORE}; app.listen(80) } catch {} })()`,
      /threw at app.js:3: no licence/,
    ],
    ['a throw after listen()', `app.listen(80); null.x; ${MORE}`, /threw at app.js:2/],
    [
      'an exit',
      'console.log("no licence")\nprocess.exit(1)',
      /no licence\n.*exit code 1 at app.js:3. Its output above/,
    ],
    [
      'a missing package',
      "require('left-out')",
      /app.js:2: Cannot find module 'left-out'. .*npm install/,
    ],
  ]) {
    it(name, async () => {
      const { code: exit, stdout, stderr } = await run(code, ['--timeout', '1'])
      assert.deepEqual([exit, stdout], [2, ''])
      assert.match(stderr, message)
    })
  }

  it('an error before a listen() of its own that mounts the routers', async () => {
    const app = `const express = require('express')
const pets = express.Router().get('/', () => {}), app = express()
const server = { listen: () => app.use('/pets', pets).listen(80) }
Promise.reject(new Error('no licence')).then(() => server.listen())`
    const { code, stdout, stderr } = await run('', [], { 'app.js': app })
    assert.deepEqual([code, stdout], [2, ''])
    assert.match(stderr, /no licence/)
  })

  it('unless --wait asks for the app as it stands', async () => {
    const { paths, stderr } = await run(`app.listen(80); setTimeout(() => ${MORE}, 20_000)`, [
      '--wait',
      '0.6',
    ])
    assert.equal(paths, '/a')
    assert.match(stderr, /read while it waits for a timer of 20 s/)
  })
})

describe('an app that is built is read, with a warning', () => {
  for (const [name, code, message] of [
    [
      'after a rejection, whatever its own handler does',
      "process.on('unhandledRejection', () => process.exit(1)); app.listen(80); sleep(20).then(() => { throw new Error('job failed') })",
      /already built when it threw at app.js:2: job failed/,
    ],
    [
      'after an exit',
      'module.exports = app; setTimeout(() => process.exit(1), 20)',
      /already built when it ended with exit code 1/,
    ],
    [
      'where all that it missed was to listen',
      "Promise.reject(new Error('no broker')).then(() => app.listen(80))",
      /no broker/,
    ],
    [
      'without an addon that is not built',
      "require('hasher').hashSync('a'); app.listen(80)",
      /addon of hasher is not built/,
    ],
  ]) {
    it(name, async () => {
      const { paths, stderr } = await run(code, [], {
        'node_modules/hasher/index.js': "require('./build/hasher.node')",
      })
      assert.equal(paths, '/a', stderr)
      assert.match(stderr, message)
    })
  }
})

describe('an app that needs a database', () => {
  const connect = (port) =>
    `require('mongoose').connect('mongodb://127.0.0.1:${port}/a').then(() => { ${MORE}; app.listen(80) })`
  let server, port, sockets
  beforeEach(async () => {
    sockets = []
    server = net
      .createServer((socket) => sockets.push(socket.on('error', () => {})))
      .listen(0, '127.0.0.1')
    await once(server, 'listening')
    port = server.address().port
  })
  afterEach(() => {
    for (const socket of sockets) socket.destroy()
    server.close()
  })
  const withMongoose = (args) => run(connect(port), args, {}, { mongoose: 'mongoose' })

  it('is read offline if it is refused', async () => {
    server.close()
    const { paths, stderr } = await withMongoose()
    assert.equal(paths, '/a,/b', stderr)
    assert.match(stderr, /read offline, since it could not reach 127.0.0.1:\d+ \(ECONNREFUSED\)/)
  })

  it('is read offline if it gets no answer', async () => {
    const { paths, stderr } = await withMongoose()
    assert.equal(paths, '/a,/b', stderr)
    assert.match(stderr, /read offline, since it stalled on an answer from 127.0.0.1/)
    assert.notEqual(sockets.length, 0)
  })

  it('never connects with --offline', async () => {
    const { paths, stderr } = await withMongoose(['--offline'])
    assert.deepEqual([paths, sockets.length], ['/a,/b', 0], stderr)
  })

  it('gets its answer from one that is up', async () => {
    server.on('connection', (socket) => socket.end('/live'))
    const code = `require('net').connect(${port}, '127.0.0.1').on('data', (path) => app.get(String(path), () => {}).listen(80))`
    const { paths, stderr } = await run(code)
    assert.deepEqual([paths, stderr], ['/a,/live', ''])
  })
})
