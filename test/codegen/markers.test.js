const assert = require('node:assert/strict')
const { generate } = require('routebook/typescript')
const { typedProject, briefOperation } = require('../support/typed')

const RESPONSES = [
  ['cat', 'Cat'],
  ['copy', 'Cat'],
  ['{} as LilSub<object, Cat>', 'Cat'],
  ['await find()', 'Cat'],
  ['inferred()', 'Cat'],
  ['home.cat', 'Cat'],
  ['taken', 'Cat'],
  ['aliased', 'Cat[]'],
  ['cats', 'Cat[]'],
  ['cats[0]', 'Cat'],
  ['[cat, ...cats]', 'Cat[]'],
  ['maybe', 'Cat|null'],
  // Without the markers' package the type is `any`, which no test narrows.
  ['maybe ? maybe : cat', 'Cat', 'Cat|null'],
  ['Date.now() ? cat : 1', 'Cat|number'],
  ['{ cat, more: { cats }, count: 1 }', '{cat:Cat,more:{cats:Cat[]},count:number}'],
  ['req.body', 'Cat'],
  ['endless()', 'number'],
]

const routes = (from) => `
  import { LilPath, LilResponse, type LilBodyParam, type LilQueryParam, type LilSub } from '${from}'
  interface Cat { name: string }
  type Shown<T> = LilSub<unknown, T[]>
  type Yes = true
  const XML = 'application/xml'
  declare const cat: LilSub<unknown, Cat>, cats: LilSub<object, Cat>[], aliased: Shown<Cat>
  declare const maybe: LilSub<object, Cat> | null, home: { cat: LilSub<object, Cat> }
  declare function find(): Promise<LilSub<object, Cat>>
  function inferred() { return cat }
  function endless(): number { return endless() }
  const copy = cat, { cat: taken } = home
  LilPath(async (req: { body: LilBodyParam<LilSub<object, Cat>>; n: LilQueryParam<LilSub<string, number>, Yes> }) => {
    ${RESPONSES.map(([code], index) => `LilResponse(${code}, { statusCode: ${210 + index}, description: '' })`).join('\n')}
    LilResponse<LilSub<object, Cat>>({}, { statusCode: 400, description: '' })
  }, { method: 'POST', path: '/subs' })
  LilPath((req: { body: LilBodyParam<{ photo: Uint8Array }, false, 'multipart/form-data' | 'application/cbor'> }) => {
    LilResponse(cat, { statusCode: 200, description: 'A cat', example: 'Tom' })
    LilResponse('<a/>', { statusCode: 200, description: 'A cat', mediaType: XML })
    LilResponse(null, { statusCode: 201, description: 'Bytes', mediaType: 'image/png' })
    LilResponse(null, { statusCode: 204, description: 'Nothing' })
  }, { method: 'POST', path: '/media' })`

describe('generate', () => {
  for (const from of ['routebook/markers', 'a-package-that-is-not-installed']) {
    it(`follows LilSub and media types, with markers from ${from}`, () => {
      const { folder } = typedProject({ 'routes.ts': routes(from) })
      const { paths } = JSON.parse(
        generate(folder, { openApi: { entry: ['*.ts'] } }).openApi.schema,
      )
      assert.deepEqual(briefOperation(paths['/subs'].post).split('; '), [
        'query n:number',
        'body Cat',
        ...RESPONSES.map(
          ([, type, alone = type], index) =>
            `${210 + index} ${from === 'routebook/markers' ? type : alone}`,
        ),
        '400 Cat',
      ])
      const { post } = paths['/media']
      assert.deepEqual(briefOperation(post).split('; '), [
        'body multipart/form-data {photo:binary} or application/cbor {photo:binary}',
        '200 Cat or application/xml string',
        '201 image/png any',
        '204',
      ])
      assert.deepEqual(
        [post.requestBody.required, post.responses[200].content['application/json'].examples],
        [false, { Tom: { $ref: '#/components/examples/Tom' } }],
      )
    })
  }

  it('takes --cwd before the command, and a config of any kind without its extension', async () => {
    const options = (name) => `{ openApi: { entry: ['./a.ts'], output: '../made/${name}.json' } }`
    const project = typedProject({
      'api/a.ts': "LilPath(() => {}, { method: 'GET', path: '/' })",
      'api/other.cjs': `module.exports = ${options('other')}`,
      'api/schemy-config.ts': `export default ${options('usual')} satisfies object`,
    })
    const results = await Promise.all([
      project.cli('--cwd', 'api', 'generate'),
      project.cli('--cwd=api', 'generate', '-c', 'other'),
      project.cli('--cwd', 'api', 'init'),
      project.cli('--cwd', 'nowhere', 'generate'),
    ])
    assert.deepEqual(
      results.map(({ code }) => code),
      [0, 0, 2, 2],
    )
    assert.match(results[2].stderr, /schemy-config.ts already exists/)
    assert.match(results[3].stderr, /--cwd is nowhere/)
    for (const name of ['usual', 'other'])
      assert.ok(JSON.parse(project.read(`made/${name}.json`)).paths['/'].get)
  })
})
