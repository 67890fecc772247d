const assert = require('node:assert/strict')
const { execFile } = require('node:child_process')
const { randomBytes } = require('node:crypto')
const fs = require('node:fs')
const path = require('node:path')
const { promisify } = require('node:util')
const Ajv = require('ajv/dist/2020')
const addFormats = require('ajv-formats')
const request = require('supertest')
const { assertValid } = require('../support/documents')
const { withExample } = require('../support/example')
const { bin, root } = require('../support/project')
const { briefOperation } = require('../support/typed')

const folder = path.join(root, 'examples/notes')

/** Gives a client that holds each exchange against the document, and the answers yet to be seen. */
function clientOf(origin, document) {
  const client = request(origin)
  const ajv = addFormats(new Ajv({ strict: false }))
  const fits = ({ content }, value) =>
    ajv.validate({ ...content['application/json'].schema, components: document.components }, value)
  const unseen = new Set(
    Object.entries(document.paths).flatMap(([route, item]) =>
      Object.entries(item).flatMap(([method, { responses }]) =>
        Object.keys(responses).map((status) => `${method} ${route} ${status}`),
      ),
    ),
  )
  async function call(line, { id, token, query = {}, body } = {}) {
    const [method, route, status] = line.split(' ')
    const { requestBody, responses, security } = document.paths[route][method]
    const url = route.replace('{id}', id)
    const answer = await client[method](url)
      .set(token ? { authorization: `Bearer ${token}` } : {})
      .query(query)
      .send(body)
      .expect(Number(status))
    assert.ok(responses[status], `${line} is not in the document`)
    const { $ref } = responses[status]
    const response = $ref ? document.components.responses[path.basename($ref)] : responses[status]
    if (answer.text) assert.ok(fits(response, answer.body), `${line}: ${ajv.errorsText()}`)
    else assert.equal(response.content, undefined, line)
    if (body) assert.equal(fits(requestBody, body), status !== '422', line)
    if (answer.ok) assert.deepEqual(security, token && [{ bearerAuth: [] }], line)
    unseen.delete(line)
    return answer.body
  }
  return { call, unseen }
}

describe('the notes example', function () {
  this.timeout(90000)
  let document
  before(async () => {
    const { stdout } = await promisify(execFile)(process.execPath, [bin, '--cwd', folder, 'spec'])
    document = JSON.parse(stdout)
  })

  it('has a valid document, though its code knows nothing of one', async () => {
    await assertValid(document)
    assert.match(
      briefOperation(document.paths['/notes'].post),
      /^body NewNote; 201 \{id:uuid,title:string,color:yellow\|blue\}; 401/,
    )
    const sources = fs
      .readdirSync(folder, { recursive: true })
      .filter((name) => /\.js(on)?$/.test(name) && !/^node_modules|^package-lock/.test(name))
    assert.ok(sources.includes('app.js'))
    for (const name of sources)
      assert.doesNotMatch(fs.readFileSync(path.join(folder, name), 'utf8'), /routebook|\/\*\*/i)
  })

  it('gives the answers that its document lists, and each of them but a crash', () =>
    withExample(
      'notes/server.js',
      async (origin) => {
        const { call, unseen } = clientOf(origin, document)
        const password = randomBytes(12).toString('hex')
        const join = async (username) => {
          await call('post /accounts 201', { body: { username, password } })
          return (await call('post /accounts/login 200', { body: { username, password } })).token
        }
        const token = await join('owner')
        const other = await join('other')
        await call('post /accounts 409', { body: { username: 'owner', password } })
        await call('post /accounts 422', { body: { username: 'third', password: 'short' } })
        await call('post /accounts/login 401', {
          body: { username: 'owner', password: `${password}!` },
        })
        await call('post /accounts/login 422', { body: { username: 'owner' } })

        const note = await call('post /notes 201', { token, body: { title: 'Milk', id: 'mine' } })
        const { id } = note
        assert.notEqual(id, 'mine')
        assert.deepEqual(note, { id, title: 'Milk', color: 'yellow' })
        await call('post /notes 201', { token, body: { title: 'Bread', color: 'blue' } })
        await call('post /notes 422', { token, body: { title: 'Eggs', color: 'red' } })
        await call('post /notes 401', { body: { title: 'Eggs' } })

        assert.deepEqual(await call('get /notes 200', { token, query: { text: 'Mi' } }), {
          total: 1,
          notes: [note],
        })
        assert.equal((await call('get /notes 200', { token: other })).total, 0)
        await call('get /notes 422', { token, query: { limit: 0 } })
        await call('get /notes 401', { token: 'not-a-token' })

        assert.deepEqual(await call('get /notes/{id} 200', { token, id }), note)
        for (const method of ['get', 'delete']) {
          await call(`${method} /notes/{id} 401`, { id })
          await call(`${method} /notes/{id} 404`, { token: other, id })
        }
        await call('delete /notes/{id} 204', { token, id })
        await call('get /notes/{id} 404', { token, id })

        assert.deepEqual(
          [...unseen].filter((line) => !line.endsWith(' 500')),
          [],
        )
      },
      { JWT_SECRET: randomBytes(32).toString('hex') },
    ))
})
