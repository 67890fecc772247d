const assert = require('node:assert/strict')
const express = require('express')
const fc = require('fast-check')
const multer = require('multer')
const openapi = require('routebook')
const { startProxy, TrafficLearner } = require('routebook/traffic')
const { FILE, PartReader } = require('../../dist/lib/traffic/capture/multipart')
const { assertValid, object } = require('../support/documents')
const { withServer } = require('../support/http')
const { makeProject } = require('../support/project')

function formOf(size) {
  const form = new FormData()
  form.append('photo', new Blob(['\r\n--'.repeat(size / 4)]), 'a.png')
  for (const pair of ['age=3', 'tag=a', 'tag=b']) form.append(...pair.split('='))
  return form
}

describe('multipart bodies', () => {
  it('are read alike however they are cut, and not at all if they end early', async () => {
    const message = new Response(formOf(40))
    const bytes = Buffer.from(await message.arrayBuffer())
    const read = (cuts) => {
      const reader = new PartReader(message.headers.get('content-type'))
      cuts.forEach((end, index) => reader.add(bytes.subarray(cuts[index - 1] ?? 0, end)))
      return reader.parts
    }
    const parts = [
      ['photo', FILE],
      ['age', '3'],
      ['tag', 'a'],
      ['tag', 'b'],
    ]
    const property = fc.property(
      fc.array(fc.nat(bytes.length), { maxLength: 80, size: 'max' }),
      (cuts) => assert.deepEqual(read([...cuts.sort((a, b) => a - b), bytes.length]), parts),
    )
    fc.assert(property, { seed: 16 })
    assert.equal(read([bytes.length - 20]), undefined)
  })

  it('have no schema until one has been read', () => {
    const learner = new TrafficLearner()
    const headers = { 'content-type': 'multipart/form-data; boundary=b' }
    learner.observe({ method: 'POST', url: '/a', status: 200, request: { headers, body: '--b' } })
    assert.deepEqual(learner.toDocument().paths['/a'].post.requestBody.content, {
      'multipart/form-data': {},
    })
  })

  for (const order of ['before', 'after']) {
    it(`give their fields past a large file, with multer ${order} the instance`, async () => {
      const project = makeProject({})
      const oapi = openapi({}, { traffic: true })
      const both = [multer().single('photo'), oapi]
      const app = express().use(order === 'before' ? both : both.reverse())
      app.post('/a', (req, res) => res.json(req.file.size))
      await withServer(app, async (send, origin) => {
        const proxy = await startProxy(origin, { port: 0, db: `${project.folder}/routebook.db` })
        const response = await fetch(`${proxy.url}/a`, { method: 'POST', body: formOf(1.2e6) })
        assert.equal(await response.json(), 1.2e6)
        await proxy.stop()
      })
      const fields = {
        age: { type: 'integer', format: 'int32' },
        photo: { type: 'string', format: 'binary' },
        tag: { type: 'array', items: { type: 'string' } },
      }
      const exported = JSON.parse((await project.cli('traffic', 'export', '--json')).stdout)
      for (const document of [oapi.document, exported]) {
        const { schema } = document.paths['/a'].post.requestBody.content['multipart/form-data']
        assert.deepEqual(schema, object(fields, Object.keys(fields)))
        await assertValid(document)
      }
    })
  }
})
