const assert = require('node:assert/strict')
const { spawn } = require('node:child_process')
const { once } = require('node:events')
const { setTimeout: sleep } = require('node:timers/promises')
const { bin } = require('./project')

/** Waits for a condition, and fails with what `explain` gives if it is a long time coming. */
async function until(holds, explain = () => String(holds)) {
  const deadline = Date.now() + 60000
  while (!(await holds())) {
    assert.ok(Date.now() < deadline, explain())
    await sleep(30)
  }
}

/** Runs `routebook ui` in a project while `use` does, which may start before the address is printed. */
async function withUiProcess(project, args, use) {
  const child = spawn(process.execPath, [bin, 'ui', ...args], { cwd: project.folder })
  const ui = { child, stdout: '', stderr: '', closed: once(child, 'close') }
  for (const name of ['stdout', 'stderr']) child[name].on('data', (chunk) => (ui[name] += chunk))
  try {
    return await use(ui)
  } finally {
    child.kill('SIGINT')
    await ui.closed
  }
}

/** The same, once it serves. */
const withUi = (project, args, use) =>
  withUiProcess(project, args, async (ui) => {
    const wait = (holds) => until(holds, () => ui.stderr)
    await wait(() => ui.stdout.endsWith('\n') || ui.child.exitCode !== null)
    assert.match(ui.stdout, /^http:\/\/127\.0\.0\.1:\d+\n$/, ui.stderr)
    const origin = ui.stdout.trim()
    const document = async (path = '/openapi.json') => (await fetch(origin + path)).json()
    const paths = async () => Object.keys((await document()).paths)
    const shows = (path) => wait(async () => (await paths()).includes(path))
    const says = (pattern) => wait(() => pattern.test(ui.stderr))
    // It has had its first look at the files by the time that it answers.
    await document()
    return use(Object.assign(ui, { origin, document, paths, shows, says }))
  })

module.exports = { until, withUi, withUiProcess }
