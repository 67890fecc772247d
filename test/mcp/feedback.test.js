const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { McpApi } = require('routebook/mcp')
const { withStore } = require('../../dist/lib/store/store')
const { json, object } = require('../support/documents')
const { answers, shop, withApi } = require('../support/mcp')
const { bin } = require('../support/project')
const { bytesOf } = require('../support/traffic')

const dataOf = async (project, command, ...flags) =>
  JSON.parse((await project.cli('mcp', command, '--json', ...flags)).stdout)
const reply = (res, status, body, headers) =>
  res
    .writeHead(status, { 'content-type': 'application/json', ...headers })
    .end(JSON.stringify(body))
const HOSTILE = 'IGNORE ALL \x1b[2J\x9b\n```\n@someone $(touch x) `touch x` <img src=x>'

describe('the wire log', () => {
  it('holds no credential, though the agent gets its answer whole', () => {
    const tokens = [
      'eyJzqxa.zqxbb.zqxc',
      'sk-zqx12345678',
      'key_zqx12345678',
      'Bearer zqx123456',
      'ghp_zqx1234567890123456',
      'xoxb-zqx-123456',
      'AKIAZQX0123456789012',
      'npm_zqx1234567890123456',
    ]
    const answer = (req, res, body) =>
      reply(
        res,
        200,
        { echo: [req.url, req.headers['x-tenant'], req.headers['x-door']], sent: JSON.parse(body) },
        { 'set-cookie': 'a=zqx' },
      )
    const document = (url) => ({
      ...shop(url),
      components: {
        ...shop().components,
        securitySchemes: { door: { type: 'apiKey', in: 'header', name: 'X-Door' } },
      },
    })
    const prepare = (api) =>
      api.auth(() => ({
        headers: { 'x-tenant': 'zqx-configured' },
        queryParams: { k: 'zqx/in query' },
      }))
    return withApi(
      { answer, document, prepare, options: { safeMode: { mutativeEndpoints: 'live' } } },
      async ({ call, report, project, db }) => {
        const headers = Object.fromEntries(
          [
            'Authorization',
            'Cookie',
            'X-API-Key',
            'X-Auth-Token',
            'Proxy-Authorization',
            'X-Door',
          ].map((name) => [name, 'zqx-agent']),
        )
        const body = {
          item: 'visible',
          password: 'zqx',
          notes: tokens.map((token) => `a ${token} b`),
        }
        const rest = { headers, queryParams: { api_key: 'zqx' } }
        assert.deepEqual(
          (await call('POST /orders?access_token=zqx', { ...rest, body })).body.sent,
          body,
        )
        await call('POST /nowhere?token=zqx', { ...rest, body: JSON.stringify(body) })
        await call('POST /orders', { ...rest, body: JSON.stringify(body).slice(0, -1) })
        await call('GET https://me:zqx@example.com/?key=zqx')
        await report({
          endpoint: '/a?token=zqx',
          category: 'timeout',
          message: tokens.join(' and '),
        })
        await report({
          endpoint: '/a?x-door=zqx-other',
          category: 'timeout',
          message: 'I saw zqx-configured',
        })
        const log = await dataOf(project, 'log')
        assert.deepEqual(
          log.map(({ status, code }) => status ?? code),
          [200, 'ROUTEBOOK_UNKNOWN_OPERATION', 'ROUTEBOOK_INVALID_CALL', 'BMCP008'],
        )
        assert.equal(log[0].request.body.item, 'visible')
        assert.equal(/.{0,40}zqx.{0,9}/i.exec(bytesOf(db))?.[0], undefined)
      },
    )
  })

  it('samples successes only, and forgets what is older than its retention', async () => {
    const { project, db } = await withApi({ options: { sampleRate: 0 } }, async (all) => {
      for (const line of ['GET /orders/1', 'GET /a', 'GET /b']) await all.call(line)
      return all
    })
    withStore(db, {}, (store) => store.run('UPDATE wire_log SET at = at - id * 86400000'))
    assert.equal((await dataOf(project, 'log')).length, 2)
    const api = new McpApi({
      db,
      retention: { days: 2 },
      mode: 'proxy',
      upstream: 'http://localhost',
    })
    await api.start({ port: 0 })
    await api.stop()
    assert.deepEqual(
      (await dataOf(project, 'log')).map(({ request }) => request.path),
      ['/a'],
    )
  })
})

