const assert = require('node:assert/strict')
const { block, readBlocks } = require('./blocks')

const body = (schema) =>
  `requestBody:\n  content:\n    application/json:\n      schema:\n${schema.replace(/^/gm, '        ')}`
const sends = (schema, status = 200) =>
  `responses:\n  ${status}:\n    description: Fine\n    content:\n      application/json:\n        schema:\n${schema.replace(/^/gm, '          ')}`
const fields = (...lines) => `properties:\n${lines.map((line) => `  ${line}`).join('\n')}`
const query = (...lines) =>
  `parameters:\n${lines.map((line) => `  - { in: query, ${line} }`).join('\n')}`
const checked = (schema) =>
  `(req, res) => { if (!z.object(${schema}).safeParse(req.body).success) return res.status(400).end(); res.status(204).end() }`
const DONE = 'res.status(204).end()'

/** A name, the handlers, the block, the operation in brief, and each problem with its line. */
const CASES = [
  [
    'a type that a validator has otherwise',
    checked('{ age: z.number() }'),
    body(fields('age: { type: string, description: In years }')),
    'body {age:number}; 204; 400',
    [
      'age: { type: string, description: In years }',
      'in the block "age" of the body is a string, but the code has a number',
    ],
  ],
  [
    'a field that a validator lacks, and one that the block lacks',
    checked('{ name: z.string() }'),
    body(fields('nick: { type: string }')),
    'body {name:string}; 204; 400',
    ['properties:', 'in the block "name" of the body is missing, but the code requires it'],
    [
      'nick: { type: string }',
      'in the block "nick" of the body is there, but the code takes no such field',
    ],
  ],
  [
    'required flags',
    checked('{ a: z.string(), b: z.string().optional() }'),
    body(`required: [b]\n${fields('a: { type: string }', 'b: { type: string }')}`),
    'body {a:string,b?:string}; 204; 400',
    ['a: { type: string }', 'in the block "a" of the body is optional, but the code requires it'],
    [
      'b: { type: string }',
      'in the block "b" of the body is required, but the code does not require it',
    ],
  ],
  [
    'values that are refused',
    checked("{ role: z.enum(['a', 'b']), pin: z.string().min(6) }"),
    body(fields('role: { enum: [a, c] }', 'pin: { minLength: 4 }')),
    'body {role:a|b,pin:string}; 204; 400',
    [
      'role: { enum: [a, c] }',
      'in the block "role" of the body may be "c", but the code refuses that',
    ],
    [
      'pin: { minLength: 4 }',
      'in the block "pin" of the body has the minLength 4, but the code has 6',
    ],
  ],
  [
    'a field that is never picked from the body',
    `(req, res) => { const { name } = req.body; save(name); ${DONE} }`,
    body(`required: [name]\n${fields('name: { type: string }', 'nick: { type: string }')}`),
    'body {name:string}; 204',
    [
      'nick: { type: string }',
      'in the block "nick" of the body is there, but the code takes no such field',
    ],
  ],
  [
    'no problem where the body goes on whole',
    `(req, res) => { save(req.body.name, req.body); ${DONE} }`,
    body(fields('name: { type: string }', 'nick: { type: integer }')),
    'body {name?:string,nick?:integer}; 204',
  ],
  [
    'no problem where the request goes on whole',
    `(req, res) => { save(req); ${DONE} }`,
    `${query('name: page, schema: { type: integer }')}\n${body(fields('nick: { type: string }'))}`,
    'query page?:integer; body {nick?:string}; 204',
  ],
  [
    'no problem where a type was only guessed',
    `(req, res) => { save(req.query.page, req.body.id > 3); ${DONE} }`,
    `${query('name: page, required: true, schema: { type: integer }')}\n${body(fields('id: { type: string }'))}`,
    'query page:integer; body {id?:string}; 204',
  ],
  [
    'parameters',
    `(req, res) => { const { q, page = 1 } = req.query; if (!q) return res.status(400).end(); save(page); ${DONE} }`,
    query('name: q, required: false', 'name: page, required: true', 'name: old'),
    'query q:string; query page?:number; 204; 400',
    [
      '- { in: query, name: q, required: false }',
      'in the block the query parameter "q" is optional, but the code requires it',
    ],
    [
      '- { in: query, name: page, required: true }',
      'in the block the query parameter "page" is required, but the code does not require it',
    ],
    [
      '- { in: query, name: old }',
      'in the block the query parameter "old" is there, but the code takes no such parameter',
    ],
  ],
  [
    'a body that is not read',
    `(req, res) => ${DONE}`,
    body(fields('a: { type: string }')),
    '204',
    ['requestBody:', 'in the block the body is there, but the code reads none'],
  ],
  [
    'another success status, and an error that was not found',
    '(req, res) => res.status(201).json({ id: 1 })',
    `${sends(fields('id: { type: integer }'))}\n  503: { description: Busy }`,
    '201 {id:integer}; 503',
    ['200:', 'the block has the status 200, but the code answers 201'],
  ],
  [
    'fields of a response',
    "(req, res) => res.json({ id: 'a', list: [{ n: 1 }], row: save() })",
    sends(
      fields(
        'id: { type: integer }',
        'list: { items: { properties: { m: { type: string } } } }',
        'row: { type: boolean }',
      ),
    ),
    '200 {id:string,list:{n:number}[],row?:boolean}',
    [
      'id: { type: integer }',
      'in the block "id" of the 200 response is an integer, but the code has a string',
    ],
    [
      'list: { items: { properties: { m: { type: string } } } }',
      'in the block "list[].m" of the 200 response is there, but the code sends no such field',
    ],
  ],
  [
    'no problem where something unknown is spread',
    '(req, res) => res.json({ ...save(), ok: true })',
    sends(fields('name: { type: string }')),
    '200 {ok:boolean,name?:string}',
  ],
  [
    'no problem where a field is null',
    '(req, res) => res.json({ data: null })',
    sends(fields('data: { properties: { id: { type: string } } }')),
    '200 {data:null}',
  ],
  [
    'a field that a model lacks, but not one that may be joined to it',
    'async (req, res) => res.json(await Cat.findOne().orFail())',
    sends(fields('age: { type: integer }', 'owner: { type: object }')),
    '200 {name?:string,_id:string,owner?:object}',
    [
      'age: { type: integer }',
      'in the block "age" of the 200 response is there, but the code sends no such field',
    ],
  ],
  [
    'no problem where there are several shapes',
    '(req, res) => { if (save()) return res.json({ a: 1 }); res.json({ b: 1 }) }',
    sends(fields('b: { type: integer }')),
    '200 {a:number}|{b:integer}',
  ],
  [
    'no problem where the status is not known',
    '(req, res) => res.status(save()).end()',
    'responses:\n  202: { description: Later }',
    '202',
  ],
  [
    'a schema that is defined elsewhere',
    "(req, res) => res.json({ size: 'big' })",
    sends("$ref: '#/components/schemas/Box'"),
    '200 Box',
    [
      "$ref: '#/components/schemas/Box'",
      'in the block "size" of the 200 response is a number, but the code has a string (see app.js:7)',
    ],
  ],
  [
    'a body in Swagger 2.0',
    checked('{ age: z.number() }'),
    `parameters:\n  - in: body\n    name: user\n    schema:\n      properties:\n        age: { type: boolean }`,
    'body {age:number}; 204; 400',
    [
      'age: { type: boolean }',
      'in the block "age" of the body is a boolean, but the code has a number',
    ],
  ],
  [
    'a credential that is not checked',
    `(req, res) => ${DONE}`,
    'security: [{ token: [] }]',
    '204',
    ['security: [{ token: [] }]', 'the block asks for token, but the code checks no credential'],
  ],
  [
    'a credential that is checked',
    `auth, (req, res) => ${DONE}`,
    'security: []',
    '204; 401',
    ['security: []', 'the block asks for no credential, but the code asks for token'],
  ],
  [
    'another credential',
    `auth, (req, res) => ${DONE}`,
    'security: [{ key: [] }]',
    '204; 401',
    ['security: [{ key: [] }]', 'the block asks for key, but the code asks for token'],
  ],
  [
    'no problem where middleware was not read',
    `require('opaque').guard, (req, res) => ${DONE}`,
    `security: [{ key: [] }]\n${query('name: page')}`,
    'query page?:string; 204',
  ],
]

