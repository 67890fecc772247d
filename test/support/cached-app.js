// An app that starts, tells what it enforces and whether it needed the compiler for that, and ends.
const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { makeProject } = require('./project')
const { briefOperation } = require('./typed')

const REPORT = `const { once } = require('node:events')
let threads = 0
const warnings = []
process.on('warning', ({ code, message }) => warnings.push(code + ' ' + message))
process.on('worker', (worker) => {
  threads++
  const [file, text] = JSON.parse(process.env.EDIT_WHILE_READ ?? '[]')
  if (file) worker.once('message', () => require('node:fs').writeFileSync(file, text))
})
exports.openapi = () => require('routebook')({}, { types: JSON.parse(process.env.TYPES ?? 'true') })
exports.report = async (app, ...instances) => {
  await Promise.all(instances.map((each) => each.ready()))
  const statuses = []
  const server = app.set('env', 'test').listen(0, '127.0.0.1')
  await once(server, 'listening')
  const origin = 'http://127.0.0.1:' + server.address().port
  const documents = []
  for (const each of instances) documents.push(await (each.documentOf?.(origin) ?? each.document))
  for (const body of JSON.parse(process.env.BODIES ?? '[]')) {
    const init = { method: 'POST', body: JSON.stringify(body), headers: { 'content-type': 'application/json' } }
    statuses.push((await fetch(origin + '/pets', init)).status)
  }
  await new Promise(setImmediate)
  const hasCompiler = Object.keys(require.cache).some((file) => file.includes('ts-morph'))
  console.log(JSON.stringify({ documents, statuses, warnings, compiled: threads + Number(hasCompiler) }))
  process.exit()
}`

const compilerOptions = {
  strict: true,
  allowJs: true,
  module: 'node20',
  target: 'es2022',
  lib: ['es5'],
  types: ['*'],
}

/** The reporting is in a package with no types, and Node's are left out, so that each reading is short. */
function cachedApp(files, packages) {
  const project = makeProject(
    {
      'package.json': {},
      'tsconfig.json': { compilerOptions },
      'node_modules/report/index.js': REPORT,
      ...files,
    },
    packages,
  )
  const at = (...names) => path.join(project.folder, ...names)
  for (const name of ['express', 'node']) fs.unlinkSync(at('node_modules/@types', name))
  const cache = at('node_modules/.cache/routebook')

  const start = async (env = {}, args = ['app.js']) => {
    const text = (value) => (typeof value === 'string' ? value : JSON.stringify(value))
    const given = Object.entries(env).map(([name, value]) => [name, text(value)])
    const { stdout, stderr } = await project.node(args, Object.fromEntries(given))
    assert.ok(stdout, stderr)
    const { documents, ...rest } = JSON.parse(stdout)
    const [document] = documents
    const pets = document.paths['/pets']?.post
    return { ...rest, documents, document, pets: pets && briefOperation(pets) }
  }

  /** Starts twice: with the compiler, and then without it and with the same outcome. */
  const readThenHit = async (env, args) => {
    const first = await start(env, args)
    assert.notEqual(first.compiled, 0, 'a stale reading was used')
    assert.deepEqual(await start(env, args), { ...first, compiled: 0 })
    return first
  }

  const stored = () => fs.readdirSync(cache).map((name) => path.join(cache, name))
  const readings = () => stored().filter((file) => !file.includes('-scripts-'))
  return { ...project, at, cache, start, readThenHit, stored, readings }
}

module.exports = { cachedApp, compilerOptions }