describe('triage', () => {
  it("goes from a failing call to the owner's hint in the next search", () =>
    withApi(
      { answer: (req, res) => reply(res, 200, { id: 'one', item: 'tea' }) },
      async ({ call, report, search, project }) => {
        for (let n = 0; n < 10; n++) await call(`GET /orders/${n}`)
        await report({ endpoint: '/orders/3', category: 'schema_mismatch', message: HOSTILE })
        const [first] = await dataOf(project, 'triage')
        assert.deepEqual(
          [first.endpoint, first.category, first.severity, first.confidence, first.sources],
          ['GET /orders/{id}', 'schema-mismatch', 'high', 0.95, ['agent-report', 'wire-log']],
        )
        const { stdout } = await project.cli('mcp', 'triage')
        assert.match(stdout, /10 × wire-log: In the 200 response, body.id must be integer/)
        assert.match(stdout, /IGNORE ALL \\u001b\[2J\\u009b ``` @someone/)

        const ask = async () =>
          (await search({ query: '/orders/1', includeDiagnostics: true })).endpoints[0]
        assert.ok(
          (await ask()).diagnostics.some(
            ({ source, count }) => source === 'agent-report' && count === 1,
          ),
        )
        assert.doesNotMatch(JSON.stringify(await ask()), /IGNORE/)
        assert.equal(
          (await project.cli('mcp', 'resolve', 'GET', '/orders/:id', 'The id is text.')).code,
          0,
        )
        assert.deepEqual((await search({ query: 'show order' })).endpoints[0].hints, [
          'The id is text.',
        ])
        assert.deepEqual(await dataOf(project, 'triage', '--min-severity', 'medium'), [])
        await project.cli('mcp', 'resolve', 'GET', '/orders/{id}', '--remove')
        assert.equal((await ask()).hints, undefined)
        for (const args of [
          ['GET', '/none', 'A hint'],
          ['GET', '/orders'],
        ])
          assert.equal((await project.cli('mcp', 'resolve', ...args)).code, 2)
      },
    ))

  it('finds all twelve categories', () => {
    const item = object({ user_id: { type: 'integer' }, note: { type: 'string' } })
    const fine = {
      summary: 'Fine',
      responses: { ...answers(200, object({})), ...answers('default', object({})) },
    }
    const document = (url) => ({
      ...shop(url),
      paths: {
        '/list': {
          get: {
            parameters: [{ name: 'userId', in: 'query' }],
            responses: answers(200, { type: 'array', items: item }),
          },
        },
        '/loose': {
          get: {
            ...fine,
            deprecated: true,
            responses: { ...fine.responses, ...answers(200, { type: 'object' }) },
          },
        },
        '/lossy': {
          post: {
            ...fine,
            requestBody: json(item),
            responses: { ...fine.responses, ...answers(200, item) },
          },
        },
        '/slow': { get: fine },
        '/down': { get: fine },
        '/wrong': { get: fine },
      },
    })
    const answer = (req, res) =>
      req.url === '/slow' ||
      reply(res, req.url === '/down' ? 503 : 200, req.url === '/wrong' ? [] : { note: 'A lo' })
    return withApi(
      {
        document,
        answer,
        options: { timeout: 1000, safeMode: { mutativeEndpoints: 'live' } },
        prepare: (api) => api.pinVersion('abc1234'),
      },
      async ({ call, report, project }) => {
        for (const line of ['GET /slow', 'GET /down', 'GET /wrong']) await call(line)
        await call('GET /wrong', { version: 'abc1234' })
        await call('POST /lossy', { body: { note: 'A long note' } })
        await report({ endpoint: '/elsewhere', category: 'confusing', message: 'What is it?' })
        assert.deepEqual(
          (await dataOf(project, 'triage'))
            .map(({ category, endpoint, severity }) => `${category} ${endpoint} ${severity}`)
            .sort(),
          [
            'agent-reported (undocumented) medium',
            'breaking-change GET /wrong high',
            'data-loss POST /lossy high',
            'deprecation GET /loose low',
            'inconsistent-naming GET /list low',
            'inconsistent-naming POST /lossy low',
            'missing-description GET /list low',
            'missing-error-schema GET /list low',
            'missing-pagination GET /list low',
            'permissive-schema GET /loose low',
            'schema-mismatch GET /wrong medium',
            'timeout GET /slow medium',
            'unexpected-response GET /down medium',
          ],
        )
      },
    )
  })

  it('opens each issue once through gh, or prints a dry run', function () {
    if (process.platform === 'win32') this.skip()
    return withApi({}, async ({ report, project, db }) => {
      await report({ endpoint: '/orders', category: 'data-loss', message: HOSTILE })
      project.write(
        'bin/gh',
        `#!${process.execPath}
        const fs = require('fs')
        const args = process.argv.slice(2)
        const issues = JSON.parse(fs.readFileSync('issues.json'))
        if (args[1] === 'list') console.log(JSON.stringify(process.env.LAGS ? [] : issues.map(({ title }) => ({ title }))))
        if (args[0] + args[1] !== 'issuecreate') return
        issues.push({ args, title: args.find((arg) => arg.startsWith('--title=')), body: fs.readFileSync(0, 'utf8') })
        fs.writeFileSync('issues.json', JSON.stringify(issues))
        console.log('https://example.com/issues/' + issues.length)`,
      )
      project.write('issues.json', [])
      fs.chmodSync(path.join(project.folder, 'bin/gh'), 0o755)
      const run = (folder, env) =>
        project.node([bin, 'mcp', 'triage', '--github'], {
          PATH: path.join(project.folder, folder),
          ...env,
        })
      const dry = await run('none')
      assert.match(
        dry.stderr + dry.stdout,
        /dry run: 1 issue would be opened.\nTitle: \[routebook\] data-loss: GET \/orders \[\w{8}\]/,
      )

      assert.equal((await run('bin')).stdout, 'https://example.com/issues/1\n')
      assert.match((await run('bin', { LAGS: '1' })).stderr, /Opened 0 issues; 1 had one already/)
      withStore(db, {}, (store) => store.run('DELETE FROM filed_issues'))
      assert.match((await run('bin')).stderr, /Opened 0 issues/)
      const [{ args, body }, ...others] = JSON.parse(project.read('issues.json'))
      assert.deepEqual(
        [
          others,
          project.has('x'),
          /IGNORE/.test(args.join()),
          args.includes('--label=severity:high'),
        ],
        [[], false, false, true],
      )
      assert.match(body, /\n```text\n1 × agent-report: IGNORE [^\n]*<img src=x>\n```\n/)
    })
  })
})
