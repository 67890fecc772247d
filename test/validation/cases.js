const { z } = require('zod')
const { object, ref } = require('../support/documents')

const int = { type: 'integer' }
const text = { type: 'string' }
const ints = { type: 'array', items: int }
const texts = { type: 'array', items: text }
const rgb = object({ R: int, G: int })
const FORM = 'application/x-www-form-urlencoded'

const parameter = (place, schema, more) => ({
  parameters: [{ name: 'v', in: place, schema, ...more }],
})
const body = (schema, type = 'application/json', more) => ({
  requestBody: { required: true, content: { [type]: { schema, ...more } } },
})

// An input that passes is paired with what the handler sees under `coerce: true`. One that is
// refused is paired with the path and keyword of its first error.
const inQuery = (name, schema, more, passes, fails = {}) => ({
  name,
  operation: parameter('query', schema, more),
  send: (query) => [`POST /t?${query}`],
  read: (req) => req.query.v,
  passes: Object.entries(passes),
  fails: Object.entries(fails),
})
const inPath = (name, schema, more, passes, fails = {}) => ({
  name,
  route: '/t/:v',
  operation: parameter('path', schema, more),
  send: (value) => [`POST /t/${value}`],
  read: (req) => req.params.v,
  passes: Object.entries(passes),
  fails: Object.entries(fails),
})
const inHeader = (name, schema, more, passes, fails = {}) => ({
  name,
  operation: parameter('header', schema, { name: 'X-V', ...more }),
  send: (value) => ['POST /t', { headers: { 'x-V': value } }],
  read: (req) => req.headers['x-v'],
  passes: Object.entries(passes),
  fails: Object.entries(fails),
})
const inCookie = (name, schema, more, passes, fails = {}) => ({
  name,
  operation: parameter('cookie', schema, more),
  send: (cookie) => ['POST /t', { headers: { cookie } }],
  read: (req) => req.cookies.v,
  passes: Object.entries(passes),
  fails: Object.entries(fails),
})
const inJson = (name, schema, passes, fails, more) => ({
  name,
  operation: body(schema),
  send: (value) => ['POST /t', { body: value }],
  read: (req) => req.body,
  passes: passes.map((each) => [each, each]),
  fails,
  ...more,
})
const inBody = (name, operation, type, passes, fails = {}) => ({
  name,
  operation,
  send: (value) => ['POST /t', { type, body: value }],
  read: (req) => req.body,
  passes: Object.entries(passes),
  fails: Object.entries(fails),
})

const nested = (depth) => (depth === 0 ? 1 : [nested(depth - 1)])
const notInteger = Object.fromEntries(
  ['', '%20', '0x10', '1e3', '1.5', '1%20', 'true', 'null', '9007199254740993x'].map((each) => [
    `v=${each}`,
    '/query/v type',
  ]),
)
const animals = {
  Cat: object({ kind: text, lives: int }, ['kind', 'lives']),
  Dog: object({ kind: text, bark: text }, ['kind', 'bark']),
}

