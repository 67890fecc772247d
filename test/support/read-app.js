// An app is read, and then run: what it really answers must fit what was read.
const assert = require('node:assert/strict')
const { assertValid } = require('./documents')
const { makeProject } = require('./project')
const { briefOperation, checkerOf, specOf } = require('./typed')

const compilerOptions = {
  strict: true,
  target: 'es2022',
  module: 'commonjs',
  esModuleInterop: true,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
  useDefineForClassFields: false,
  skipLibCheck: true,
  types: ['node'],
}

/**
 * Reads the app that `app.js` or `app.ts` exports. `packages` maps the names that it requires to
 * those in this project's node_modules, as in `{ express: 'express-4' }`.
 */
async function readApp(files, packages = {}) {
  const entry = ['app.ts', 'app.mjs', 'app.js'].find((name) => name in files)
  const config = entry === 'app.ts' && { 'tsconfig.json': { compilerOptions } }
  const project = makeProject({ 'package.json': {}, ...config, ...files }, packages)
  const { document, stderr } = await specOf(project, entry)
  await assertValid(document)

  /** Finds `POST /pets/{id}`, or the operation that a URL such as `POST /pets/1?a=b` reaches. */
  const operationOf = (name) => {
    const [method, url] = name.split(' ')
    const path = url.split('?')[0]
    const fits = (template) =>
      new RegExp(`^${template.replace(/\{[^}]+\}/g, '[^/]+')}$`).test(path) &&
      document.paths[template][method.toLowerCase()]
    const template = [path, ...Object.keys(document.paths)].find(
      (each) => each in document.paths && fits(each),
    )
    assert.ok(template, `${name} is not in the document`)
    return document.paths[template][method.toLowerCase()]
  }

  /**
   * Sends `[line, status, { body, headers, attach }?]` in turn. Each must be answered with that status and a
   * body that the document allows, with no field that it lacks. A body that is taken must fit too.
   */
  const assertTrue = async (requests) => {
    const script = require.resolve('./run-app')
    const run = await project.node([script, entry, JSON.stringify(requests)])
    assert.equal(run.code, 0, run.stderr)
    const answers = JSON.parse(project.read('answers.json'))
    const assertFits = (schema, value, what) => {
      const check = checkerOf(schema, document)
      assert.ok(
        check(value),
        `${what} ${JSON.stringify(value)} does not fit: ${JSON.stringify(check.errors)}`,
      )
    }
    for (const [index, [line, expected, { body } = {}]] of requests.entries()) {
      const { status, type, json } = answers[index]
      const { responses, requestBody } = operationOf(line)
      assert.equal(status, expected, `${line} gave ${status} ${JSON.stringify(json)}`)
      assert.ok(responses[status], `${line} gave ${status}, which is not documented`)
      const taken = requestBody?.content['application/json']?.schema
      if (status < 300 && body !== undefined && taken) assertFits(taken, body, `${line} took`)
      if (json === undefined) continue
      const schema = responses[status].content?.[type]?.schema
      assert.ok(schema, `${line} gave ${status} as ${type}, which is not documented`)
      assertFits(schema, json, `${line} gave`)
      assert.deepEqual(unlisted(json, [schema], document), [], `${line} gave more than is listed`)
    }
    return answers
  }

  const brief = (name) => briefOperation(operationOf(name))
  return { project, document, stderr, operationOf, brief, assertTrue }
}

/** Lists the fields of a value that are missing from objects whose fields are listed. */
function unlisted(value, schemas, document, at = '') {
  const open = (schema) => {
    if (schema.$ref) return open(document.components.schemas[schema.$ref.split('/').at(-1)])
    return (schema.anyOf ?? schema.oneOf ?? schema.allOf)?.flatMap(open) ?? [schema]
  }
  const all = schemas.filter(Boolean).flatMap(open)
  const within = (inner, pick, name) => unlisted(inner, all.map(pick), document, `${at}/${name}`)
  if (Array.isArray(value)) return value.flatMap((item) => within(item, ({ items }) => items, '*'))
  const objects = all.filter(({ type }) => [type ?? 'object'].flat().includes('object'))
  const isListed = objects.length > 0 && objects.every((each) => each.properties)
  if (typeof value !== 'object' || value === null || !isListed) return []
  return Object.entries(value).flatMap(([name, inner]) =>
    objects.some((each) => name in each.properties || each.additionalProperties)
      ? within(inner, ({ properties }) => properties?.[name], name)
      : `${at}/${name}`,
  )
}

module.exports = { readApp }
