const assert = require('node:assert/strict')
const { readApp } = require('../../support/read-app')

const says = (summary, more) => ({ summary, ...more })

/** A comment above a registration, and what the operation then says. */
const COMMENTS = [
  ['// @route    GET api/users\n// @desc     List users\n// @access   Private', says('List users')],
  ['//@Desc: List users\n//@Route: GET /users', says('List users')],
  ['// @ desc - List users', says('List users')],
  ['// @description List users\r\n// @access Public\r', says('List users')],
  ['//\t@desc\tList users\n//\t\t\twho are active', says('List users who are active')],
  ['// @desc List users\n// remember the index', says('List users')],
  ['// ------\n// slow!\n// @desc List users\n// ------', says('List users')],
  ['// List users\n// TODO: page it\n// @route GET /users', says('List users')],
  ['// @desc List users\n// @access Public\n', says('List users')],
  ['// @desc List users\n// eslint-disable-next-line', says('List users')],
  ['// @route GET /users - List users', says('List users')],
  ['// @desc Mail to @admin or a@b.c', says('Mail to @admin or a@b.c')],
  ['// @desc Get and/or make a cart', says('Get and/or make a cart')],
  ['/* @desc List users */', says('List users')],
  ['/*\n  @route GET /users\n  @desc List users\n*/', says('List users')],
  ['/** List users @route GET /users */', says('List users')],
  ['/**\n * @route GET api/users\n * @desc List users\n */\n', says('List users')],
  ['/**\n * @desc List users\n *\n * By age.\n */', says('List users', { description: 'By age.' })],
  ['/**\n * List users\n * @desc By age.\n */', says('List users', { description: 'By age.' })],
  ['/**\n * GET /users\n * List users\n */', says('List users')],
  ['/**\n * List users\n * GET /api/users/:id\n */', says('List users')],
  ['/** GET /users/:id - Show a user */', says('Show a user')],
  ['/** GET /users lists them */', says('GET /users lists them')],
  [
    '/**\n * GET /users\n * @summary List users\n * @tags a, b\n */',
    says('List users', { tags: ['a', 'b'] }),
  ],
  ['/** List users */\n/**\n * @swagger\n * tags:\n *   name: a @desc b\n */', says('List users')],
  [
    '/**\n * @api {get} /users List users\n * @apiName ListUsers\n * @apiGroup User\n * @apiDescription By age.\n * @apiParam {Number} id An id\n */',
    says('List users', { description: 'By age.', operationId: 'ListUsers', tags: ['User'] }),
  ],
  ['/** GET /users */', {}],
  ['/**\n * @api public\n */', {}],
  ['// @route GET api/users\n// @access Private', {}],
  ['// the key is under the mat', {}],
  ['// the key is under the mat\n// @ts-ignore', {}],
  ['/* GET users listing. */', {}],
  ['/**\n * @description The routes of users\n */\n', {}],
  ["// @desc Remove all\n// @route DELETE /users\n// app.delete('/users', removeAll)\n", {}],
]

const HANDLER = '(req, res) => { res.json({}) }'
const desc = (name) => `// @desc    ${name}\n// @route   GET /api/v1/x\n// @access  Private\n`

const FILES = {
  'node_modules/express-async-handler/index.js':
    'module.exports = (fn) => function (req, res, next) { return fn(req, res, next) }',
  'wrap.js': `// @desc Not this
    module.exports = (fn) => (req, res, next) => Promise.resolve(fn(req, res, next)).catch(next)`,
  'assigned.js': `const wrap = require('./wrap')
    ${desc('plain')}exports.plain = ${HANDLER}
    ${desc('wrapped')}exports.wrapped = wrap(${HANDLER})
    ${desc('picked')}module.exports.picked = wrap(${HANDLER})
    ${desc('listed')}exports.listed = [(req, res, next) => next(), ${HANDLER}]
    exports.bare = wrap(${HANDLER})`,
  'gathered.js': `const asyncHandler = require('express-async-handler')
    ${desc('packaged')}const packaged = asyncHandler(${HANDLER})
    ${desc('member')}const member = asyncHandler(${HANDLER})
    ${desc('declared')}function declared(req, res) { res.json({}) }
    module.exports = { packaged, member, declared,
      ${desc('short')}short(req, res) { res.json({}) } }`,
  'class.js': `class Users {
      ${desc('method')}method(req, res) { res.json({}) }
      ${desc('field')}field = ${HANDLER}
    }
    module.exports = new Users()`,
}

/** A handler as it is registered, and the summary that it brings. */
const HANDLERS = [
  ['assigned.plain', 'plain'],
  ['assigned.wrapped', 'wrapped'],
  ['picked', 'picked'],
  ['assigned.listed', 'listed'],
  ['assigned.bare', undefined],
  ['packaged', 'packaged'],
  ['gathered.member', 'member'],
  ['wrap(gathered.declared)', 'declared'],
  ['gathered.short', 'short'],
  ['users.method.bind(users)', 'method'],
  ['users.field', 'field'],
]

describe('comments on routes', () => {
  let app, routes
  before(async () => {
    app = await readApp({
      ...FILES,
      'app.js': `const app = require('express')()
        const wrap = require('./wrap')
        const assigned = require('./assigned')
        const gathered = require('./gathered')
        const users = require('./class')
        const { picked } = require('./assigned')
        const { packaged } = require('./gathered')
        ${COMMENTS.map(([text], index) => `${text}\napp.get('/c${index}', ${HANDLER})`).join('\n\n')}
        ${HANDLERS.map(([text], index) => `app.get('/h${index}', ${text})`).join('\n')}
        // @route GET /address
        app.get('/address', assigned.plain) // @desc Not the next one's
        app.route('/chain')
          ${desc('first')}.get(${HANDLER})
          ${desc('second')}.put(assigned.plain)
          .post(${HANDLER})
        module.exports = app`,
    })
    // The manifest has only what was written, where the document also has derived names.
    routes = JSON.parse((await app.project.cli('types', 'app.js')).stdout).routes
  })

  const wordsOf = (name) => {
    const { summary, description, operationId, tags } = routes[name].operation
    return JSON.parse(JSON.stringify({ summary, description, operationId, tags }))
  }

  for (const [index, [text, expected]] of COMMENTS.entries())
    it(JSON.stringify(text), () => assert.deepEqual(wordsOf(`GET /c${index}`), expected))

  for (const [index, [text, expected]] of HANDLERS.entries())
    it(`finds the comment on ${text}`, () =>
      assert.equal(wordsOf(`GET /h${index}`).summary, expected))

  it("takes the handler's words where the registration has only an address", () =>
    assert.equal(app.operationOf('GET /address').summary, 'plain'))

  it('gives each call of a chain its own', () =>
    assert.deepEqual(
      ['GET', 'PUT', 'POST'].map((method) => wordsOf(`${method} /chain`).summary),
      ['first', 'second', undefined],
    ))
})
