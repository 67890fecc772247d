const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const express = require('express')
const helmet = require('helmet')
const openapi = require('routebook')
const request = require('supertest')
const { dependencies } = require('../../package.json')
const { ok, withServer } = require('../support/http')
const { makeProject, root } = require('../support/project')
const { warningsOf } = require('../support/warnings')

/** Has a copy of routebook, which cannot see the peers that are installed for these tests. */
function projectWithoutPeers(files) {
  const project = makeProject(
    files,
    Object.fromEntries(Object.keys(dependencies).map((name) => [name, name])),
  )
  const own = path.join(project.folder, 'node_modules/routebook')
  fs.unlinkSync(own)
  for (const name of ['package.json', 'dist'])
    fs.cpSync(path.join(root, name), path.join(own, name), {
      recursive: true,
      filter: (file) => !/\.(?:map|ts)$/.test(file),
    })
  return project
}

describe('htmlui', () => {
  const PATHS = ['', '/', '/swagger-ui', '/Scalar/', '/redoc']
  const table = [
    [true, ['swagger-ui', 'swagger-ui', 'swagger-ui', 404, 404]],
    ['scalar', ['scalar', 'scalar', 404, 'scalar', 404]],
    [
      ['redoc', 'swagger-ui', 'scalar'],
      ['redoc', 'redoc', 'swagger-ui', 'scalar', 'redoc'],
    ],
  ]
  for (const [htmlui, expected] of table) {
    it(`serves ${htmlui}: the first at the route, each by its name, and all that a page links to`, () =>
      withServer(express().use(openapi({}, { htmlui })), async (send) => {
        const found = []
        for (const at of PATHS.map((each) => `/openapi${each}`)) {
          const { status, text } = await send(`GET ${at}`)
          found.push(status === 200 ? /<div id="(.*?)"/.exec(text)[1] : status)
          for (const [, link] of text.matchAll(/(?:src|href)="(\..*?)"/g))
            assert.equal(
              (await send(`HEAD ${new URL(link, `http://h${at}`).pathname}`)).status,
              200,
              link,
            )
        }
        assert.deepEqual(found, expected)
        for (const at of [
          '/redoc/package.json',
          '/redoc/redoc.css/x',
          '/scalar/redoc.css',
          'redoc',
        ])
          assert.equal((await send(`GET /openapi${at}`)).status, 404, at)
      }))
  }

  it('refuses a name that it does not know, but only warns of one beside Swagger UI', async () => {
    for (const htmlui of ['rapidoc', [], ['redoc', 'rapidoc']])
      assert.throws(() => openapi({}, { htmlui }), {
        code: 'ROUTEBOOK_BAD_OPTION',
        message: /scalar/,
      })
    let oapi
    const [warning] = await warningsOf(
      () => (oapi = openapi({}, { htmlui: ['elements', 'swagger-ui'] })),
    )
    assert.match(warning.message, /"elements"/)
    await request(express().use(oapi))
      .get('/openapi')
      .expect(200, /swagger-ui-bundle/)
  })

  it('takes a build from uiFolder, and loads Redoc 3 as the module that it is', async () => {
    const { folder } = makeProject({ 'redoc.standalone.js': 'const init = 3;export{init};' })
    const app = express().use(openapi({}, { htmlui: 'redoc', uiFolder: folder }))
    await request(app)
      .get('/openapi/redoc.standalone.js')
      .expect(200, /init = 3/)
    await request(app)
      .get('/openapi/redoc-init.js')
      .expect(200, /import\(new URL\('redoc/)
  })

  it('says how to install a missing peer, and finds one that the app has', async () => {
    const project = projectWithoutPeers({
      'api/app.js': `const [, , entry, htmlui] = process.argv
        const app = require('express')().use(require(entry)({}, { htmlui: htmlui.split(',') }))
        const server = app.listen(0, '127.0.0.1', async () => {
          const page = await fetch('http://127.0.0.1:' + server.address().port + '/openapi')
          console.log(/<div id="(.*?)"/.exec(await page.text())?.[1] ?? page.status)
          server.close().closeAllConnections()
        })`,
    })
    const outcomeOf = async (...args) => {
      const { code, stdout, stderr } = await project.node(['api/app.js', ...args])
      return [
        code,
        stdout.trim(),
        /^.*(Error|Warning): The UI needs .*: (npm install \S+)$/m.exec(stderr)?.slice(1).join(' '),
      ]
    }
    assert.deepEqual(
      await Promise.all([
        outcomeOf('routebook', 'scalar'),
        outcomeOf('routebook', 'redoc,swagger-ui'),
        outcomeOf('routebook/compat', 'redoc'),
      ]),
      [
        [1, '', 'Error npm install @scalar/api-reference'],
        [0, 'swagger-ui', 'Warning npm install redoc'],
        [0, '404', 'Warning npm install redoc'],
      ],
    )
    assert.deepEqual(
      await project.node(['node_modules/routebook/dist/lib/cli/main.js', 'ui', '--ui', 'redoc']),
      {
        code: 2,
        stdout: '',
        stderr: 'error: The UI needs redoc: npm install redoc\n',
      },
    )
    project.write('api/node_modules/redoc/bundles/redoc.standalone.js', '')
    assert.deepEqual(await outcomeOf('routebook', 'redoc,swagger-ui'), [0, 'redoc', undefined])
  })
})

describe("a UI's page under the app's security headers", () => {
  const policyOf = async (given, htmlui, document = {}) => {
    const app = express()
      .use((req, res, next) => next(void res.setHeader('Content-Security-Policy', given)))
      .use(openapi(document, { htmlui }))
    return (await request(app).get('/openapi').expect(200)).headers['content-security-policy']
  }

  it("keeps all of helmet's that it can, and leaves every other response alone", async () => {
    const app = express()
      .use(helmet(), openapi({}, { htmlui: 'redoc' }))
      .get('/own', ok)
    const headersOf = async (url, proto = 'http') => {
      const { headers } = await request(app).get(url).set('X-Forwarded-Proto', proto)
      return [headers['content-security-policy'].split(';'), headers['cross-origin-opener-policy']]
    }
    const own = await headersOf('/own')
    const [plain, opener] = await headersOf('/openapi')
    assert.deepEqual(
      [
        own[0].filter((each) => !plain.includes(each)),
        plain.filter((each) => !own[0].includes(each)),
        opener,
      ],
      [
        ["img-src 'self' data:", 'upgrade-insecure-requests'],
        ["img-src 'self' data: blob:", "connect-src 'self'", "worker-src 'self' blob:"],
        undefined,
      ],
    )
    const [secure, secureOpener] = await headersOf('/openapi', 'https')
    assert.deepEqual(
      [secure.includes('upgrade-insecure-requests'), secureOpener],
      [true, 'same-origin-allow-popups'],
    )
    for (const url of ['/own', '/openapi.json', '/openapi/redoc.css'])
      assert.deepEqual(await headersOf(url), own)
  })

  it('restricts nothing that the app has not, in each of several policies', async () =>
    assert.equal(
      await policyOf(["frame-ancestors 'none'", "Style-Src 'nonce-a' https://fonts"], 'scalar'),
      "frame-ancestors 'none', style-src https://fonts 'self' 'unsafe-inline'",
    ))

  it("may call the document's servers and token URLs, whose text cannot add to the policy", async () => {
    const document = {
      servers: [
        { url: 'https://{stage}.api.test/v1', variables: { stage: { default: 'live' } } },
        { url: "https://a;script-src'unsafe-inline'" },
        { url: '/v1' },
      ],
      paths: { '/files': { get: { servers: [{ url: 'http://files.test:8080' }] } } },
      components: {
        securitySchemes: {
          login: { type: 'oauth2', flows: { password: { tokenUrl: 'https://login.test/token' } } },
        },
      },
    }
    assert.equal(
      await policyOf("connect-src 'none'", true, document),
      "connect-src 'self' https://live.api.test http://files.test:8080 https://login.test",
    )
  })
})
