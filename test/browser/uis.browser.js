const assert = require('node:assert/strict')
const http = require('node:http')
const express = require('express')
const helmet = require('helmet')
const openapi = require('routebook')
const { withServer } = require('../support/http')
const { PLAIN_HOST, seen, tryOut, useChromium } = require('./chromium')

const GREETING = 'hello from the app'
const hello = (req, res) => res.json({ greeting: GREETING })
const base = (options) => express().use(helmet(options))
const nasty = '</title><img src=x onerror=alert(1)> & "co"'
const plainly = (origin) => origin.replace('127.0.0.1', PLAIN_HOST)

/** Takes `/edge` off each path, and answers nothing outside it. */
const proxyTo = (origin) => (req, res) => {
  if (!req.url.startsWith('/edge/')) return res.writeHead(404).end()
  req.pipe(
    http.request(origin + req.url.slice('/edge'.length), (answer) =>
      answer.pipe(res.writeHead(answer.statusCode, answer.headers)),
    ),
  )
}

/** Each case is a name, an app, the page's address, and what differs from the usual. */
function casesOf(ui) {
  const instance = (title, options, route = '/openapi', document = {}) =>
    openapi(route, { info: { title }, ...document }, { htmlui: ui, ...options })
  const shop = (app, ...rest) => app.use(instance('Shop', ...rest)).get('/hello', hello)
  const plain = () => shop(base())
  const two = () =>
    base()
      .use(instance('Public'), instance('Internal', {}, '/internal'))
      .get('/hello', hello)
  const apart = () => {
    const oapi = instance('Shop', { htmlui: false })
    return base()
      .use('/meta', oapi)
      .use('/docs/api', oapi.swaggerui({ layout: 'StandaloneLayout' }))
      .get('/hello', hello)
  }
  const closed = {
    useDefaults: false,
    directives: { defaultSrc: "'none'", styleSrc: "'nonce-abc'", scriptSrc: "'strict-dynamic'" },
  }
  const all = [
    ['at its route', plain, '/openapi'],
    [
      'on loopback, with no policy to hold it back',
      () => shop(express()),
      '/openapi/',
      { isLoopback: true },
    ],
    [
      'by its name, behind a proxy',
      () => shop(base(), { htmlui: ['redoc', 'scalar', 'swagger-ui'] }),
      `/edge/openapi/${ui}`,
    ],
    [
      'in a mounted app',
      () => base().use('/shop', shop(express())),
      '/shop/openapi',
      { server: '/shop' },
    ],
    [
      'under a policy that allows nothing, in OpenAPI 3.2',
      () => shop(base({ contentSecurityPolicy: closed }), {}, '/openapi', { openapi: '3.2.0' }),
      '/openapi',
    ],
    [
      'under a prefix, with markup for a title',
      () => base().use('/api/:version', instance(nasty)).get('/hello', hello),
      '/api/v1/openapi',
      { title: nasty },
    ],
  ]
  const more = [
    [
      'with a basePath',
      () =>
        base()
          .use(instance('Shop', { basePath: '/v1' }))
          .get('/v1/hello', hello),
      '/openapi',
    ],
    ['mounted apart, behind a proxy', apart, '/edge/docs/api'],
    ['as the first of two', two, '/openapi', { title: 'Public' }],
    ['as the second of two', two, '/internal/', { title: 'Internal' }],
  ]
  return ui === 'swagger-ui' ? [...all, ...more] : all
}

