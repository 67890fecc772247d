const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { setTimeout: sleep } = require('node:timers/promises')
const YAML = require('yaml')
const { assertValid } = require('../support/documents')
const { withServer } = require('../support/http')
const { makeProject } = require('../support/project')
const { call, until, withServing } = require('../support/traffic')

const api = (req, res) => {
  if (req.url === '/slow') return res.write('…')
  res
    .setHeader('content-type', 'application/json')
    .end(req.url.includes('v2') ? '{"id":"a"}' : '{"id":1}')
}
const capturing = (project, flags, use) =>
  withServer(api, (send, origin) =>
    withServing(project, ['traffic', 'start', origin, '--port', '0', ...flags], use),
  )
const dataOf = async (project, ...args) =>
  JSON.parse((await project.cli('traffic', ...args, '--json')).stdout)

function harOf(...entries) {
  const toEntry = ([url, body, mimeType = 'application/json']) => ({
    startedDateTime: '2024-01-01T00:00:00Z',
    time: 5,
    request: { method: 'GET', url, headers: [] },
    response: {
      status: 200,
      headers: [{ name: 'Content-Encoding', value: 'gzip' }],
      content: { mimeType, encoding: 'base64', text: btoa(JSON.stringify(body)) },
    },
  })
  return { log: { entries: entries.map(toEntry) } }
}

