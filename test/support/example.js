const { spawn } = require('node:child_process')
const { once } = require('node:events')
const fs = require('node:fs')
const path = require('node:path')
const { makeProject, root } = require('./project')

/** Copies the examples to a project with all of this one's packages, so that each run has a cache of its own. */
function copyOfExamples() {
  const modules = path.join(root, 'node_modules')
  const names = fs
    .readdirSync(modules)
    .filter((name) => !name.startsWith('.'))
    .flatMap((name) =>
      name.startsWith('@')
        ? fs.readdirSync(path.join(modules, name)).map((inner) => `${name}/${inner}`)
        : name,
    )
  const packages = Object.fromEntries(names.map((name) => [name, name]))
  const { folder } = makeProject({ 'package.json': {} }, packages)
  for (const name of ['examples', 'tsconfig.json'])
    fs.cpSync(path.join(root, name), path.join(folder, name), { recursive: true })
  return folder
}

/** Runs an example on a free port while `use` runs, and gives it the origin and all that was printed. */
async function withExample(file, use, env) {
  const child = spawn(process.execPath, ['--import', 'tsx', `examples/${file}`], {
    cwd: copyOfExamples(),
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
