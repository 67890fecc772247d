const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { makePackedProject } = require('../support/packed')

describe('an app as express-generator writes it', () => {
  let project
  const cli = (...args) => project.run('npx', '--no', 'routebook', ...args)

  before(() => {
    project = makePackedProject({})
    project.run('npx', '--yes', '--prefer-offline', 'express-generator@4', '--no-view', '--force')
    project.install('./routebook.tgz', 'vhost@3')
  })

  it('installs beside its Express 4.16, and gives its routes and a document', () => {
    const { version } = require(path.join(project.folder, 'node_modules/express/package.json'))
    assert.match(version, /^4\.16\./)
    const { stdout, stderr } = cli('routes', 'bin/www')
    assert.match(stdout, /GET +\/users .*routes.users\.js:5/)
    assert.doesNotMatch(stderr, /warning/)
    assert.deepEqual(Object.keys(JSON.parse(cli('spec', 'bin/www').stdout).paths), ['/', '/users'])
  })

  it('is warned of behind vhost', () => {
    fs.writeFileSync(
      path.join(project.folder, 'hosts.js'),
      "require('express')().use(require('vhost')('api.example', require('./app'))).listen(0)",
    )
    assert.match(cli('routes', 'hosts.js').stderr, /called from a function at \/ \(hosts\.js:1\)/)
  })
})
