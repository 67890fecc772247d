const assert = require('node:assert/strict')
const net = require('node:net')
const path = require('node:path')
const { makeProject, root } = require('./project')

const PRELOAD = `const { goOffline } = require(${JSON.stringify(path.join(root, 'dist/lib/cli/app/offline'))})
goOffline()`

/**
 * Runs an entry offline beside a loopback server whose port is in PORT. Checks that it ends by
 * itself and that nothing reached the server, and gives what it printed as JSON.
 */
async function runOffline(files, { packages = {}, flags = [], socket } = {}) {
  const project = makeProject({ ...files, 'offline.cjs': PRELOAD }, packages)
  let connections = 0
  const server = net.createServer((client) => {
    connections++
    client.destroy()
  })
  const address = socket
    ? { path: path.join(project.folder, socket) }
    : { port: 0, host: '127.0.0.1' }
  await new Promise((done) => server.listen(address, done))
  try {
    const { port } = server.address()
    const args = [...flags, '--require', './offline.cjs', Object.keys(files)[0]]
    const { code, stdout, stderr } = await project.node(args, { PORT: port })
    assert.equal(code, 0, stderr)
    assert.equal(connections, 0)
    assert.notEqual(stdout, '', `It ended before it printed. ${stderr}`)
    return { printed: JSON.parse(stdout), stderr, port, project }
  } finally {
    server.close()
  }
}

/** Makes a script that prints what a function returns, and fails if something keeps it alive. */
function scriptOf(main) {
  return `const { once } = require('node:events')
;(${main})(process.env.PORT, once).then((result) => {
  console.log(JSON.stringify(result))
  setTimeout(() => {
    console.error('Kept alive by', process.getActiveResourcesInfo())
    process.exit(1)
  }, 3000).unref()
})`
}

module.exports = { runOffline, scriptOf }
