const assert = require('node:assert/strict')
const querystring = require('node:querystring')
const fc = require('fast-check')
const { Compiler } = require('../../dist/lib/validation/compiler')
const { parseCookies, parseQuery } = require('../../dist/lib/validation/pairs')
const { RequestCheck } = require('../../dist/lib/validation/request')
const { STYLES, toObject } = require('../../dist/lib/validation/styles')

const compiler = new Compiler({}, 'request')
const checkOf = (parameter) =>
  new RequestCheck(
    compiler,
    { parameters: [{ name: 'v', required: true, ...parameter }] },
    { coerce: true },
  )
const requestOf = (place, wire) => ({
  url: `/?${place === 'query' ? wire : ''}`,
  params: { v: wire },
  headers: { v: wire, cookie: wire },
})
const PART = { path: 'params', query: 'query', header: 'headers', cookie: 'cookies' }
const forms = Object.entries(STYLES).flatMap(([place, styles]) =>
  styles.flatMap((style) => [true, false].map((explode) => ({ in: place, style, explode }))),
)

const int = { type: 'integer' }
const word = fc.stringMatching(/^[a-z0-9]{1,4}$/)
const kinds = [
  [int, fc.integer()],
  [{ type: 'array', items: int }, fc.array(fc.integer(), { minLength: 1 })],
  [{ type: 'array', items: { type: 'string' } }, fc.array(word, { minLength: 1 })],
  [
    { type: 'object', properties: { a: int, b: { type: 'string' }, c: { type: 'boolean' } } },
    fc.record({ a: fc.integer(), b: word, c: fc.boolean() }, { noNullPrototype: true }),
  ],
]

/** Writes a value as the specification's table of style examples does. */
function serialise(value, { in: place, style, explode }) {
  const isObject = typeof value === 'object' && !Array.isArray(value)
  const items = isObject
    ? Object.entries(value).flatMap((entry) => (explode ? entry.join('=') : entry))
    : [value].flat()
  if (style === 'simple') return items.join()
  if (style === 'label') return `.${items.join(explode ? '.' : ',')}`
  if (style === 'deepObject')
    return Object.entries(value)
      .map(([key, each]) => `v[${key}]=${each}`)
      .join('&')
  const delimiter = { spaceDelimited: '%20', pipeDelimited: '%7C' }[style] ?? ','
  const pairs = explode
    ? items.map((item) => (isObject ? item : `v=${item}`))
    : [`v=${items.join(delimiter)}`]
  return style === 'matrix' ? `;${pairs.join(';')}` : pairs.join(place === 'cookie' ? '; ' : '&')
}

const noise = fc
  .array(
    fc.constantFrom(
      ...'v v v a = = & ; , . | [ ] [] % %5B %00 + 1 - " __proto__ constructor prototype length %C3%A9'.split(
        ' ',
      ),
    ),
    { maxLength: 16 },
  )
  .map((tokens) => tokens.join(''))

describe('the parameter decoders', () => {
  for (const form of forms) {
    it(`read back ${JSON.stringify(form)}, and never throw or pollute`, () => {
      for (const [schema, values] of kinds) {
        const check = checkOf({ ...form, schema })
        if (form.style !== 'deepObject' || schema.properties) {
          const roundTrip = fc.property(values, (value) => {
            const req = requestOf(form.in, serialise(value, form))
            assert.equal(check.run(req), undefined)
            assert.deepEqual(req[PART[form.in]].v, value)
          })
          fc.assert(roundTrip, { seed: 4, numRuns: 30 })
        }
        const validate = compiler.compile(schema, '')
        const sound = fc.property(noise, (wire) => {
          const req = requestOf(form.in, wire)
          const refusal = check.run(req)
          if (refusal) assert.equal(refusal.status, 400)
          else assert.equal(validate({ value: req[PART[form.in]].v }, ''), undefined)
          assert.deepEqual([Object.keys(Object.prototype), Object.keys(Object)], [[], []])
        })
        fc.assert(sound, { seed: 5, numRuns: 150 })
      }
    })
  }

  it('give the same answer by the short way as in full', () => {
    const tokens = fc.constantFrom(
      ...'v=1 v=1 v=-2.5 v=true v= v vv=x w=x v=%31 v[]=1 #'.split(' '),
    )
    for (const type of ['string', 'integer', 'number', 'boolean']) {
      const parameters = [{ name: 'v', in: 'query', required: type === 'number', schema: { type } }]
      const [short, full] = [{}, { coerce: true }].map(
        (options) => new RequestCheck(compiler, { parameters }, options),
      )
      const same = fc.property(fc.array(tokens, { maxLength: 3 }), (pairs) => {
        const [first, second] = [short, full].map((each) =>
          each.run(requestOf('query', pairs.join('&'))),
        )
        assert.deepEqual(first, second)
      })
      fc.assert(same, { seed: 8, numRuns: 300 })
    }
  })

  it('read back any cookies, among pieces that are none', () => {
    const cookie = fc.tuple(fc.constantFrom('a', 'b[c]', '__proto__'), fc.string(), fc.boolean())
    const same = fc.property(fc.array(cookie), fc.constantFrom(';', ' ; ', ';;x;'), (all, gap) => {
      const written = all.map(([name, text, isQuoted]) =>
        [`${name}=`, encodeURIComponent(text), ''].join(isQuoted ? '"' : ''),
      )
      const { values, decode } = parseCookies(written.join(gap))
      for (const [name, text] of all) assert.equal(decode(values.get(name).shift()), text)
      assert.deepEqual([...values.values()].flat(), [])
    })
    fc.assert(same, { seed: 7, numRuns: 300 })
  })

  it('split a query string as Node does', () => {
    const same = fc.property(noise, (wire) => {
      const expected = Object.entries(querystring.parse(wire)).filter(
        ([key]) => key !== '__proto__',
      )
      assert.deepEqual(toObject(parseQuery(wire)), Object.fromEntries(expected))
    })
    fc.assert(same, { seed: 6, numRuns: 2000 })
  })
})
