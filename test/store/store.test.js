const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { driver } = require('../../dist/lib/store/driver')
const { MIGRATIONS } = require('../../dist/lib/store/migrations')
const { redact, redactText } = require('../../dist/lib/store/redact')
const { Store, withStore } = require('../../dist/lib/store/store')
const { assertValid } = require('../support/documents')
const { withApi } = require('../support/mcp')
const { makeProject, root } = require('../support/project')
const { newDb } = require('../support/traffic')

const fixture = (version) => fs.readFileSync(path.join(__dirname, 'fixtures', `v${version}.db`))
function fileOf(bytes) {
  const db = newDb()
  fs.writeFileSync(db, bytes)
  return db
}
const schemaOf = (db) =>
  withStore(db, {}, (store) =>
    store.all('SELECT sql FROM sqlite_master ORDER BY name').map(({ sql }) => sql),
  )

describe('the store', () => {
  for (let version = 1; version <= MIGRATIONS.length; version++) {
    it(`opens a database of format ${version} whole`, async () => {
      const project = makeProject({ 'routebook.db': fixture(version) })
      const db = path.join(project.folder, 'routebook.db')
      assert.deepEqual(schemaOf(db), schemaOf(newDb()))
      const read = async (line) =>
        JSON.parse((await project.cli(...line.split(' '), '--json')).stdout)
      for (const [session, key] of [
        ['app', '/pets/{id}'],
        ['pets', '/pets/{petId}'],
        ['pets --snapshot 2', '/pets/{petId}'],
      ]) {
        const document = await read(`traffic export ${session}`)
        await assertValid(document)
        const { state, byDay } =
          document.paths[key].get.responses[200].content['application/json'].schema.properties
        assert.deepEqual(
          [state.enum, byDay.additionalProperties.type, document.paths['/pets'].post.security],
          [['away', 'home'], 'number', [{ bearerAuth: [] }]],
        )
      }
      const { calls, wasted } = await read('traffic agent-report pets')
      assert.deepEqual([calls, wasted], [13, 1])
      assert.deepEqual(
        (await read('mcp log')).map(({ status }) => status),
        [200, 201],
      )
      assert.equal((await read('mcp versions'))[0].guidance, 'Move on.')
      assert.ok(
        (await read('mcp triage')).some(({ messages }) => messages[0].message === 'It was slow.'),
      )
      await withApi({ options: { db } }, async ({ search }) => {
        assert.deepEqual((await search({ query: 'GET /orders/1' })).endpoints[0].hints, [
          'Ids are numbers.',
        ])
        assert.equal((await search({ query: 'POST /orders' })).endpoints[0].mode, 'live')
      })
    })
  }

  it('writes ahead, and migrates all or nothing', () => {
    const db = fileOf(fixture(1))
    const next = 'CREATE TABLE later (a);'
    assert.throws(
      () => new Store(db, { migrations: [...MIGRATIONS, `${next} NONSENSE`] }),
      /Cannot use the database/,
    )
    assert.deepEqual(schemaOf(db), schemaOf(newDb()))
    withStore(db, { migrations: [...MIGRATIONS, next] }, (store) => {
      assert.deepEqual(
        [store.all('SELECT * FROM later'), store.all('SELECT * FROM sessions').length],
        [[], 2],
      )
      assert.equal(store.all('PRAGMA journal_mode')[0].journal_mode, 'wal')
    })
  })

  const refused = {
    newer: [() => fixture(1).fill(99, 63, 64), /has format 99.*Update routebook/],
    damaged: [() => fixture(1).fill(7, 8192, 20000), /is damaged/],
    'cut short': [() => fixture(1).subarray(0, 9000), /is damaged/],
    text: [() => Buffer.from('notes '.repeat(200)), /is not a routebook database/],
    'of one byte': [() => Buffer.from('\n'), /is not a routebook database/],
    "another program's": [
      () => {
        const db = newDb()
        const connection = driver()(db)
        connection.exec('CREATE TABLE sessions (id)')
        connection.close()
        return fs.readFileSync(db)
      },
      /is not a routebook database/,
    ],
  }
  for (const [name, [make, message]] of Object.entries(refused)) {
    it(`refuses a file that is ${name}, and leaves it as it is`, () => {
      const bytes = make()
      const db = fileOf(bytes)
      assert.throws(() => new Store(db), { code: 'ROUTEBOOK_BAD_DATABASE', message })
      assert.ok(fs.readFileSync(db).equals(bytes))
    })
  }

  it('loses nothing when several processes make it and write at once', async () => {
    const project = makeProject({
      'write.js': `const store = new (require(${JSON.stringify(path.join(root, 'dist/lib/store/store'))}).Store)('routebook.db')
        for (let n = 0; n < 200; n++) store.write(() => store.run('INSERT INTO filed_issues VALUES (?, ?)', String(store.all('SELECT count(*) AS n FROM filed_issues')[0].n), ''))`,
    })
    const runs = await Promise.all(
      [1, 2, 3, 4].map(() => project.node(['--no-warnings', 'write.js'])),
    )
    assert.deepEqual(
      runs.map(({ stderr }) => stderr),
      ['', '', '', ''],
    )
    assert.equal(
      withStore(
        path.join(project.folder, 'routebook.db'),
        {},
        (store) => store.all('SELECT * FROM filed_issues').length,
      ),
      800,
    )
  })
})

describe('the redactor', () => {
  const cases = {
    '/a?page=2&api_key=abc&b=1': '/a?page=2&api_key=[REDACTED]&b=1',
    '{"password":"a \\" b","kept":1': '{"password":[REDACTED],"kept":1',
    '<a><x:password k="v">b</x:password><c>kept</c>':
      '<a><x:password k="v">[REDACTED]</x:password><c>kept</c>',
    '{"tokens":["a","]"],"kept":{"credentials":{"a":"b':
      '{"tokens":[REDACTED],"kept":{"credentials":[REDACTED]',
    "{'password': 'a b', 'kept': 1}": "{'password': [REDACTED], 'kept': 1}",
    'id-eyJabcd.efgh.ijkl': 'id-[REDACTED]',
    'postgres://me:pw@host/db': 'postgres://[REDACTED]@host/db',
    'a basic understanding of the task-force': 'a basic understanding of the task-force',
  }
  for (const [text, clean] of Object.entries(cases))
    it(text, () => assert.equal(redactText(text), clean))

  it('goes by names, and by the values that it is given', () => {
    assert.deepEqual(redact({ a: [{ clientSecret: { b: 1 }, c: 'x known y' }] }, ['known']), {
      a: [{ clientSecret: '[REDACTED]', c: 'x [REDACTED] y' }],
    })
  })
})