describe('the UIs, under helmet and over plain HTTP', () => {
  const open = useChromium()

  for (const ui of ['swagger-ui', 'scalar', 'redoc']) {
    for (const [name, build, address, { title = 'Shop', isLoopback, server } = {}] of casesOf(ui)) {
      it(`${ui} works ${name}, and asks no other host for anything`, () =>
        withServer(build(), (_, direct) =>
          withServer(proxyTo(direct), async (_, proxy) => {
            const isProxied = address.startsWith('/edge')
            const local = isProxied ? proxy : direct
            const origin = isLoopback ? local : plainly(local)
            const { page, trouble } = await open(origin + address)
            assert.equal(await page.evaluate(() => isSecureContext), !!isLoopback)
            assert.equal(await page.title(), title)
            await seen(page.getByRole('heading'), title)
            await seen(page, '/hello')
            assert.equal(await page.getByText(/Ask AI|Developer Tools|Generate MCP/).count(), 0)
            if (tryOut[ui]) await tryOut[ui](page, GREETING)
            else {
              const root = origin + (server ?? (isProxied ? '/edge' : ''))
              await page.getByRole('button', { name: 'get /hello' }).click()
              await seen(page, `${root}/hello`)
            }
            assert.deepEqual(trouble, [])
          }),
        ))
    }
  }

  for (const ui of Object.keys(tryOut)) {
    it(`${ui} may call the document's own server, on another origin`, () => {
      const api = express().use((req, res) =>
        hello(req, res.set('Access-Control-Allow-Origin', '*')),
      )
      return withServer(api, (_, url) => {
        const oapi = openapi({ servers: [{ url }] }, { htmlui: ui })
        const app = base()
          .use(oapi)
          .get('/hello', (req, res) => res.end('the wrong server'))
        return withServer(app, async (_, origin) => {
          const { page, trouble } = await open(`${plainly(origin)}/openapi`, url)
          await tryOut[ui](page, GREETING)
          assert.deepEqual(trouble, [])
        })
      })
    })
  }

  it('redoc searches, and runs nothing of a description', () => {
    const description = 'Before <img src="data:," onerror="window.hasRun = true"> after'
    const oapi = openapi({ info: { description } }, { htmlui: 'redoc' })
    const app = express()
      .use(helmet({ contentSecurityPolicy: { directives: { scriptSrcAttr: "'unsafe-inline'" } } }))
      .use(oapi)
      .get('/hello', oapi.path({ summary: 'Greet someone' }), hello)
    return withServer(app, async (_, origin) => {
      const { page, trouble } = await open(`${plainly(origin)}/openapi`)
      await page.getByRole('textbox', { name: 'Search' }).fill('someone')
      await seen(page.locator('[data-role="search:results"]'), 'Greet someone')
      assert.equal(await page.evaluate(() => window.hasRun), undefined)
      assert.deepEqual(trouble, [])
    })
  })

  it('scalar copies, though the browser gives the page no clipboard', () =>
    withServer(
      base()
        .use(openapi({}, { htmlui: 'scalar' }))
        .get('/hello', hello),
      async (_, origin) => {
        const { page, trouble } = await open(`${plainly(origin)}/openapi`)
        await page
          .getByRole('button', { name: /copy link/i })
          .first()
          .click({ force: true })
        await page.evaluate(() =>
          document.body.appendChild(document.createElement('textarea')).focus(),
        )
        await page.keyboard.press('ControlOrMeta+V')
        assert.match(await page.locator('body > textarea').inputValue(), /docs\.test:\d+\/openapi/)
        assert.deepEqual(trouble, [])
      },
    ))

  it("swagger-ui hears from OAuth's window", () => {
    const provider = (req, res) => {
      const query = new URL(req.url, 'http://provider').searchParams
      const location = `${query.get('redirect_uri')}#access_token=t0ken&token_type=bearer&state=${query.get('state')}`
      res.writeHead(302, { location }).end()
    }
    return withServer(provider, (_, authorizationUrl) => {
      const oapi = openapi({ security: [{ login: [] }] }, { htmlui: true }).securitySchemes(
        'login',
        {
          type: 'oauth2',
          flows: { implicit: { authorizationUrl, scopes: {} } },
        },
      )
      const app = base()
        .use(oapi)
        .get('/hello', (req, res) => res.json(`got ${req.headers.authorization}`))
      return withServer(app, async (_, origin) => {
        const { page } = await open(`${origin}/openapi`)
        await page.getByRole('button', { name: 'Authorize', exact: true }).click()
        await page.locator('.modal-ux button.authorize').click()
        await seen(page, 'Logout')
        await page.locator('.close-modal').click()
        await tryOut['swagger-ui'](page, 'got Bearer t0ken')
      })
    })
  })
})
