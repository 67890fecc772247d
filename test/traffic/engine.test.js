const assert = require('node:assert/strict')
const zlib = require('node:zlib')
const Ajv = require('ajv/dist/2020')
const fc = require('fast-check')
const { TrafficLearner } = require('routebook/traffic')
const { assertValid, json, object, ref } = require('../support/documents')

const JSON_TYPE = { 'content-type': 'application/json' }
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index))
const answer = (body, url = '/thing', rest) => ({
  method: 'GET',
  url,
  status: 200,
  response: { headers: JSON_TYPE, body: JSON.stringify(body) },
  ...rest,
})
function learned(exchanges, options) {
  const learner = new TrafficLearner(options)
  for (const each of exchanges) learner.observe(each)
  return learner
}
const documentOf = (exchanges, options) => learned(exchanges, options).toDocument()
const bodyIn = (document) =>
  document.paths['/thing'].get.responses[200].content['application/json'].schema
const schemaOf = (bodies, options) =>
  bodyIn(
    documentOf(
      bodies.map((body) => answer(body)),
      options,
    ),
  )
const string = { type: 'string' }
const int32 = { type: 'integer', format: 'int32' }

describe('learning', () => {
  describe('schemas', () => {
    const cases = {
      int32: [[1, -5], int32],
      int64: [[1, 2 ** 40], { type: 'integer', format: 'int64' }],
      double: [[1, 1.5], { type: 'number', format: 'double' }],
      email: [['a@example.com'], { ...string, format: 'email' }],
      date: [['2024-02-29'], { ...string, format: 'date' }],
      'a date that never was': [['2023-02-29'], string],
      'date-time': [['2024-02-29T10:00:00.000Z'], { ...string, format: 'date-time' }],
      uri: [['https://example.com/a?b=c'], { ...string, format: 'uri' }],
      uuid: [['123e4567-e89b-12d3-a456-426614174000'], { ...string, format: 'uuid' }],
      'a format that does not always hold': [['a@example.com', 'none'], string],
      nullable: [['a', null], { type: ['string', 'null'] }],
      'only null': [[null], {}],
      'fields in every sample': [
        [{ a: 1, b: 'x' }, { a: 2 }],
        object({ a: int32, b: string }, ['a']),
      ],
      'every element': [
        [[{ a: 1 }, { a: 1, b: 'x' }]],
        { type: 'array', items: object({ a: int32, b: string }, ['a']) },
      ],
      'keys that are ids': [[{ 17: 1, 204: 2 }], { type: 'object', additionalProperties: int32 }],
      'keys that are emails': [
        [{ 'a@example.com': 1 }],
        { type: 'object', additionalProperties: int32 },
      ],
      'keys that are dates': [
        [{ '2024-01-01': 1 }],
        { type: 'object', additionalProperties: int32 },
      ],
      'keys that are people': [
        [{ users: { ada: 1 } }],
        object({ users: { type: 'object', additionalProperties: int32 } }, ['users']),
      ],
      'a numbered name among names': [
        [{ a: 1, image_512: 1 }],
        object({ a: int32, image_512: int32 }, ['a', 'image_512']),
      ],
      'keys of the prototype': [
        [{ constructor: 1, toString: 1 }],
        object({ constructor: int32, toString: int32 }, ['constructor', 'toString']),
      ],
    }
    for (const [name, [bodies, schema]] of Object.entries(cases))
      it(name, () => assert.deepEqual(schemaOf(bodies), schema))

    it('accept all that they were learned from', () => {
      fc.assert(
        fc.property(
          fc.array(fc.jsonValue({ maxDepth: 3 }), { minLength: 1, maxLength: 12 }),
          (bodies) => {
            const document = documentOf(bodies.map((body) => answer(body)))
            const ajv = require('ajv-formats')(new Ajv({ strict: false, ownProperties: true }))
            const check = ajv.compile({ ...bodyIn(document), components: document.components })
            for (const body of bodies)
              assert.ok(check(JSON.parse(JSON.stringify(body))), JSON.stringify(check.errors))
          },
        ),
        { seed: 6, numRuns: 80 },
      )
    })

    it('are the same however the samples are ordered and shared out', () => {
      const key = fc.constantFrom('a', 'b', 'state', 'email', '17', 'x@example.com')
      const { value } = fc.letrec((tie) => ({
        value: fc.oneof(
          { maxDepth: 3 },
          fc.constantFrom(null, 1, 1.5, true, 'on', 'off', 'due', '2024-01-01'),
          fc.array(tie('value'), { maxLength: 4 }),
          fc.dictionary(key, tie('value')),
        ),
      }))
      const sample = fc.tuple(
        value,
        fc.constantFrom('/thing', '/users/1', '/users/2?sort=up'),
        fc.constantFrom(200, 201),
        fc.nat(2),
        fc.nat(),
      )
      fc.assert(
        fc.property(fc.array(sample, { maxLength: 60, size: 'max' }), (samples) => {
          const exchange = ([body, url, status]) => answer(body, url, { status })
          const shuffled = samples.toSorted((a, b) => a[4] - b[4])
          const [first, ...rest] = times(3, (part) =>
            learned(shuffled.filter((each) => each[3] === part).map(exchange)),
          )
          for (const other of rest) first.merge(other)
          const text = (learner) => JSON.stringify(learner.toDocument({ includeMetadata: true }))
          assert.equal(text(first), text(learned(samples.map(exchange))))
        }),
        { seed: 6, numRuns: 150 },
      )
    })

    it('stay small under ever-new keys, and under deep nesting', () => {
      const word = (n) => n.toString(26).replace(/\d/g, (digit) => 'qrstuvwxyz'[digit])
      assert.deepEqual(schemaOf(times(3000, (n) => ({ [`k${word(n)}`]: n }))), {
        type: 'object',
        additionalProperties: int32,
      })
      const deep = times(2000, () => 0).reduce((inner) => ({ next: inner }), 1)
      assert.ok(JSON.stringify(schemaOf([deep])).length < 3000)
    })

    it('are cut alike in any order when they outgrow their limit', () => {
      const wide = (from, inner) =>
        Object.fromEntries(
          times(60, (n) => [
            `f${'abcdefghijklmno'[(from + n) % 15]}${'aeioulrs'[Math.floor((from + n) / 15)]}`,
            inner,
          ]),
        )
      const bodies = [
        wide(0, wide(0, { a: 1 })),
        wide(60, wide(60, { a: 1 })),
        wide(0, wide(60, 1)),
      ]
      const text = (some) => JSON.stringify(documentOf(some.map((body) => answer(body))))
      assert.ok(text(bodies) === text(bodies.toReversed()))
      assert.deepEqual(
        [text(bodies.slice(0, 1)).includes('"a"'), text(bodies).includes('"a"')],
        [true, false],
      )
    })

    it('become components where they repeat', async () => {
      const user = { id: 1, active: true }
      const document = documentOf([answer([user], '/users'), answer(user, '/users/1')])
      assert.deepEqual(
        document.paths['/users/{userId}'].get.responses[200].content,
        json(ref('User')).content,
      )
      assert.deepEqual(Object.keys(document.components.schemas), ['User'])
      await assertValid(document)
    })
  })

  describe('enums', () => {
    const valuesOf = (name, values, count = 20, options) =>
      schemaOf(
        times(count, (n) => ({ [name]: values[n % values.length] })),
        options,
      ).properties[name].enum
    it('are learned from ten samples', () =>
      assert.deepEqual(valuesOf('state', ['open', 'closed'], 10), ['closed', 'open']))
    it('are not from a few long lists', () =>
      assert.deepEqual(
        schemaOf(times(2, () => ({ roles: times(30, (n) => 'abc'[n % 3]) }))).properties.roles
          .items,
        string,
      ))
    it('are kept under the names of closed sets, and those that are listed', () => {
      for (const name of [
        'status',
        'paymentStatus',
        'event_type',
        'currency',
        'currencyCode',
        'sortBy',
      ])
        assert.deepEqual(valuesOf(name, ['a', 'b']), ['a', 'b'], name)
      for (const name of ['colour', 'city', 'status'])
        assert.deepEqual(valuesOf(name, ['a', 'b'], 20, { enums: ['colour', 'city'] }), ['a', 'b'])
      for (const name of [
        'colour',
        'coupon',
        'estate',
        'statusMessage',
        'diseaseType',
        'treatmentPlan',
      ])
        assert.equal(valuesOf(name, ['a', 'b']), undefined, name)
    })
    it('are only examples in what a client sends, even where a response is alike', async () => {
      const document = documentOf(
        times(12, (n) => {
          const body = { id: n, state: n % 2 ? 'on' : 'off' }
          return answer(body, `/thing?state=${body.state}`, { method: 'PUT', request: { body } })
        }),
      )
      const { parameters, requestBody, responses } = document.paths['/thing'].put
      const stateIn = ({ content }) => content['application/json'].schema.properties.state
      const open = { ...string, examples: ['off', 'on'] }
      assert.deepEqual(
        [parameters[0].schema, stateIn(requestBody), stateIn(responses[200]).enum],
        [open, open, ['off', 'on']],
      )
      await assertValid(document)
    })
    const none = {
      'nine samples': ['state', ['open', 'closed'], 9],
      'one value': ['state', ['open']],
      'eleven values': ['state', [...'abcdefghijk'], 44],
      'a value that came once': ['state', [...'aaaaaabbbbbbc'], 13],
      'long values': ['state', ['a'.repeat(40), 'b'.repeat(40)]],
      "a credential's name": ['apiKey', ['open', 'closed']],
      "a person's field": ['last_name', ['open', 'closed']],
      'the look of a name': ['state', ['Ada Lovelace', 'Alan Turing']],
      'the look of a token': ['state', ['sk-abcdefghij', 'sk-klmnopqrst']],
      'the look of a number': ['state', ['555-0100', '555-0199']],
      'enums: false': ['state', ['open', 'closed'], 20, { enums: false }],
    }
    for (const [name, given] of Object.entries(none))
      it(`are not with ${name}`, () => assert.equal(valuesOf(...given), undefined))
  })

  describe('requests', () => {
    const sent = (method, body, status = 200, url = '/thing', headers) => ({
      method,
      url,
      status,
      request: { headers: { ...JSON_TYPE, ...headers }, body: JSON.stringify(body) },
    })
    it('count only if they succeeded, and a PATCH requires nothing', () => {
      const { post, patch } = documentOf([
        sent('POST', { a: 1 }),
        sent('POST', { b: 1 }, 400),
        sent('PATCH', { a: 1 }),
      ]).paths['/thing']
      assert.deepEqual(post.requestBody, { required: true, ...json(object({ a: int32 }, ['a'])) })
      assert.deepEqual(Object.keys(post.responses), ['200', '400'])
      assert.deepEqual(patch.requestBody.content, json(object({ a: int32 })).content)
    })

    it('have no body for a Content-Type alone', () => {
      for (const method of ['GET', 'DELETE']) {
        for (const body of [undefined, '', Buffer.alloc(0), {}]) {
          const { paths } = documentOf([
            answer(1, '/thing', { method, request: { headers: JSON_TYPE, body } }),
          ])
          assert.equal(paths['/thing'][method.toLowerCase()].requestBody, undefined)
        }
      }
      assert.ok(documentOf([sent('DELETE', { a: 1 })]).paths['/thing'].delete.requestBody)
    })

    it('give the types of parameters', () => {
      const { paths } = documentOf([
        answer(1, '/users/7?limit=5&all=true&tag=a&tag=b'),
        answer(1, '/users/8?tag=c'),
      ])
      const parameters = paths['/users/{userId}'].get.parameters.map(({ name, schema }) => [
        name,
        schema,
      ])
      assert.deepEqual(Object.fromEntries(parameters), {
        userId: int32,
        all: { type: 'boolean' },
        limit: int32,
        tag: { type: 'array', items: string },
      })
    })

    it('give security schemes', async () => {
      const all = [
        { authorization: 'Bearer abc' },
        { authorization: 'Basic abc' },
        { 'x-api-key': 'abc' },
      ]
      const document = documentOf(all.map((headers) => sent('POST', {}, 200, '/thing', headers)))
      assert.deepEqual(Object.values(document.components.securitySchemes), [
        { type: 'http', scheme: 'basic' },
        { type: 'http', scheme: 'bearer' },
        { type: 'apiKey', in: 'header', name: 'x-api-key' },
      ])
      assert.equal(document.paths['/thing'].post.security.length, 3)
      await assertValid(document)
    })
  })

  describe('bodies', () => {
    const packed = (encoding, body) =>
      bodyIn(
        documentOf([
          {
            ...answer(),
            response: { headers: { ...JSON_TYPE, 'content-encoding': encoding }, body },
          },
        ]),
      )
    for (const [encoding, pack] of [
      ['gzip', zlib.gzipSync],
      ['deflate', zlib.deflateSync],
      ['deflate', zlib.deflateRawSync],
      ['br', zlib.brotliCompressSync],
    ]) {
      it(`are read in ${encoding}, up to 1 MB inflated`, () => {
        assert.deepEqual(packed(encoding, pack('"abc"')), string)
        assert.deepEqual(packed(encoding, pack(`"${'a'.repeat(1024 * 1024)}"`)), {})
      })
    }
  })

  describe('paths', () => {
    const pathsOf = (urls) =>
      Object.keys(documentOf(urls.map((url) => answer({ a: 1 }, url))).paths)
    const cases = {
      '/users/12/orders/7': '/users/{userId}/orders/{orderId}',
      '/api/v2/categories/123e4567-e89b-12d3-a456-426614174000': '/api/v2/categories/{categoryId}',
      '/commits/9fceb02d0ae598e95dc970b74767f19372d61af8': '/commits/{commitId}',
      '/reports/2024-01-31': '/reports/{date}',
      '/line-items/4/': '/line-items/{lineItemId}/',
      '/api/2.0/orders/1.json': '/api/2.0/orders/{orderId}.json',
      '/v1/jobs/12:cancel': '/v1/jobs/{jobId}:cancel',
      '/keys/rotate': '/keys/rotate',
      '/user/ada.byron': '/user/{userId}',
      '/users/new_ada': '/users/{userId}',
      '/share/qwhfkzmxnvbtrplsdgjacyeu': '/share/{shareId}',
      '/users/me': '/users/me',
      '/users/new-yorker': '/users/{userId}',
      '/users/reset-password': '/users/reset-password',
      '/users/findByEmail': '/users/findByEmail',
      '/@ada': '/{id}',
      '/invoices/inv_CbhbeikRuA': '/invoices/{invoiceId}',
      '/invoices/line_items': '/invoices/line_items',
      '/v1/jobs/ab:batchGet': '/v1/jobs/ab:batchGet',
      '/users/ada': '/users/{userId}',
      '/4/5': '/{id}/{id2}',
      'https://example.com/health?x=1': '/health',
    }
    for (const [url, path] of Object.entries(cases))
      it(url, () => assert.deepEqual(pathsOf([url]), [path]))

    it('get a parameter where a word keeps varying', () => {
      const urls = ['apple', 'pear', 'plum', 'fig', 'lime', 'search'].map(
        (word) => `/products/${word}`,
      )
      assert.deepEqual(pathsOf(urls), ['/products/search', '/products/{productId}'])
    })

    it('get parameters where two words in a row keep varying', () => {
      const word = (n) => `ta${'bcdfghj'[n % 7]}o${'klmnprs'[Math.floor(n / 7)]}`
      assert.deepEqual(pathsOf(times(45, (n) => `/repos/${word(n)}/${word(n)}a/issues`)), [
        '/repos/{repoId}/{id}/issues',
      ])
    })

    it('get parameters for slugs and for owners with names, but not for sub-resources', () => {
      const under = (prefix, words) => pathsOf(words.split(' ').map((word) => `${prefix}/${word}`))
      assert.deepEqual(under('/blog', 'my-trip new-york all-in start-here why-not latest'), [
        '/blog/latest',
        '/blog/{blogId}',
      ])
      assert.deepEqual(under('/models', 'ash/kite elm/lamp fir/rope oak/sail oak/tent'), [
        '/models/{modelId}/{id}',
      ])
      assert.deepEqual(
        under('/teams', 'ash/board elm/board fir/board oak/board yew/board yew/log'),
        ['/teams/{teamId}/board', '/teams/{teamId}/log'],
      )
      assert.equal(under('/user', 'repos orgs teams keys emails').length, 5)
    })

    it('that were only refused are left out', () =>
      assert.deepEqual(documentOf([answer({}, '/wp-admin', { status: 404 })]).paths, {}))
  })

  it('gains confidence with samples, and loses it with unsteady fields and types', () => {
    const rate = (bodies) =>
      learned(bodies.map((body) => answer(body))).toDocument({ includeMetadata: true }).paths[
        '/thing'
      ].get['x-routebook-confidence']
    assert.equal(rate(times(5, () => ({ a: 1 }))), 0.5)
    assert.equal(rate(times(20, () => ({ a: 1 }))), 0.8)
    assert.equal(rate(times(20, (n) => (n % 2 ? { a: 1 } : {}))), 0.64)
    assert.equal(rate(times(20, (n) => ({ a: n % 2 ? 1 : 'x' }))), 0.68)
    assert.deepEqual(learned([answer(1)]).toDocument({ minConfidence: 0.5 }).paths, {})
  })

  it('holds traffic against a document', () => {
    const responses = { 200: { description: '', ...json(object({ id: string }, ['id'])) } }
    const document = {
      openapi: '3.0.3',
      servers: [{ url: '/v1' }],
      paths: { '/users/{id}': { get: { responses }, delete: { responses } } },
    }
    const { findings, uncalled } = learned([
      answer({ id: 1 }, '/v1/users/3'),
      answer({}, '/v1/other'),
    ]).drift(document)
    assert.deepEqual(
      findings.map(({ kind, operation }) => `${kind} ${operation}`),
      ['undeclared-operation GET /v1/other', 'wrong-type GET /users/{id}'],
    )
    assert.deepEqual(uncalled, ['DELETE /users/{id}'])
  })

  describe('drift', () => {
    const get = (schema, parameters) => ({
      get: { parameters, responses: { 200: { description: '', ...json(schema) } } },
    })
    const required = (name, schema) => [{ name, in: 'query', required: true, schema }]
    const cases = {
      'one stray value': [
        { '/thing': get({ enum: ['open'] }) },
        [answer('open'), answer('bogus')],
        ['wrong-value'],
      ],
      'a missing field beside data': [
        { '/thing': get(object({ id: {}, a: {}, b: {} }, ['id'])) },
        [answer({ a: 1, b: 1, 'Unit Price': 1 })],
        ['missing-field'],
      ],
      'a stray value that is not kept': [
        { '/thing': get(object({ colour: { enum: ['red'] } })) },
        [answer({ colour: 'red' }), answer({ colour: 'teal' })],
        ['wrong-value'],
      ],
      'an open branch': [
        { '/thing': get({ anyOf: [object({ a: string }), { type: 'object' }] }) },
        [answer({ a: 1, b: 1 })],
        [],
      ],
      'an empty parameter': [
        { '/thing': get({}, required('q', string)) },
        [answer(1, '/thing?q=')],
        [],
      ],
      'a bracketed list': [
        { '/thing': get({}, required('ids', { type: 'array' })) },
        [answer(1, '/thing?ids[]=a')],
        [],
      ],
      'fixed text that looks like a value': [
        { '/feeds/2024/{id}.json': get({}) },
        [answer(1, '/feeds/2024/7.json')],
        [],
      ],
      'two operations under one guess': [
        { '/users/{id}': get(string), '/users/away': get(int32) },
        [answer('a', '/users/1'), answer(1, '/users/away')],
        [],
      ],
    }
    for (const [name, [paths, exchanges, kinds]] of Object.entries(cases)) {
      it(`of ${name}`, () => {
        const { findings, uncalled } = learned(exchanges).drift({ openapi: '3.1.0', paths })
        assert.deepEqual([findings.map(({ kind }) => kind), uncalled], [kinds, []])
      })
    }
  })

  it('takes headers in any form', () => {
    for (const headers of [{ 'Content-Type': 'application/json' }, new Headers(JSON_TYPE)])
      assert.deepEqual(
        bodyIn(documentOf([{ ...answer(), response: { headers, body: '1' } }])),
        int32,
      )
  })

  it('names a wrong argument', () => {
    assert.throws(() => new TrafficLearner({ enum: false }), /has no option "enum". It has enums/)
    assert.throws(
      () => new TrafficLearner().observe({ url: '/' }),
      /needs \{ method, url, status \}/,
    )
    assert.throws(() => new TrafficLearner().toDocument({ openapiVersion: '2.0' }), /must be 3.0.x/)
  })
})
