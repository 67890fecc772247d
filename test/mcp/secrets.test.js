const assert = require('node:assert/strict')
const { gzipSync } = require('node:zlib')
const fc = require('fast-check')
const { json, object, ref } = require('../support/documents')
const { answers, shop, withApi } = require('../support/mcp')
const { bytesOf } = require('../support/traffic')

const MARK = 'zq7x'
/** The mark is at both ends, so that a part that is left behind shows too. */
const marked = (alphabet) =>
  fc
    .string({ unit: fc.constantFrom(...alphabet), maxLength: 12 })
    .map((middle) => `${MARK}${middle}${MARK}`)
const ANY = marked('aZ09 +/=&%"\'\\<>,;:)}é€😀')
const TOKEN = marked('aZ09+/=%~._-')

const url = encodeURIComponent
const each = (text, write) => [...Buffer.from(text)].map(write).join('')
const hex = (byte) => byte.toString(16).padStart(2, '0')
const html = (text) => text.replace(/[&<>"'/+=]/g, (char) => `&#${char.charCodeAt(0)};`)
const ENCODINGS = {
  plain: (text) => text,
  url,
  twice: (text) => url(url(text)),
  form: (text) => new URLSearchParams({ v: text }).toString(),
  everyByte: (text) => each(text, (byte) => `%${hex(byte)}`),
  json: JSON.stringify,
  unicode: (text) =>
    text.replace(/[^]/g, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`),
  html,
  upper: (text) => text.toUpperCase(),
  hex: (text) => each(text, hex),
  base64: (text) => Buffer.from(`a${text}`).toString('base64'),
  cursor: (text) =>
    Buffer.from(JSON.stringify({ next: `/a?k=${url(text)}` })).toString('base64url'),
}

/** Looks for the mark in each of those encodings, with no code of the product's. */
function assertClean(text) {
  const forms = [MARK, ...['everyByte', 'hex'].map((name) => ENCODINGS[name](MARK)), 'u007a']
  for (const pad of ['', 'a', 'aa'])
    forms.push(
      Buffer.from(`${pad}${MARK}`)
        .toString('base64')
        .slice(pad.length * 2, pad.length + 5),
    )
  for (const form of forms) {
    const at = text.toLowerCase().indexOf(form.toLowerCase())
    assert.equal(at < 0 ? undefined : text.slice(Math.max(at - 120, 0), at + 60), undefined)
  }
}

const holds = (arbitraries, test, numRuns = 5) =>
  fc.assert(fc.asyncProperty(...arbitraries, test), { seed: 16, numRuns, endOnFailure: true })
const reply = (res, body, headers, status = 200) =>
  res
    .writeHead(status, { 'content-type': 'application/json', ...headers })
    .end(JSON.stringify(body))

const password = { type: 'string', format: 'password' }
const document = (origin) => ({
  ...shop(origin),
  paths: {
    '/in/{ticket}': {
      post: {
        parameters: [
          { name: 'ticket', in: 'path', required: true, schema: password },
          { name: 'word', in: 'query', schema: ref('Hidden') },
          { name: 'X-Word', in: 'header', schema: password },
        ],
        requestBody: {
          content: {
            'application/json': { schema: ref('Input') },
            'application/x-www-form-urlencoded': { schema: ref('Input') },
            'text/*': {},
          },
        },
        responses: answers(200, object({ issued: password })),
      },
    },
    '/closed': { post: { requestBody: json({ ...ref('Input'), unevaluatedProperties: false }) } },
    '/out': { get: {} },
  },
  components: {
    schemas: {
      Hidden: { type: 'string', writeOnly: true },
      Input: {
        allOf: [object({ current: password, list: { type: 'array', items: ref('Hidden') } })],
        anyOf: [
          object({ map: { additionalProperties: password } }),
          object({ child: ref('Input') }),
        ],
      },
    },
    securitySchemes: {
      door: { type: 'apiKey', in: 'header', name: 'X-Door' },
      gate: { type: 'apiKey', in: 'query', name: 'gate' },
      jar: { type: 'apiKey', in: 'cookie', name: 'jar' },
    },
  },
})
const options = { safeMode: { mutativeEndpoints: 'live' } }

describe('a secret in a call is in no byte of the database', () => {
  const quote = JSON.stringify
  const body = (value) => ({ body: value })
  const text = (value, type = 'text/plain') => ({ body: value, headers: { 'content-type': type } })
  const query = (source, variables) => body({ query: source, variables })
  const PLACES = {
    'under a secret name': [
      (s) => body({ a: [{ newPassword: s }] }),
      (s) => body({ code_verifier: s }),
      (s) => text(`<user password="${html(s)}">a</user>`, 'text/xml'),
      (s) => body({ grant_type: 'authorization_code', code: s }),
      (s) => body({ credentials: { a: [s] } }),
      (s) => body({ inner: quote({ password: s }) }),
      (s) => ({ endpoint: `/in/one-time?token=${url(s)}&token=other` }),
    ],
    'marked by its schema': [
      (s) => body({ current: s }),
      (s) => body({ list: [s] }),
      (s) => body({ child: { map: { any: s } } }),
      (s) => body(quote({ current: s }).slice(0, -1)),
      (s) => text(`current=${url(s)}`, 'application/x-www-form-urlencoded'),
      (s) => text(`<a><current>${html(s)}</current></a>`, 'text/xml'),
      (s) => ({ queryParams: { word: s } }),
      (s) => ({ headers: { 'X-Word': url(s) } }),
      (s) => ({ endpoint: `/in/${url(s)}` }),
      (s) => ({ endpoint: `/in/${url(s)}`, method: 'PUT' }),
      (s) => ({ endpoint: '/mistyped', body: { current: s } }),
      (s) => ({ endpoint: '/closed', body: { current: s, [s]: 1 } }),
    ],
    'in the place of a security scheme': [
      (s) => ({ headers: { 'x-door': url(s) } }),
      (s) => ({ queryParams: { gate: s } }),
      (s) => ({ headers: { cookie: `a=1; jar=${url(s)}` } }),
      (s) => ({ headers: { authorization: `Basic ${Buffer.from(`me:${s}`).toString('base64')}` } }),
    ],
    'in a pair of a name and a value': [
      (s) => body({ env: [{ name: 'DB_PASSWORD', value: s }] }),
      (s) => body({ all: [{ ParameterValue: s, ParameterKey: 'ApiToken' }] }),
      (s) => body({ patch: [{ op: 'replace', path: '/user/password', value: s }] }),
      (s) => body({ headers: [['Authorization', s]] }),
      (s) => body({ args: ['run', '--password', s] }),
      (s) => body({ name: 'a', value: s, secret: true }),
      (s) => text(`<add name="password" value="${html(s)}"/>`, 'text/xml'),
    ],
    'inside GraphQL': [
      (s) => query(`mutation{login(password:${quote(s)}){id}}`),
      (s) => query(`mutation { login(input: { user: "a", password : ${quote(s)} }) { id } }`),
      (s) => query(`mutation{login(password:"""${url(s)}"""){id}}`),
      (s) => query('mutation($p: String!){login(password: $p){id}}', { p: s }),
      (s) => query(`mutation($p: String = ${quote(s)}){login(password:$p){id}}`),
      (s) => query(`mutation{set(env:[{name:"DB_PASSWORD",value:${quote(s)}}])}`),
      (s) => ({ endpoint: `/in/one-time?query=${url(`{me(token:${quote(s)}){id}}`)}` }),
    ],
    'inside form text': [
      (s) => text(new URLSearchParams({ a: 1, 'user[password]': s, b: 2 }).toString()),
      (s) => body({ form: `name=API_TOKEN&value=${url(s)}` }),
      (s) => text(`data=${url(quote({ password: s }))}`),
      (s) => body({ link: `https://example.com/a?next=${url(`/b?token=${url(s)}`)}` }),
      (s) => text(`--b\r\nContent-Disposition: form-data; name="password"\r\n\r\n${s}\r\n--b--`),
    ],
  }

  for (const [label, places] of Object.entries(PLACES)) {
    it(`${label}, with its echo`, () => {
      let echoed
      const answer = (req, res) =>
        reply(
          res,
          { said: Object.values(ENCODINGS).map((write) => write(echoed)) },
          { 'x-said': url(echoed) },
          400,
        )
      return withApi({ document, options, answer }, async ({ tool, report, db, seen }) => {
        let count = 0
        await holds([ANY], async (value) => {
          for (const place of places) {
            // No call may profit from what an earlier one has taught.
            echoed = value.replace(MARK, `${MARK}${count++}`)
            await tool('execute')({ method: 'POST', endpoint: '/in/one-time', ...place(echoed) })
            await report({ endpoint: '/out', category: 'timeout', message: `I sent ${echoed}` })
          }
          assertClean(bytesOf(db))
        })
        assert.ok(seen.length >= count / 2 && bytesOf(db).includes('x-said'))
      })
    })
  }

  it('marked in the response, short or a number, while the rest is kept', () => {
    const answer = (req, res, sent) =>
      reply(res, {
        issued: `${MARK}-new`,
        again: `${MARK}-new`,
        got: JSON.parse(sent).pin,
        n: 148213,
      })
    return withApi({ document, options, answer }, async ({ call, project }) => {
      const sent = { pin: 4821, current: 'a', note: 'kept', env: [{ name: 'PORT', value: '8080' }] }
      assert.equal((await call('POST /in/one-time', { body: sent })).body.issued, `${MARK}-new`)
      const [{ request, response }] = JSON.parse((await project.cli('mcp', 'log', '--json')).stdout)
      const gone = '[REDACTED]'
      assert.deepEqual(request.body, { ...sent, pin: gone, current: gone })
      assert.deepEqual(response.body, { issued: gone, again: gone, got: gone, n: 148213 })
    })
  })
})

