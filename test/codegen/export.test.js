const assert = require('node:assert/strict')
const path = require('node:path')
const { generate, generateOpenAPISpec, parseSchema } = require('routebook/typescript')
const { assertValid } = require('../support/documents')
const { warningsOf } = require('../support/warnings')
const { briefOperation, specOf, typedProject } = require('../support/typed')

const table = ({ paths }) =>
  Object.fromEntries(
    Object.entries(paths).flatMap(([key, item]) =>
      Object.entries(item).map(([method, each]) => [`${method} ${key}`, briefOperation(each)]),
    ),
  )
const MODEL = 'interface User { id: number } interface Fault { why: string }'
const EXPECTED = {
  'get /categories': 'query page?:number; 200 User[]',
  'post /categories': 'body User; 200 User; 400 Fault',
  'delete /categories/{categoryId}': 'path categoryId:string; 204',
  'put /categories/{categoryId}/user-photos/{userPhotoId}':
    'path categoryId:string; path userPhotoId:string; query to:string; body multipart/form-data {file:binary}; 200 User',
}
const nested = (from) => `import type { Endpoint, EndpointFull, EndpointWithQuery } from '${from}'
  ${MODEL}
  export type ApiSchema = { categories: {
    $get: EndpointWithQuery<User[], { page?: number }>
    $post: Endpoint<User, User, Fault>
    _: { $delete: Endpoint<void>; 'user-photos': { _: { $put: EndpointFull<{ data: User; formData: { file: Blob }; query: { to: string } }> } } }
  } }`
const flat = `${MODEL}
  export type ApiSchema = {
    categories: { GET: { data: User[]; query: { page?: number } }; POST: { data: User; body: User; error: Fault } }
    'categories/:categoryId': { DELETE: { data: void } }
    'categories/:categoryId/user-photos/:userPhotoId': { PUT: { data: User; body: { file: File }; query: { to: string } } }
  }`

describe('routebook export', () => {
  for (const [name, source] of Object.entries({
    'the flat form': flat,
    'the nested form': nested('routebook/markers'),
    'the nested form with enlace not installed': nested('enlace-core'),
  })) {
    it(`reads ${name}`, async () => {
      const { endpoints, schemas } = parseSchema(
        path.join(typedProject({ 'schema.ts': source }).folder, 'schema.ts'),
      )
      const document = generateOpenAPISpec(endpoints, schemas)
      assert.deepEqual(table(document), EXPECTED)
      await assertValid(document)
    })
  }

  const exported = (source, files) => {
    const { folder } = typedProject({ 'schema.ts': source, ...files })
    const { endpoints, schemas } = parseSchema(path.join(folder, 'schema.ts'))
    return generateOpenAPISpec(endpoints, schemas)
  }

  it('reads the short forms, with no types of the DOM or of Node', async () => {
    const rows = [
      ['GET: string[]', '200 string[]'],
      ['GET: User', '200 User'],
      ['GET: User | null', '200 User|null'],
      ['GET: boolean', '200 boolean'],
      ['GET: void', '204'],
      ['GET: {}', '204'],
      ['GET: { id: number; body: string }', '200 {id:number,body:string}'],
      ['GET: { events: User[] }', '200 {events:User[]}'],
      ['GET: { data: User[]; total: number }', '200 {data:User[],total:number}'],
      ['$get: { data: User; query: string; n: 1 }', '200 {data:User,query:string,n:1}'],
      ['$get: { data: User; error: Fault }', '200 User; 400 Fault'],
      ['$get: { error: string }', '200 {error:string}'],
      ['$get: Aliased', 'query q:string; 200 User'],
      ['POST: { body: User | undefined }', 'body User; 204'],
      ['GET: { data: void; query?: { q: string } }', 'query q?:string; 204'],
      ['GET: { data: void; headers: { h: string } | undefined }', 'header h?:string; 204'],
      [
        'GET: { events: { message: { data: string }; joined: { data: User } } }',
        '200 text/event-stream {event?:message,data:string}|{event:joined,data:User}',
      ],
      [
        '$post: EndpointWithFormData<User, { file: Blob | File }>',
        'body multipart/form-data {file:binary}; 200 User',
      ],
    ]
    const document = exported(
      `import { EndpointWithQuery as Queried, EndpointWithFormData } from 'enlace-core'
      ${MODEL}
      type Aliased = Queried<User, { q: string }>
      export type ApiSchema = { ${rows.map(([row], index) => `p${index}: { ${row} }`).join('\n')} }`,
      { 'tsconfig.json': { compilerOptions: { lib: ['es2022'], types: [] } } },
    )
    assert.deepEqual(
      Object.values(table(document)).map((each, index) => [rows[index][0], each]),
      rows,
    )
    assert.equal(document.paths['/p13'].post.requestBody.required, false)
    await assertValid(document)
  })

  it('warns of what it leaves out', async () => {
    const warnings = await warningsOf(() =>
      exported(`export type ApiSchema = { a: {
        /**
         * @security token
         * @response soon
         * @openapi [1]
         */
        GET: {
          /** @schema {"$ref":"Gone"} */
          data: Missing
          query: { q: string }
          heders: { h: string }
        }
      } }`),
    )
    const text = warnings.map(({ message }) => message).join('\n')
    for (const cause of ['"token"', '"soon"', '@openapi needs', '"Gone"', 'Missing', 'heders'])
      assert.ok(text.includes(cause), `${cause} is not in: ${text}`)
  })

  it('takes its flags, and names the types that there are', async () => {
    const project = typedProject({
      'schema.ts': Buffer.from(`\ufeff${flat.replace('ApiSchema', 'Mine')}`, 'utf16le'),
    })
    await project.cli(
      'export',
      '-s',
      'schema.ts',
      '-t',
      'Mine',
      '-o',
      'a.json',
      '--title',
      'T',
      '--version',
      '2',
      '--base-url',
      'https://api.example.test',
      '--openapi-version',
      '3.0.0',
    )
    const { openapi, info, servers } = JSON.parse(project.read('a.json'))
    assert.deepEqual(
      [openapi, info, servers],
      ['3.0.0', { title: 'T', version: '2' }, [{ url: 'https://api.example.test' }]],
    )
    assert.match(
      (await project.cli('export', '-s', 'schema.ts')).stderr,
      /no type ApiSchema.*User, Fault, Mine/,
    )
  })
})

