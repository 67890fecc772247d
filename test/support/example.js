const { spawn } = require('node:child_process')
const { once } = require('node:events')
const { root } = require('./project')

/** Runs an example on a free port while `use` runs, and gives it the origin and all that was printed. */
async function withExample(file, use, env) {
  const child = spawn(process.execPath, ['--import', 'tsx', `examples/${file}`], {
    cwd: root,
    env: { ...process.env, PORT: '0', ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
  })
  try {
    const printed = String(await Promise.race([once(child.stdout, 'data'), once(child, 'exit')]))
    await use(/http:\/\/[\d.:]+/.exec(printed)[0], printed)
  } finally {
    child.kill()
  }
}

module.exports = { withExample }
