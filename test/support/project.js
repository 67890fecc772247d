const { execFile } = require('node:child_process')
const fs = require('node:fs')
const os = require('node:os')
const path = require('node:path')

const root = path.join(__dirname, '..', '..')
const base = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'routebook-test-')))
process.on('exit', () => fs.rmSync(base, { recursive: true, force: true }))

/** Writes files to a new folder in which routebook and the packages named are installed. */
function makeProject(files, packages = {}) {
  const folder = fs.mkdtempSync(path.join(base, 'project-'))
  const place = (name) => {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true })
    return path.join(folder, name)
  }
  const standard = {
    express: 'express',
    '@types/express': '@types/express',
    '@types/node': '@types/node',
  }
  for (const [name, from] of Object.entries({ ...standard, ...packages })) {
    fs.symlinkSync(path.join(root, 'node_modules', from), place(`node_modules/${name}`), 'junction')
  }
  fs.symlinkSync(root, place('node_modules/routebook'), 'junction')
  const write = (name, content) =>
    fs.writeFileSync(
      place(name),
      typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content),
    )
  for (const [name, content] of Object.entries(files)) write(name, content)

  const node = (args, env) =>
    new Promise((resolve) => {
      const options = { cwd: folder, env: { ...process.env, ...env }, maxBuffer: 1e8 }
      execFile(process.execPath, args, options, (error, stdout, stderr) =>
        resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
      )
    })
  return {
    folder,
    write,
    node,
    read: (name) => fs.readFileSync(path.join(folder, name), 'utf8'),
    has: (name) => fs.existsSync(path.join(folder, name)),
    cli: (...args) => node([bin, ...args]),
    tsc: (...args) => node([require.resolve('typescript/lib/tsc.js'), ...args]),
  }
}

const bin = path.join(root, 'dist/lib/cli/main.js')

module.exports = { makeProject, root, bin }
