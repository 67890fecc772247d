const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { chromium } = require('playwright-core')

/** A name that leads to this machine, but that a browser does not trust as it does localhost. */
const PLAIN_HOST = 'docs.test'

function findChromium() {
  const names = ['chromium', 'chromium-browser', 'google-chrome']
  const onPath = process.env.PATH.split(path.delimiter).flatMap((folder) =>
    names.map((name) => path.join(folder, name)),
  )
  const found = process.env.CHROMIUM ?? onPath.find((file) => fs.existsSync(file))
  assert.ok(found, 'Install Chromium, or set CHROMIUM to its path.')
  return found
}

/** Starts Chromium for a suite, and gives the function that opens a page in it. */
function useChromium() {
  let browser
  before(async () => {
    const args = [
      '--disable-gpu',
      '--disable-quic',
      '--no-first-run',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
      '--no-proxy-server',
      `--host-resolver-rules=MAP ${PLAIN_HOST} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost`,
    ]
    browser = await chromium.launch({ executablePath: findChromium(), args })
  })
  afterEach(() => Promise.all(browser.contexts().map((context) => context.close())))
  after(() => browser?.close())

  /** `trouble` gathers errors, what a policy has blocked, and requests to any other origin. */
  return async (url, ...otherOrigins) => {
    const context = await browser.newContext()
    const page = await context.newPage()
    const origins = [new URL(url).origin, ...otherOrigins]
    const trouble = []
    page.on('console', (message) => message.type() === 'error' && trouble.push(message.text()))
    page.on('pageerror', (error) => trouble.push(error.message))
    context.on('request', (request) => {
      const { protocol, origin, href } = new URL(request.url())
      if (!/^(data|blob):/.test(protocol) && !origins.includes(origin)) trouble.push(href)
    })
    await page.addInitScript(() =>
      document.addEventListener('securitypolicyviolation', (event) =>
        console.error(`${event.effectiveDirective} blocks ${event.blockedURI}`),
      ),
    )
    await page.goto(url)
    return { page, trouble }
  }
}

const seen = (page, text) => page.getByText(text).filter({ visible: true }).first().waitFor()

/** Sends the first operation's request in each UI that can, and waits for `text` in its answer. */
const tryOut = {
  async 'swagger-ui'(page, text) {
    await page.locator('.opblock-summary-control').first().click()
    await page.getByRole('button', { name: 'Try it out' }).click()
    await page.getByRole('button', { name: 'Execute' }).click()
    await seen(page.locator('.live-responses-table'), text)
  },
  async scalar(page, text) {
    await page.getByRole('button', { name: 'Test Request' }).first().click()
    await page
      .getByRole('button', { name: /^Send.* request/i })
      .first()
      .click()
    await seen(page.getByRole('dialog'), text)
  },
}

module.exports = { PLAIN_HOST, seen, tryOut, useChromium }