describe('what auth adds is in no result', () => {
  const CREDENTIALS = [
    [ANY, (s) => ({ queryParams: { k: s } })],
    [TOKEN, (s) => ({ headers: { 'x-tenant': s } })],
    [TOKEN, (s) => ({ headers: { authorization: `Bearer ${s}` } })],
    [TOKEN, (s) => ({ headers: { cookie: `theme=dark; s=${s}` } })],
    [
      ANY,
      (s) => ({ headers: { authorization: `Basic ${Buffer.from(`me:${s}`).toString('base64')}` } }),
    ],
  ]
  const ECHOES = [
    (res, all) => reply(res, { all, [all[0]]: 1 }, { link: `</out?${url(all[0])}>; rel="next"` }),
    (res, all) => res.writeHead(302, url(all[0]), { location: `/in?back=${url(all[1])}` }).end(),
    (res, all) => res.writeHead(500, { 'retry-after': url(all[0]) }).end(all.join(' ')),
    (res, all) => res.end(Buffer.concat([Buffer.from([255]), Buffer.from(all.join(' '))])),
    (res, all) => res.end(Buffer.from(`\ufeff${all[1]}`, 'utf16le')),
    (res, all) => res.end(gzipSync(all.join(' '), { level: 0 })),
  ]

  it('in any place and encoding', async () => {
    let [given, echo, secret] = []
    const answer = (req, res) =>
      echo(res, [
        ...Object.values(ENCODINGS).map((write) => write(secret)),
        req.url,
        ...req.rawHeaders,
      ])
    const prepare = (api) => api.auth(() => given)
    await withApi({ document, prepare, answer }, async ({ call, db }) => {
      for (const [values, credential] of CREDENTIALS) {
        const test = async (value) => {
          given = credential((secret = value))
          for (echo of ECHOES) {
            const result = await call('GET /out')
            assert.ok(result.status)
            assertClean(JSON.stringify(result))
            if (result.bodyEncoding) assertClean(atob(result.body).replaceAll('\0', ''))
          }
        }
        await holds([values], test, 4)
      }
      assertClean(bytesOf(db))
    })
  })

  it('nor is its start, wherever the body is cut', () => {
    let sent
    const prepare = (api) => api.auth(() => ({ queryParams: { k: `${MARK}/long+key=0123456789` } }))
    const answer = (req, res) => res.end(sent(req.url))
    const options = { db: false, maxResponseBytes: 200 }
    return withApi({ document, prepare, answer, options }, ({ call }) =>
      holds(
        [fc.integer({ min: 165, max: 190 }), fc.constantFrom('plain', 'url', 'base64')],
        async (pad, name) => {
          sent = (target) => `${' '.repeat(pad)}${ENCODINGS[name](target)} and more`
          const { truncated, body } = await call('GET /out')
          assert.ok(truncated)
          assertClean(body)
        },
        40,
      ),
    )
  })

  it('nor is an earlier one, and a link can still be followed', () => {
    let n = 0
    const targets = []
    const prepare = (api) =>
      api.auth(() => ({
        queryParams: { api_key: `${MARK}-${n++}`, format: 'json' },
        headers: { accept: 'application/json' },
      }))
    const answer = (req, res) => reply(res, targets.push(`${req.url}&page=2`) && targets)
    return withApi({ document, prepare, answer }, async ({ call, lines }) => {
      const { body, headers } = await call('GET /out')
      assert.deepEqual(
        [body, headers['content-type']],
        [['/out?api_key=[REDACTED]&format=json&page=2'], 'application/json'],
      )
      assertClean(JSON.stringify(await call(`GET ${body[0]}`)))
      assert.equal(lines()[1], `GET /out?page=2&api_key=${MARK}-1&format=json`)
    })
  })

  it('nor in an error', () => {
    const key = `${MARK}-key`
    const parameters = [{ name: 'k', in: 'query', schema: { enum: [`${key}-old`] } }]
    const document = (origin) => ({ ...shop(origin), paths: { '/out': { get: { parameters } } } })
    const prepare = (api) => api.auth(() => ({ queryParams: { k: key } }))
    return withApi({ document, prepare }, async ({ call }) =>
      assert.match((await call('GET /out')).fix, /k must be "\[REDACTED\]-old"/),
    )
  })
})
