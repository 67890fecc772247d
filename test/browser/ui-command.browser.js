const assert = require('node:assert/strict')
const express = require('express')
const helmet = require('helmet')
const { withServer } = require('../support/http')
const { makeProject } = require('../support/project')
const { withUi } = require('../support/ui-command')
const { seen, tryOut, useChromium } = require('./chromium')

const appWith = (port, ...paths) =>
  `const app = require('express')()
  for (const path of ${JSON.stringify(paths)}) app.get(path, (req, res) => res.json('hi'))
  app.listen(${port})`

describe('the page of routebook ui', () => {
  const open = useChromium()

  for (const name of ['swagger-ui', 'scalar', 'redoc']) {
    it(`in ${name}, follows edits and calls an app that allows no other origin`, () => {
      const api = express()
        .use(helmet())
        .get('/hello', (req, res) => res.cookie('session', 'ann').redirect('/me'))
        .get('/me', (req, res) => res.json(`the cookie is ${req.headers.cookie}`))
      return withServer(api, (_, running) => {
        const { port } = new URL(running)
        const project = makeProject({ 'app.js': appWith(port, '/hello') })
        return withUi(
          project,
          ['app.js', '--no-types', '--port', '0', '--ui', name],
          async (ui) => {
            const { page, trouble } = await open(ui.origin)
            await seen(page, '/hello')
            project.write('app.js', 'throw new Error("<b>Half</b> an edit")')
            await seen(page.getByRole('alert'), '<b>Half</b> an edit')
            await seen(page, '/hello')
            project.write('app.js', appWith(port, '/hello', '/added'))
            await seen(page, '/added')
            assert.equal(await page.getByText('an edit').count(), 0)
            await tryOut[name]?.(page, 'the cookie is session=ann')
            assert.deepEqual(trouble, [])
          },
        )
      })
    })
  }

  it('sends a body and credentials to --server, and stays unfolded and authorised over an edit', () => {
    const api = express().post('/v1/pets', express.json(), (req, res) =>
      res.json(`${req.body.name} for ${req.headers['x-key']}`),
    )
    const documentWith = (description) => ({
      openapi: '3.1.0',
      info: { title: 'Pets', version: '1' },
      servers: [{ url: '/v1' }],
      security: [{ key: [] }],
      components: { securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'x-key' } } },
      paths: {
        '/pets': {
          post: {
            responses: { 200: { description } },
            requestBody: {
              content: {
                'application/json': { schema: { type: 'object' }, example: { name: 'Rex' } },
              },
            },
          },
        },
      },
    })
    const project = makeProject({ 'api.json': documentWith('Before') })
    return withServer(api, (_, server) =>
      withUi(project, ['api.json', '--port', '0', '--server', server], async (ui) => {
        const { page, trouble } = await open(ui.origin)
        await page.getByRole('button', { name: 'Authorize', exact: true }).click()
        await page.locator('.modal-ux input').fill('ann')
        await page.locator('.modal-ux button.authorize').click()
        await page.locator('.close-modal').click()
        await page.locator('.opblock-summary-control').click()
        await seen(page, 'Before')
        project.write('api.json', documentWith('After'))
        await seen(page, 'After')
        await page.locator('.opblock-summary-control').click()
        await tryOut['swagger-ui'](page, 'Rex for ann')
        await seen(page.locator('.request-url'), `${server}/v1/pets`)
        assert.deepEqual(trouble, [])
      }),
    )
  })
})
