const assert = require('node:assert/strict')
const qs = require('qs')
const { majors } = require('../support/generations')
const { sendOnce } = require('../support/http')
const { validatedApp } = require('../support/validated')

const int = { type: 'integer' }
const query = (name, schema) => ({ parameters: [{ name, in: 'query', schema }] })
const many = Array.from({ length: 25 }, (_, index) => String(index))
const withDots = (text) => qs.parse(text, { allowDots: true })

for (const kit of majors) {
  describe(`what the app's parsers give a handler on ${kit.title}`, () => {
    for (const [name, parser, operation, sent, want] of [
      ['a broken escape', 'extended', query('v', { maxLength: 1 }), 'v=%E0', { v: '\ufffd' }],
      [
        'a long list',
        'extended',
        query('v', { type: 'array' }),
        `v=${many.join('&v=')}`,
        { v: many },
      ],
      ['a high index', 'extended', query('v', { type: 'array' }), 'v[5000]=a', { v: ['a'] }],
      [
        'half a list',
        'simple',
        query('v', { type: 'array', minItems: 2 }),
        'v=a&v[]=b',
        { v: ['a', 'b'] },
      ],
      ['another spelling', 'extended', query('p[n]', int), '[p][n]=x', '/query/p[n] type'],
      ['no brackets', 'extended', query('v[]', { items: int }), 'v=x', '/query/v[]/0 type'],
      ['dots', withDots, query('v', int), 'v.gt=1', '/query/v type'],
    ]) {
      it(`fits the schema, for ${name}`, async () => {
        const { app } = validatedApp(operation, { app: kit.app().set('query parser', parser) })
        const { json } = await sendOnce(app, `POST /?${sent}`)
        assert.deepEqual(json.fault ?? json.query, want)
      })
    }

    it('fits the schema after a rewrite that drops the query', async () => {
      const rewrite = (req, res, next) => next(void (req.url = '/'))
      const { app } = validatedApp(query('v', int), { app: kit.app(), before: [rewrite] })
      const { json } = await sendOnce(app, 'POST /old?v=x')
      assert.equal(json.query?.v, undefined)
    })

    it('is text where a cookie parser has made an object', async () => {
      const parse = (req, res, next) => next(void (req.cookies = { v: { gt: 1 } }))
      const parameters = [{ name: 'v', in: 'cookie', schema: { type: 'string' } }]
      const { app } = validatedApp({ parameters }, { app: kit.app(), before: [parse] })
      const { json } = await sendOnce(app, 'POST /', { headers: { cookie: 'v=j:{"gt":1}' } })
      assert.deepEqual(json.cookies, { v: 'j:{"gt":1}' })
    })
  })
}
