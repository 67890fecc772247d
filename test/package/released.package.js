// Two copies of routebook share one registry, so each release must work beside this one.
const assert = require('node:assert/strict')
const { execFileSync, spawnSync } = require('node:child_process')
const fs = require('node:fs')
const path = require('node:path')
const { makeProject, root } = require('../support/project')

const RELEASES = ['f02ac4f']
const APP = `
const [first, second] = process.argv.slice(2).map((name) => require(name))
const express = require('express')
const request = require('supertest')
const query = (name) => ({ parameters: [{ name, in: 'query', schema: { type: 'integer' } }] })
const [one, two] = [first(), second('/second')]
const label = (req, res) => res.json(req.originalRoute)
const app = express().set('env', 'test').use(one, two)
  .use('/a', express.Router().get('/:id', one.validPath(query('n')), label))
  .use('/b', two.validPath(), express.Router().get('/:id', one.path(query('m')), label))
  .get('/hidden', two.hide(), label)
Promise.all(['/a/1', '/a/1?n=x', '/b/1', '/b/1?m=x'].map((url) => request(app).get(url))).then((all) =>
  console.log(JSON.stringify({
    answers: all.map(({ status, body }) => (status === 200 ? body : status)),
    paths: [one, two].map(({ document }) => Object.keys(document.paths)),
    listed: [first, second].map((each) => each.listEndpoints(app).length),
  })))`

for (const release of RELEASES) {
  describe(`beside the release ${release} in one process`, () => {
    const project = makeProject({ 'app.js': APP }, { supertest: 'supertest' })
    const cwd = path.join(project.folder, 'released')
    before(function () {
      // A shallow clone does not have the release.
      if (spawnSync('git', ['cat-file', '-e', release], { cwd: root }).status !== 0) this.skip()
      // Its build needs @scalar/openapi-upgrader, which is a dev dependency for that alone.
      fs.mkdirSync(cwd)
      const input = execFileSync('git', ['archive', release], { cwd: root, maxBuffer: 1e8 })
      execFileSync('tar', ['x'], { cwd, input })
      fs.symlinkSync(path.join(root, 'node_modules'), path.join(cwd, 'node_modules'), 'junction')
      execFileSync(process.execPath, ['scripts/build.mjs'], { cwd })
    })

    for (const order of [
      [cwd, 'routebook'],
      ['routebook', cwd],
    ]) {
      it(`both work, with ${order[0] === cwd ? 'it' : 'this one'} loaded first`, async () => {
        const { stdout, stderr } = await project.node(['app.js', ...order])
        assert.deepEqual(
          JSON.parse(stdout || '""'),
          {
            answers: ['/a/:id', 400, '/b/:id', 400],
            paths: Array(2).fill(['/a/{id}', '/b/{id}']),
            listed: [3, 3],
          },
          stderr,
        )
      })
    }
  })
}
