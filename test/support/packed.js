const { spawnSync } = require('node:child_process')
const fs = require('node:fs')
const os = require('node:os')
const path = require('node:path')

const root = path.join(__dirname, '..', '..')

/** Makes an empty project that holds these files and the built package, as `routebook.tgz`. */
function makePackedProject(files, env = {}) {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'routebook-package-')))
  process.on('exit', () => fs.rmSync(folder, { recursive: true, force: true }))
  const run = (command, ...args) => {
    const options = { cwd: folder, encoding: 'utf8', env: { ...process.env, ...env } }
    const { status, stdout, stderr } = spawnSync(command, args, options)
    if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed:\n${stdout}${stderr}`)
    return { stdout, stderr }
  }
  run('npm', 'pack', '--ignore-scripts', root)
  fs.renameSync(path.join(folder, fs.readdirSync(folder)[0]), path.join(folder, 'routebook.tgz'))
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true })
    const text = typeof content === 'string' ? content : JSON.stringify(content)
    fs.writeFileSync(path.join(folder, name), text)
  }
  const install = (...names) =>
    run('npm', 'install', '--prefer-offline', '--no-audit', '--ignore-scripts', ...names)
  return { folder, run, install }
}

module.exports = { makePackedProject }