module.exports = [
  inQuery(
    'an integer',
    int,
    { required: true },
    { 'v=7': 7, 'v=-007': -7, '%76=1': 1 },
    { ...notInteger, 'w=1': '/query required', 'v=1&v=2': '/query/v type' },
  ),
  inQuery(
    'a number',
    { type: 'number' },
    {},
    { 'v=1.5': 1.5, 'v=1e3': 1000, 'v=.5': 0.5, '': undefined },
    { 'v=NaN': '/query/v type', 'v=Infinity': '/query/v type', 'v=1e999': '/query/v type' },
  ),
  inQuery(
    'a boolean',
    { type: 'boolean' },
    {},
    { 'v=true': true, 'v=false': false },
    { 'v=1': '/query/v type', 'v=TRUE': '/query/v type', v: '/query/v type' },
  ),
  inQuery(
    'text',
    text,
    {},
    { 'v=007': '007', 'v=a+b%2B': 'a b+', 'v=%E0': '\ufffd', 'v=': '' },
    {
      'v[$ne]=1': '/query/v type',
      'v[]=1': '/query/v type',
      '[v]=1': '/query/v type',
      'v=a&v[x]=1': '/query/v type',
    },
  ),
  inQuery(
    'a nullable integer',
    { type: ['integer', 'null'] },
    {},
    { 'v=': null, 'v=null': null, 'v=0': 0 },
  ),
  inQuery(
    'a word or an integer',
    { oneOf: [{ const: 'all' }, { ...int, minimum: 1 }] },
    {},
    { 'v=all': 'all', 'v=5': 5 },
    { 'v=0': '/query/v const' },
  ),
  inQuery(
    'an enum with no type',
    { enum: [10, 20] },
    {},
    { 'v=10': 10 },
    { 'v=15': '/query/v enum' },
  ),
  inQuery('a default', { ...ints, default: [1] }, {}, { '': [1], 'v=2': [2] }),
  inQuery(
    'allowEmptyValue',
    int,
    { allowEmptyValue: true },
    { 'v=': undefined, 'v=1': 1 },
    { 'v=x': '/query/v type' },
  ),
  inQuery(
    'a name with brackets',
    ints,
    { name: 'v[]', required: true },
    {},
    { 'v[]=x': '/query/v[]/0 type', 'v=1': '/query required' },
  ),
  inQuery(
    'form, exploded array',
    ints,
    {},
    { 'v=1': [1], 'v=1&v=2': [1, 2], 'v[]=1&v[]=2': [1, 2], 'v[1]=2&v[0]=1': [1, 2] },
    { 'v=1,2': '/query/v/0 type', 'v[a]=1': '/query/v type' },
  ),
  inQuery(
    'form array',
    ints,
    { explode: false },
    { 'v=1,2': [1, 2], 'v=1%2C2': [1, 2], 'v=': [] },
    { 'v=1,,2': '/query/v/1 type' },
  ),
  inQuery('form array of text', texts, { explode: false }, { 'v=a%2Cb,c': ['a,b', 'c'] }),
  inQuery(
    'form, exploded object',
    rgb,
    { required: true },
    { 'R=1&G=2&other=x': { R: 1, G: 2 }, 'v[R]=1': { R: 1 } },
    { 'R=x': '/query/v/R type', 'other=1': '/query required', 'v=1': '/query/v type' },
  ),
  inQuery(
    'an exploded object that is spelled both ways',
    object({ R: int, G: int, 'a[b]': int }),
    {},
    { 'R=1&v[G]=2': { R: 1, G: 2 } },
    {
      'R=x&v[G]=1': '/query/v/R type',
      'R=1&v[R]=1': '/query/v/R type',
      '[R]=x': '/query/v style',
      'a[b]=x': '/query/v/a[b] type',
    },
  ),
  inQuery(
    'form, exploded map',
    { type: 'object', additionalProperties: int },
    {},
    { 'a=1&b=2': { a: 1, b: 2 } },
    { 'a=x': '/query/v/a type' },
  ),
  inQuery(
    'form object',
    rgb,
    { explode: false },
    { 'v=R,1,G,2': { R: 1, G: 2 } },
    { 'v=R,1,G': '/query/v style' },
  ),
  inQuery(
    'spaceDelimited',
    ints,
    { style: 'spaceDelimited' },
    { 'v=1%202': [1, 2], 'v=1+2': [1, 2] },
  ),
  inQuery(
    'pipeDelimited object',
    rgb,
    { style: 'pipeDelimited' },
    { 'v=R|1%7CG|2': { R: 1, G: 2 } },
  ),
  inQuery(
    'deepObject',
    object({ a: rgb, ids: ints }),
    { style: 'deepObject' },
    {
      'v[a][R]=1&v[ids]=2': { a: { R: 1 }, ids: [2] },
      'v%5Bids%5D%5B%5D=1': { ids: [1] },
      'v[__proto__][x]=1': {},
    },
    {
      'v[a][R]=x': '/query/v/a/R type',
      'v[a=1': '/query/v style',
      [`v${'[a]'.repeat(65)}=1`]: '/query/v maxDepth',
    },
  ),
  inQuery(
    'JSON content',
    undefined,
    { content: { 'application/json': { schema: rgb } } },
    { 'v={"R":1}': { R: 1 } },
    {
      'v={"R":"1"}': '/query/v/R type',
      'v={': '/query/v contentMediaType',
      'v={}&v={}': '/query/v contentMediaType',
    },
  ),
  inQuery(
    'too many parameters',
    int,
    {},
    { [`${'a&'.repeat(999)}v=1`]: 1 },
    { [`${'a&'.repeat(1000)}v=1`]: '/query maxProperties' },
  ),
  inQuery('a Zod schema', z.number().int().max(5), {}, { 'v=5': 5 }, { 'v=6': '/query/v maximum' }),
  {
    ...inQuery(
      'the whole query string',
      undefined,
      { in: 'querystring', content: { [FORM]: { schema: object({ v: int }, ['v']) } } },
      { 'v=1': 1 },
      { 'w=1': '/query required' },
    ),
    version: '3.2.0',
  },

  inPath('simple', ints, {}, { 1: [1], '1,2': [1, 2] }, { '1,x': '/params/v/1 type' }),
  inPath(
    'escaped commas',
    texts,
    {},
    { 'a%2Cb,c': ['a,b', 'c'], '%252C,%2c%C3%A9': ['%2C', ',é'], 'a,b': ['a', 'b'] },
  ),
  inPath('a list that is escaped whole', ints, {}, { '1%2C2': [1, 2] }),
  inPath(
    'escaped delimiters in an object',
    { type: 'object' },
    { style: 'matrix', explode: true },
    { ';a%3Db=c%3Bd;e=f': { 'a=b': 'c;d', e: 'f' } },
  ),
  inPath('simple object', rgb, {}, { 'R,1,G,2': { R: 1, G: 2 } }),
  inPath(
    'simple, exploded object',
    rgb,
    { explode: true },
    { 'R=1,G=2': { R: 1, G: 2 } },
    { 'R,1': '/params/v style' },
  ),
  inPath('label', int, { style: 'label' }, { '.5': 5 }, { 5: '/params/v style' }),
  inPath('label array', ints, { style: 'label' }, { '.1,2': [1, 2] }),
  inPath('label, exploded array', ints, { style: 'label', explode: true }, { '.1.2': [1, 2] }),
  inPath(
    'label, exploded object',
    rgb,
    { style: 'label', explode: true },
    { '.R=1.G=2': { R: 1, G: 2 } },
  ),
  inPath(
    'matrix',
    text,
    { style: 'matrix' },
    { ';v=a': 'a', ';v': '' },
    { ';w=a': '/params/v style' },
  ),
  inPath('matrix object', rgb, { style: 'matrix' }, { ';v=R,1,G,2': { R: 1, G: 2 } }),
  inPath(
    'matrix, exploded array',
    ints,
    { style: 'matrix', explode: true },
    { ';v=1;v=2': [1, 2] },
  ),
  inPath(
    'matrix, exploded object',
    rgb,
    { style: 'matrix', explode: true },
    { ';R=1;G=2': { R: 1, G: 2 } },
  ),

  inHeader('a header list', ints, {}, { '1, 2,3': [1, 2, 3] }, { x: '/headers/x-v/0 type' }),
  inHeader('a header object', rgb, { explode: true }, { 'R=1,G=2': { R: 1, G: 2 } }),
  inCookie(
    'a cookie',
    int,
    { required: true },
    { 'a=b; v=4': 4, 'v="4"': 4, 'v=1; v=x': 1 },
    { 'vv=4': '/cookies required', 'v=x': '/cookies/v type' },
  ),
  inCookie('a cookie list', ints, { explode: false }, { 'v=1,2': [1, 2] }),
  inCookie('an exploded cookie list', ints, {}, { 'v=1; v=2': [1, 2] }),
  inCookie('an escaped cookie', text, {}, { 'v=a%20b+c': 'a b+c' }),
  {
    ...inCookie('the cookie style', text, { style: 'cookie' }, { 'v=a%20b': 'a%20b' }),
    version: '3.2.0',
  },

  inJson(
    'JSON, never converted',
    object({ n: int, s: text, l: ints }),
    [{ n: 1 }],
    [
      [{ n: '1' }, '/body/n type'],
      [{ s: 1 }, '/body/s type'],
      [{ l: 1 }, '/body/l type'],
      [[], '/body type'],
    ],
  ),
  inJson(
    'names that objects inherit',
    object({ constructor: text, toString: int }, ['constructor']),
    [{ constructor: 'a' }],
    [[{}, '/body required']],
  ),
  inJson('nesting', {}, [nested(64)], [[nested(65), '/body maxDepth']]),
  inJson(
    '3.0 keywords',
    object({
      a: { ...int, nullable: true, maximum: 3, exclusiveMaximum: true },
      b: { nullable: true, allOf: [ref('Cat')] },
      c: text,
    }),
    [{ a: null, b: null }, { a: 2 }],
    [
      [{ a: 3 }, '/body/a exclusiveMaximum'],
      [{ c: null }, '/body/c type'],
    ],
    { version: '3.0.3', schemas: animals },
  ),
  inJson(
    '3.0: nullable enums, and what stands beside a reference',
    object(
      {
        a: { ...text, enum: ['x'], nullable: true },
        b: { ...text, enum: ['x'] },
        c: { ...ref('Maybe'), type: 'object', required: ['other'] },
        d: { ...ref('Cat'), nullable: true },
        e: { ...ref('Cat'), readOnly: true },
      },
      ['e'],
    ),
    [
      { a: null, c: null, d: null },
      { a: 'x', c: {} },
    ],
    [
      [{ a: 'y' }, '/body/a enum'],
      [{ b: null }, '/body/b type'],
      [{ c: { R: 'x' } }, '/body/c/R type'],
    ],
    { version: '3.0.3', schemas: { ...animals, Maybe: { ...rgb, nullable: true } } },
  ),
  inJson(
    '2020-12 keywords',
    {
      $ref: '#/components/schemas/Cat',
      unevaluatedProperties: false,
      dependentRequired: { lives: ['kind'] },
    },
    [{ kind: 'a', lives: 1 }],
    [[{ kind: 'a', lives: 1, x: 1 }, '/body unevaluatedProperties']],
    { schemas: animals },
  ),
  inJson(
    '$defs of its own',
    { ...object({ a: { $ref: '#/$defs/n' }, self: { $ref: '#' } }), $defs: { n: int } },
    [{ self: { a: 1 } }],
    [[{ self: { a: 'x' } }, '/body/self/a type']],
  ),
  inJson(
    'a reference by $id',
    { $ref: 'https://example.test/cat' },
    [{ kind: 'a', lives: 1 }],
    [[{}, '/body required']],
    { schemas: { Cat: { $id: 'https://example.test/cat', ...animals.Cat } } },
  ),
  inJson(
    'formats',
    object({
      a: { ...int, format: 'int32' },
      b: { ...text, format: 'byte' },
      c: { ...text, format: 'date-time' },
      d: { ...text, format: 'made-up' },
    }),
    [{ a: 5, b: 'aGk=', c: '2026-01-02T03:04:05Z', d: 'x' }],
    [
      [{ a: 2 ** 31 }, '/body/a format'],
      [{ b: '!!\naGk=' }, '/body/b format'],
      [{ c: '2026-02-30T00:00:00Z' }, '/body/c format'],
    ],
  ),
  inJson(
    'prices, sets and old patterns',
    object({ a: { multipleOf: 0.01 }, b: { uniqueItems: true }, c: { pattern: '^[\\w\\_]+\\-$' } }),
    [{ a: 19.99, b: [1, '1', { x: 1 }], c: 'a-' }],
    [
      [{ a: 19.991 }, '/body/a multipleOf'],
      [
        {
          b: [
            { x: 1, y: 2 },
            { y: 2, x: 1 },
          ],
        },
        '/body/b uniqueItems',
      ],
    ],
  ),
  inJson(
    'readOnly through allOf',
    { allOf: [ref('Named'), ref('Stamped'), { required: ['at'] }] },
    [{ name: 'a' }, { name: 'a', id: 1 }],
    [
      [{}, '/body required'],
      [{ name: 'a', id: 'x' }, '/body/id type'],
    ],
    {
      schemas: {
        Named: object({ name: text }, ['name', 'id']),
        Id: { ...int, readOnly: true },
        Stamped: object({ id: ref('Id'), at: { readOnly: true } }),
      },
    },
  ),
  inJson(
    'a discriminator with a partial mapping',
    {
      oneOf: [ref('Cat'), ref('Dog')],
      discriminator: { propertyName: 'kind', mapping: { puss: 'Cat' } },
    },
    [
      { kind: 'puss', lives: 1, bark: 'x' },
      { kind: 'Dog', bark: 'x' },
    ],
    [
      [{ kind: 'Dog', bark: 1 }, '/body/bark type'],
      [{ kind: 'Cat', lives: 1 }, '/body/kind enum'],
      [{}, '/body required'],
      [[], '/body type'],
    ],
    { schemas: animals },
  ),
  inJson(
    'a discriminator on constants',
    {
      oneOf: [object({ v: { const: 1 }, a: int }), object({ v: { enum: [2, 3] }, a: text })],
      discriminator: { propertyName: 'v' },
    },
    [
      { v: 1, a: 1 },
      { v: 3, a: 'x' },
    ],
    [[{ v: 2, a: 1 }, '/body/a type']],
  ),
  inJson(
    'a discriminator on a parent',
    ref('Pet'),
    [{ kind: 'Cat', lives: 1 }, { kind: 'Pet' }],
    [
      [{ kind: 'Cat' }, '/body required'],
      [{ kind: 'Eel' }, '/body/kind enum'],
    ],
    {
      schemas: {
        Pet: { ...object({ kind: text }), discriminator: { propertyName: 'kind' } },
        Cat: { allOf: [ref('Pet'), animals.Cat] },
      },
    },
  ),
  inJson(
    'variants that extend their union',
    ref('Pet'),
    [{ kind: 'Cat', lives: 1 }],
    [[{ kind: 'Dog' }, '/body required']],
    {
      schemas: {
        Pet: { oneOf: [ref('Cat'), ref('Dog')], discriminator: { propertyName: 'kind' } },
        Cat: { allOf: [ref('Pet'), animals.Cat] },
        Dog: { allOf: [ref('Pet'), animals.Dog] },
      },
    },
  ),
  inJson(
    'defaultMapping',
    {
      oneOf: [ref('Cat'), ref('Other')],
      discriminator: { propertyName: 'kind', defaultMapping: 'Other' },
    },
    [{ note: 'x' }, { kind: 'Eel', note: 'x' }],
    [
      [{ kind: 'Cat' }, '/body required'],
      [{ note: 1 }, '/body/note type'],
    ],
    { version: '3.2.0', schemas: { ...animals, Other: object({ note: text }) } },
  ),
  inJson(
    'a Zod component',
    ref('User'),
    [{ name: 'a' }],
    [[{ name: '' }, '/body/name minLength']],
    { version: '3.0.3', schemas: { User: z.object({ name: z.string().min(1) }) } },
  ),
  inJson(
    "ajv-keywords and the user's own",
    object({ a: { range: [1, 2] }, b: { 'x-even': true }, c: { format: 'shout' } }),
    [{ a: 1, b: 2, c: 'A' }],
    [
      [{ a: 3 }, '/body/a maximum'],
      [{ b: 1 }, '/body/b x-even'],
      [{ c: 'a' }, '/body/c format'],
    ],
    {
      options: {
        keywords: ['range', { keyword: 'x-even', validate: (_, value) => value % 2 === 0 }],
        formats: { shout: /^[A-Z]+$/ },
      },
    },
  ),
  {
    ...inJson(
      'defaults in a body',
      object({ lines: { type: 'array', items: object({ n: { default: 1 } }) } }),
      [],
      [],
    ),
    passes: [[{ lines: [{}, { n: 2 }] }, { lines: [{ n: 1 }, { n: 2 }] }]],
  },
  {
    ...inJson('a modifying keyword', object({ a: { ...text, transform: ['trim'] } }), [], [], {
      options: { keywords: 'transform' },
    }),
    passes: [[{ a: ' x ' }, { a: 'x' }]],
  },

  inBody(
    'a form',
    body(object({ n: int, on: { type: 'boolean' }, l: ints, o: rgb }), FORM),
    FORM,
    {
      'n=1&on=true&l=2': { n: 1, on: true, l: [2] },
      'o[R]=1&l[]=1': { o: { R: 1 }, l: [1] },
      'o={"R":1}': { o: { R: 1 } },
    },
    { 'n=x': '/body/n type', 'n[a]=1': '/body/n type' },
  ),
  inBody(
    'a form with encodings',
    body(object({ l: ints, o: rgb }), FORM, {
      encoding: { l: { explode: false }, o: { style: 'form' } },
    }),
    FORM,
    { 'l=1,2&R=3': { l: [1, 2], o: { R: 3 } }, 'R=3&o[G]=4': { o: { R: 3, G: 4 } } },
    { 'R=x&o[G]=4': '/body/o/R type', 'R[a]=1': '/body/o/R type' },
  ),
  inBody(
    'text',
    body({ ...int, maximum: 9 }, 'text/*'),
    'TEXT/Plain; charset=utf-8',
    { 5: 5 },
    { 10: '/body maximum' },
  ),
  inBody(
    'bytes',
    body({ ...text, format: 'binary', maxLength: 2 }, 'image/*'),
    'image/png',
    { ab: Buffer.from('ab') },
    { abc: '/body maxLength' },
  ),
  inBody(
    '+json under a range',
    body(rgb, 'application/*+json'),
    'application/ld+json',
    { '{"R":1}': { R: 1 } },
    { '{"R":"1"}': '/body/R type' },
  ),
  inBody(
    'the narrowest media type',
    {
      requestBody: {
        content: { '*/*': { schema: false }, 'Application/JSON; charset=utf-8': { schema: rgb } },
      },
    },
    'application/json',
    { '{}': {} },
  ),
]
