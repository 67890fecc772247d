const assert = require('node:assert/strict')
const Ajv = require('ajv/dist/2020')
const addFormats = require('ajv-formats')
const { makeProject } = require('./project')

const PACKAGES = Object.fromEntries(
  ['zod', 'http-errors', '@types/http-errors', 'multer', '@types/multer'].map((name) => [
    name,
    name,
  ]),
)
const compilerOptions = {
  strict: true,
  target: 'es2022',
  module: 'node20',
  skipLibCheck: true,
  types: ['node'],
}

const typedProject = (files, packages) =>
  makeProject({ 'tsconfig.json': { compilerOptions }, ...files }, { ...PACKAGES, ...packages })

/** Gives what is read of an app, with each body written out where it is sent. */
async function specOf(project, ...args) {
  const { code, stdout, stderr } = await project.cli('spec', '--no-names', ...args)
  assert.equal(code, 0, stderr)
  return { document: JSON.parse(stdout), stderr }
}

/** Compiles a schema of a 3.1 document with plain ajv. */
const checkerOf = (schema, { components }) =>
  addFormats(new Ajv({ strict: false })).compile({ ...schema, components })

/** Writes a schema much as TypeScript would, so that a table of them can be read. */
function brief(schema = {}) {
  const { $ref, properties, required = [], items, type, format } = schema
  const members = schema.anyOf ?? schema.oneOf ?? schema.allOf
  if ($ref) return $ref.split('/').at(-1)
  if (members) return members.map(brief).join(schema.allOf ? '&' : '|')
  if (properties)
    return `{${Object.entries(properties).map(([name, each]) => `${name}${required.includes(name) ? '' : '?'}:${brief(each)}`)}}`
  if (items) return `${brief(items)}[]`
  if (schema.enum || 'const' in schema) return (schema.enum ?? [schema.const]).join('|')
  return format ?? [type ?? 'any'].flat().join('|')
}

function briefOperation({ parameters = [], requestBody, responses }) {
  const content = (holder) =>
    Object.entries(holder.content ?? {}).map(
      ([type, { schema }]) => (type === 'application/json' ? '' : `${type} `) + brief(schema),
    )
  return [
    ...parameters.map(
      (each) => `${each.in} ${each.name}${each.required ? '' : '?'}:${brief(each.schema)}`,
    ),
    ...(requestBody ? [`body ${content(requestBody).join(' or ')}`] : []),
    ...Object.entries(responses).map(([status, each]) =>
      `${status} ${content(each).join(' or ')}`.trim(),
    ),
  ].join('; ')
}

module.exports = { typedProject, specOf, checkerOf, brief, briefOperation }