describe('routebook traffic', () => {
  it('captures, takes snapshots, stops, exports, compares and deletes', async () => {
    const project = makeProject({})
    await capturing(
      project,
      ['--name', 'shop', '--max-samples', '3', '--auto-aggregate'],
      async ({ url, ended }) => {
        for (const to of ['1', '2', '3', '4?v2', '5', '6', '7']) await call(`${url}/users/${to}`)
        assert.match(
          (await project.cli('traffic', 'status')).stdout,
          new RegExp(`shop +proxy +active.*${url}`),
        )
        assert.match(
          (await project.cli('traffic', 'sessions', 'delete', 'shop')).stderr,
          /Stop it first/,
        )
        assert.match((await project.cli('traffic', 'stop')).stderr, /Stopped the session shop/)
        assert.deepEqual(await ended, [0, null])
      },
    )
    assert.deepEqual(
      (await dataOf(project, 'snapshots', '--name', 'shop')).map(({ samples }) => samples),
      [3, 6, 7],
    )
    assert.match(
      (await project.cli('traffic', 'aggregate')).stderr,
      /Snapshot 3 has 1 operation from 7 samples/,
    )
    assert.match((await project.cli('traffic', 'snapshots')).stdout, /^SNAPSHOT.*\n1 +\S+Z +3 +1\n/)
    assert.match((await project.cli('traffic', 'status')).stderr, /No proxy is running/)

    await project.cli(
      'traffic',
      'export',
      '--snapshot',
      '1',
      '--include-metadata',
      '--openapi-version',
      '3.0',
      '-o',
      'first.yaml',
    )
    const first = YAML.parse(project.read('first.yaml'))
    assert.deepEqual(
      [first.openapi, first.info.title, first.paths['/users/{userId}'].get['x-routebook-samples']],
      ['3.0.3', 'shop', 3],
    )
    await assertValid(first)
    assert.match((await project.cli('traffic', 'export')).stdout, /^openapi: "?3.1.0/)
    assert.deepEqual((await dataOf(project, 'export', '--min-confidence', '0.9')).paths, {})

    const diff = await project.cli('traffic', 'diff', '--name', 'shop', '--snapshots', '1', '3')
    assert.deepEqual(
      [diff.code, /Breaking changes\n.*GET \/users\/\{userId\}.*id/.test(diff.stdout)],
      [1, true],
    )
    const drift = await project.cli('traffic', 'drift', '--spec', 'first.yaml')
    assert.deepEqual(
      [drift.code, /body.id is declared as integer, but was string/.test(drift.stdout)],
      [1, true],
    )

    const [{ id, status, samples }] = await dataOf(project, 'sessions', 'list')
    assert.deepEqual([status, samples], ['completed', 7])
    await project.cli('traffic', 'sessions', 'delete', id.slice(0, 4))
    assert.deepEqual(await dataOf(project, 'sessions', 'list'), [])
  })

  it('stops by itself after --max-samples', async () => {
    await capturing(makeProject({}), ['--max-samples', '2'], async ({ url, ended, told }) => {
      await call(url)
      await call(url)
      assert.deepEqual(await ended, [0, null])
      assert.match(told(), /Learned 1 operation from 2 samples/)
    })
  })

  it('aggregates at Ctrl+C, and quits at a second', async () => {
    const project = makeProject({})
    await capturing(project, [], async ({ url, child, ended }) => {
      await call(url)
      child.kill('SIGINT')
      assert.deepEqual(await ended, [0, null])
    })
    assert.equal((await dataOf(project, 'snapshots')).length, 1)
    await capturing(project, [], async ({ url, child, ended, told }) => {
      // The open stream keeps the proxy stopping. fetch closes one that is garbage collected.
      const stream = await fetch(`${url}/slow`)
      child.kill('SIGINT')
      await until(() => told().includes('Stopping'))
      await sleep(200)
      child.kill('SIGINT')
      assert.deepEqual(await ended, [null, 'SIGINT'])
      await assert.rejects(stream.text(), /terminated/)
    })
    assert.deepEqual(await dataOf(project, 'snapshots'), [])
  })

  it('keeps every finished snapshot through kill -9', async () => {
    const project = makeProject({})
    let before
    await capturing(
      project,
      ['--max-samples', '2', '--auto-aggregate'],
      async ({ url, child, ended }) => {
        const load = (async () => {
          for (let n = 0; n < 5000; n++) await call(`${url}/users/${n}`)
        })().catch(() => {})
        before = await until(async () => {
          const all = await dataOf(project, 'snapshots')
          return all.length > 3 && all
        })
        child.kill('SIGKILL')
        await Promise.all([ended, load])
      },
    )
    const after = await dataOf(project, 'snapshots')
    assert.deepEqual(after.slice(0, before.length), before)
    await assertValid(await dataOf(project, 'export', '--snapshot', String(after.length)))
    assert.equal((await dataOf(project, 'sessions', 'list'))[0].status, 'interrupted')
    assert.equal((await project.cli('traffic', 'stop')).code, 0)
  })

  it("imports HAR files and another instance's database", async () => {
    const calls = [
      ['https://api.example.com/pets/1', { id: 1 }],
      ['https://api.example.com/pets/2', { id: 2 }],
    ]
    const noise = [
      ['https://ads.example.net/hit', {}],
      ['https://api.example.com/app.js', '', 'text/javascript'],
      ['data:,x', ''],
    ]
    const project = makeProject({
      'a.har': Buffer.from(`\ufeff${JSON.stringify(harOf(...noise, ...calls))}`, 'utf16le'),
      'b.har': harOf(['https://api.example.com/pets/3', { id: 3, old: true }]),
    })
    assert.match(
      (await project.cli('traffic', 'import', 'a.har', '--name', 'one')).stderr,
      /took 2 of 5 entries, the calls to https:\/\/api.example.com/,
    )
    await project.cli('traffic', 'import', 'b.har', '--db', 'other.db')
    assert.match(
      (await project.cli('traffic', 'import', 'a.har', 'other.db', '--name', 'both')).stderr,
      /1 operation from 3 samples/,
    )
    const { servers, paths } = await dataOf(project, 'export', 'both')
    const { schema } = paths['/pets/{petId}'].get.responses[200].content['application/json']
    assert.deepEqual(
      [servers, Object.keys(schema.properties), schema.required],
      [[{ url: 'https://api.example.com' }], ['id', 'old'], ['id']],
    )
    for (const sessions of [
      ['one', 'both'],
      ['--name1', 'one', '--name2', 'both'],
    ])
      assert.equal((await dataOf(project, 'diff', ...sessions)).changes.length, 1)
  })

  it('takes paths from --spec, and drops the values of an import with --no-enums', async () => {
    const entries = Array.from({ length: 12 }, (_, n) => [
      `https://api.example.com/v1/users/${n % 3 ? 'ada' : 'away'}`,
      { state: n % 2 ? 'on' : 'off' },
    ])
    const spec = {
      openapi: '3.1.0',
      servers: [{ url: '/v1' }],
      paths: { '/users/{login}': { get: {} }, '/users/away': { get: {} } },
    }
    const project = makeProject({ 'a.har': harOf(...entries), 'spec.json': spec })
    await project.cli('traffic', 'import', 'a.har', '--spec', 'spec.json')
    assert.deepEqual(Object.keys((await dataOf(project, 'export')).paths), [
      '/v1/users/away',
      '/v1/users/{login}',
    ])
    await project.cli('traffic', 'import', 'a.har', '--db', 'other.db')
    for (const [flags, hasEnum] of [
      [[], true],
      [['--no-enums'], false],
    ]) {
      await project.cli('traffic', 'import', 'other.db', ...flags)
      assert.equal((await project.cli('traffic', 'export')).stdout.includes('enum'), hasEnum)
    }
  })

  it('names what is wrong with its input', async () => {
    const project = makeProject({
      'a.har': harOf(['https://api.example.com/a', {}]),
      'cut.har': '{"log": {',
      'other.json': {},
    })
    await project.cli('traffic', 'import', 'a.har')
    const cases = {
      'import a.har cut.har': /Cannot parse cut.har:1/,
      'import other.json': /nor a HAR file/,
      'import none.har': /no such file/,
      'import a.har --origin https://example.org': /It has calls to https:\/\/api.example.com/,
      'export --db none.db': /There is no database at none.db/,
      'export --name what': /has no session "what"/,
      'export --snapshot 9': /no snapshot 9. Its last is 1/,
      'export --min-confidence 80': /from 0 to 1/,
      'export -o routebook.db': /is the database/,
      'agent-report': /--consumer agent/,
      'diff --snapshots 1': /two snapshots/,
      stop: /No proxy is running/,
      'start http://localhost --port x': /must be a port/,
      'start http://localhost --port 0 --db other.json': /other.json is not a routebook database/,
    }
    for (const [line, message] of Object.entries(cases)) {
      const { code, stderr } = await project.cli('traffic', ...line.split(' '))
      assert.deepEqual([line, code], [line, 2])
      assert.match(stderr, message)
    }
    assert.equal((await dataOf(project, 'sessions', 'list')).length, 1)
    assert.ok(!fs.existsSync(path.join(project.folder, 'none.db')))
  })
})