describe("Lil' Schemy's markers", () => {
  const app = `import express from 'express'
    import { LilPath, LilResponse, type LilBodyParam, type LilHeader, type LilQueryParam, type LilRequiredProp, type LilRouteParam, type LilSub } from 'routebook/markers'
    interface User { name?: LilRequiredProp<string>; photo?: LilSub<Map<string, 1>, number> }
    interface Query { since: LilQueryParam<string, true, 'date'>; page: LilQueryParam<number> }
    export const app = express()
    app.put('/users/:id', LilPath((req: express.Request, res: express.Response) => {
      const id = req.params.id as unknown as LilRouteParam<number, true, 'int32'>
      const key = req.get('x-key') as LilHeader<string>
      const query = req.query as unknown as Query
      const user = req.body as LilBodyParam<User>
      res.status(201).json(LilResponse(user, { statusCode: 201, description: 'Replaced' }))
    }, { method: 'PUT', path: '/users/{id}', tags: ['users'] }))`
  const check = (document) => {
    const { put } = document.paths['/users/{id}']
    assert.deepEqual(briefOperation(put).split('; ').sort(), [
      '201 User',
      'body User',
      'header x-key:string',
      'path id:int32',
      'query page?:number',
      'query since:date',
    ])
    assert.deepEqual([put.tags, put.responses[201].description], [['users'], 'Replaced'])
    assert.deepEqual(document.components.schemas.User, {
      type: 'object',
      properties: { name: { type: 'string' }, photo: { type: 'number' } },
      required: ['name'],
    })
  }

  it('are read by init and generate', async () => {
    const project = typedProject({ 'src/app.ts': app })
    assert.match((await project.cli('generate')).stderr, /routebook init/)
    assert.deepEqual(
      [
        (await project.cli('init')).code,
        (await project.cli('init')).code,
        (await project.cli('generate')).code,
      ],
      [0, 2, 0],
    )
    check(JSON.parse(project.read('openapi.json')))
    const base = { info: { title: 'Mine' }, paths: { '/users/{id}': { put: { summary: 'Wins' } } } }
    const { schema, filepath } = generate(project.folder, {
      openApi: { base, entry: ['./src/**/*.ts'] },
    }).openApi
    check(JSON.parse(schema))
    assert.deepEqual(
      [filepath, JSON.parse(schema).info, JSON.parse(schema).paths['/users/{id}'].put.summary],
      [undefined, { title: 'Mine', version: '1.0.0' }, 'Wins'],
    )
  })

  it('count in a running app, and load nothing', async () => {
    const project = typedProject({ 'app.ts': app })
    check((await specOf(project, 'app.ts')).document)
    assert.equal(
      (
        await project.node([
          '-p',
          "require('routebook/markers'); Object.keys(require.cache).length + ''",
        ])
      ).stdout,
      '1\n',
    )
  })
})
