const assert = require('node:assert/strict')
const fs = require('node:fs')
const http = require('node:http')
const path = require('node:path')
const express = require('express')
const helmet = require('helmet')
const { chromium } = require('playwright-core')
const openapi = require('routebook')
const { withServer } = require('../support/http')

function findChromium() {
  const names = ['chromium', 'chromium-browser', 'google-chrome']
  const onPath = process.env.PATH.split(path.delimiter).flatMap((folder) =>
    names.map((name) => path.join(folder, name)),
  )
  const found = process.env.CHROMIUM ?? onPath.find((file) => fs.existsSync(file))
  assert.ok(found, 'Install Chromium, or set CHROMIUM to its path.')
  return found
}

const hello = (req, res) => res.json({ greeting: 'hello from the app' })
const instance = (title, options, route = '/openapi') =>
  openapi(route, { info: { title } }, { htmlui: true, ...options })
const base = () => express().use(helmet())
const nasty = '</title><img src=x onerror=alert(1)> & "co"'

/** Takes `/edge` off each path, and answers nothing outside it. */
const proxyTo = (origin) => (req, res) => {
  if (!req.url.startsWith('/edge/')) return res.writeHead(404).end()
  req.pipe(
    http.request(origin + req.url.slice('/edge'.length), (answer) =>
      answer.pipe(res.writeHead(answer.statusCode, answer.headers)),
    ),
  )
}

const plain = () => base().use(instance('Shop')).get('/hello', hello)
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
const cases = [
  ['at its route', plain, '/openapi'],
  ['with a trailing slash', plain, '/openapi/'],
  ["at the predecessor's address", plain, '/openapi/swagger-ui'],
  [
    'under a prefix',
    () => base().use('/api/:version', instance('Shop')).get('/hello', hello),
    '/api/v1/openapi',
  ],
  [
    'in a mounted app',
    () => base().use('/shop', express().use(instance('Shop')).get('/hello', hello)),
    '/shop/openapi',
  ],
  [
    'with a basePath',
    () =>
      base()
        .use(instance('Shop', { basePath: '/v1' }))
        .get('/v1/hello', hello),
    '/openapi',
  ],
  ['behind a proxy', plain, '/edge/openapi'],
  ['mounted apart, behind a proxy', apart, '/edge/docs/api'],
  ['as the first of two', two, '/openapi', 'Public'],
  ['as the second of two', two, '/internal/', 'Internal'],
  [
    'with markup for a title',
    () => base().use(instance(nasty)).get('/hello', hello),
    '/openapi',
    nasty,
  ],
]

describe('Swagger UI under helmet', () => {
  let browser
  before(async () => {
    const args = [
      '--disable-gpu',
      '--disable-quic',
      '--no-first-run',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
    ]
    browser = await chromium.launch({ executablePath: findChromium(), args })
  })
  after(() => browser?.close())

  for (const [name, build, address, title = 'Shop'] of cases) {
    it(`loads and tries a request out ${name}`, () =>
      withServer(build(), (_, direct) =>
        withServer(proxyTo(direct), async (_, proxy) => {
          const origin = address.startsWith('/edge') ? proxy : direct
          const page = await browser.newPage()
          const trouble = []
          page.on(
            'console',
            (message) => message.type() === 'error' && trouble.push(message.text()),
          )
          page.on('pageerror', (error) => trouble.push(error.message))
          page.on(
            'request',
            (request) =>
              /^(data|blob):/.test(request.url()) ||
              request.url().startsWith(origin) ||
              trouble.push(request.url()),
          )
          await page.goto(origin + address)
          assert.equal(await page.title(), title)
          assert.ok((await page.locator('.info .title').textContent()).startsWith(title))
          await page.locator('.opblock-summary-control').click()
          await page.getByRole('button', { name: 'Try it out' }).click()
          await page.getByRole('button', { name: 'Execute' }).click()
          assert.match(
            await page.locator('.live-responses-table').textContent(),
            /hello from the app/,
          )
          assert.deepEqual(trouble, [])
          await page.close()
        }),
      ))
  }
})
