const assert = require('node:assert/strict')
const { Readable } = require('node:stream')
const openapi = require('routebook')
const { json, object } = require('../support/documents')
const { majors } = require('../support/generations')
const { sendOnce } = require('../support/http')
const { warningsOf } = require('../support/warnings')

const user = object(
  { at: { type: 'string', format: 'date-time' }, password: { writeOnly: true } },
  ['at', 'password'],
)
const responses = {
  200: { description: 'A user', content: { ...json(user).content, 'text/event-stream': {} } },
  201: {
    description: 'Made',
    headers: { 'X-Count': { required: true, schema: { type: 'integer' } } },
  },
  '4XX': {
    description: 'Refused',
    content: { 'text/plain': { schema: { type: 'string', maxLength: 3 } } },
  },
}
const good = { at: new Date(0) }
const pieces = (text) => (res) =>
  Readable.from([text.slice(0, 3), text.slice(3)]).pipe(res.type('json'))

const cases = [
  ['a Date', (res) => res.json(good), undefined],
  ['a wrong body', (res) => res.json({ at: 1 }), '/body/at'],
  ['a writeOnly property', (res) => res.json({ ...good, password: 'x' }), '/body/password'],
  ['no body', (res) => res.end(), ''],
  ['JSON sent as text', (res) => res.type('json').send('{}'), '/body'],
  ['good JSON in pieces', pieces(JSON.stringify(good)), undefined],
  ['bad JSON in pieces', pieces('{"at":1}'), '/body/at'],
  [
    'writeHead',
    (res) => res.writeHead(200, 'Fine', ['Content-Type', 'application/json']).end('{}'),
    '/body',
  ],
  ['an undeclared media type', (res) => res.send('<p>'), '/headers/content-type'],
  [
    'an undeclared stream',
    (res) => Readable.from(['a', 'b']).pipe(res.type('csv')),
    '/headers/content-type',
  ],
  ['an undeclared status', (res) => res.sendStatus(202), '/status'],
  ['a header', (res) => res.status(201).set('X-Count', 2).end(), undefined],
  ['a wrong header', (res) => res.status(201).set('X-Count', 'two').end(), '/headers/x-count'],
  ['a missing header', (res) => res.status(201).end(), '/headers'],
  ['text under a range', (res) => res.status(418).type('text').send('long'), '/body'],
  [
    'events',
    (res) => [
      res.type('text/event-stream').flushHeaders(),
      res.write('data: 1\n\n'),
      setImmediate(() => res.end()),
    ],
    undefined,
  ],
  [
    "an error handler's answer",
    (res, next) => next(Object.assign(new Error('gone'), { status: 503 })),
    undefined,
  ],
  ['a request that is passed on', (res, next) => next(), undefined],
]

for (const kit of majors) {
  describe(`validateResponses on ${kit.title}`, () => {
    const run = (validateResponses, handler, line = 'GET /') => {
      const app = kit.app().use((req, res, next) => next(void res.set('X-Early', 'kept')))
      app.get(
        '/',
        openapi({}, { validateResponses }).validPath({ responses }),
        (req, res, next) => void handler(res.set('X-Late', 'set'), next),
      )
      app.use((error, req, res, next) =>
        res.status(error.status).json({ at: error.validationErrors?.[0].instancePath }),
      )
      return sendOnce(app, line).then(({ status, text, headers }) => ({
        status,
        text,
        headers: { ...headers, date: '' },
      }))
    }

    for (const [name, handler, wrong] of cases) {
      it(`${wrong === undefined ? 'passes' : 'finds'} ${name}`, async () => {
        const plain = await run(false, handler)
        const told = []
        assert.deepEqual(
          await run((error) => told.push(error.validationErrors[0].instancePath), handler),
          plain,
        )
        assert.deepEqual(told, wrong === undefined ? [] : [wrong])

        const strict = await run('reject', handler)
        if (wrong === undefined) return assert.deepEqual(strict, plain)
        assert.deepEqual(
          [
            strict.status,
            JSON.parse(strict.text),
            strict.headers['x-early'],
            strict.headers['x-late'],
          ],
          [500, { at: wrong }, 'kept', undefined],
        )
      })
    }

    it('passes HEAD, which has no body', async () =>
      assert.equal((await run('reject', (res) => res.json(good), 'HEAD /')).status, 200))

    it('drops a half-written body when an error takes over', async () => {
      const { status, text } = await run('reject', (res, next) => [
        res.type('json').write('{"half"'),
        next({ status: 502 }),
      ])
      assert.deepEqual([status, text], [502, '{}'])
    })

    it('survives a function that throws', () =>
      warningsOf(async () =>
        assert.equal(
          (
            await run(
              () => assert.fail('listener'),
              (res) => res.json({}),
            )
          ).status,
          200,
        ),
      ))
  })
}
