const { spawn } = require('node:child_process')
const { once } = require('node:events')
const fs = require('node:fs')
const path = require('node:path')
const { setTimeout: sleep } = require('node:timers/promises')
const { bin, makeProject } = require('./project')

const newDb = () => path.join(makeProject({}).folder, 'routebook.db')

/** All that is on disk of a database, its log included. */
function bytesOf(db) {
  const files = [db, `${db}-wal`, `${db}-shm`].filter((file) => fs.existsSync(file))
  return Buffer.concat(files.map((file) => fs.readFileSync(file))).toString('latin1')
}

/** Waits until a function gives something. */
async function until(look) {
  for (const deadline = Date.now() + 20000; Date.now() < deadline; await sleep(20)) {
    const found = await look()
    if (found) return found
  }
  throw new Error(`This never held: ${look}`)
}

/** Runs a command of the CLI that serves, while `use` runs. */
async function withServing(project, args, use) {
  const child = spawn(process.execPath, [bin, ...args], { cwd: project.folder })
  const ended = once(child, 'close')
  let told = ''
  child.stderr.on('data', (chunk) => (told += chunk))
  try {
    await until(() => /http:\/\/127\S*\d/.test(told) || child.exitCode !== null)
    const [url] = /http:\/\/127[\d.:]+(?:\/mcp)?/.exec(told) ?? [told]
    return await use({ url, child, ended, told: () => told })
  } finally {
    child.kill('SIGKILL')
  }
}

/** Sends a request, with a body as JSON, and reads all of the answer. */
async function call(url, method = 'GET', body, headers) {
  const response = await fetch(url, {
    method,
    body: body && JSON.stringify(body),
    headers: { ...(body && { 'content-type': 'application/json' }), ...headers },
  })
  return { status: response.status, headers: response.headers, text: await response.text() }
}

module.exports = { newDb, bytesOf, until, withServing, call }