const HEAD = `${block(`
components:
  schemas:
    Box:
      properties:
        size: { type: number }
  securitySchemes:
    key: { type: apiKey, in: header, name: X-Key }
    token: { type: http, scheme: bearer, description: From the login }`)}
const express = require('express')
const jwt = require('jsonwebtoken')
const { z } = require('zod')
const { save } = require('opaque')
const Cat = require('mongoose').model('Cat', new (require('mongoose').Schema)({ name: String }, { versionKey: false }))
const app = express().use(express.json())
function auth(req, res, next) {
  try { jwt.verify(req.headers.authorization.replace('Bearer ', ''), 'k') } catch { return res.status(401).end() }
  next()
}
`

describe('blocks that differ from the code', () => {
  let app
  before(async () => {
    const routes = CASES.map(
      ([, handlers, yaml], index) =>
        `${block(`/c${index}:\n  post:\n${yaml.replace(/^/gm, '    ')}`)}app.post('/c${index}', ${handlers})`,
    )
    app = await readBlocks(
      {
        'node_modules/opaque/index.js':
          'exports.save = () => {}; exports.guard = (req, res, next) => next()',
        'app.js': `${HEAD}${routes.join('\n')}
          app.get('/plain', auth, (req, res) => ${DONE})
          ${block('/plain:\n  delete:\n    summary: Gone for good')}
          module.exports = app`,
      },
      { zod: 'zod', jsonwebtoken: 'jsonwebtoken', mongoose: 'mongoose' },
    )
  })

  for (const [index, [name, , , brief, ...problems]] of CASES.entries())
    it(name, () => {
      assert.deepEqual(app.problemsWith(`POST /c${index}:`), problems)
      assert.equal(app.brief(`POST /c${index}`), brief)
    })

  const named = (name) =>
    app.operationOf(`POST /c${CASES.findIndex(([each]) => each.startsWith(name))}`)

  it('keeps the words of what it corrects', () => {
    const { schema } = named('a type that').requestBody.content['application/json']
    assert.equal(schema.properties.age.description, 'In years')
    assert.equal(named('another success').responses[201].description, 'Fine')
  })

  it("has each scheme once, under the user's name", () => {
    assert.deepEqual(Object.keys(app.document.components.securitySchemes).sort(), ['key', 'token'])
    assert.deepEqual(app.operationOf('GET /plain').security, [{ token: [] }])
    assert.deepEqual(named('another credential').security, [{ token: [] }])
    assert.deepEqual(named('no problem where middleware').security, [{ key: [] }])
    assert.ok(!named('a credential that is not').security?.length)
  })

  it('leaves out a route that is gone', () => {
    assert.deepEqual(app.problemsWith('DELETE /plain:'), [
      ['delete:', 'the app has no such route (it has GET /plain), so the block is left out'],
    ])
    assert.ok(!JSON.stringify(app.document).includes('Gone for good'))
  })
})
