const { EXPRESS_4, itReads } = require('./table')

const APP = `
const express = require('express')
const { success, failure, Reply } = require('./replies')
const { STATUS } = require('./constants')
const createPets = require('./pets')
const app = (module.exports = express().use(express.json()))
const pets = [{ id: 1, name: 'Rex', owner: 'Ann' }]

app.use('/outer', (req, res, next) => (req.query.tenant ? next() : res.status(400).json({ outer: true })))
const inner = express.Router()
inner.get('/before', (req, res) => res.json({ ok: true }))
inner.use((req, res, next) => (req.get('x-version') ? next() : res.status(412).json({ inner: true })))
inner.get('/after', (req, res) => res.json({ ok: true }))
app.use('/outer/inner', inner)
app.get('/outermost', (req, res) => res.json({ ok: true }))

const admin = express()
admin.use((req, res, next) => (req.query.open ? next() : res.sendStatus(423)))
admin.get('/stats', (req, res) => res.json({ count: pets.length }))
app.use('/admin', admin)

const owned = express.Router()
owned.param('pet', (req, res, next, id) => {
  req.pet = pets.find((pet) => pet.id === Number(id))
  if (!req.pet) return res.status(404).json({ error: 'No pet' })
  next()
})
owned.get('/:pet', (req, res) => res.json(req.pet))
owned.get('/:other/plain', (req, res) => res.json({ ok: true }))
app.use('/owned', owned)

app.all('/earlier/:id', (req, res, next) => (req.params.id === '0' ? res.status(410).end() : next()))
app.get('/earlier/:id', (req, res) => res.json({ ok: true }))
app.get('/skips', (req, res, next) => (req.query.long ? next('route') : next()), (req, res) => res.json({ short: true }))
app.get('/skips', (req, res) => res.status(206).json({ long: true }))

const guard = express.Router()
guard.use((req, res, next) => (req.query.pass ? next() : res.status(402).json({ pay: true })))
app.get('/guarded', guard, (req, res) => res.json({ ok: true }))
app.use('/paid', guard)
app.get('/paid/thing', (req, res) => res.json({ ok: true }))

const OPEN = ['/where/open', '/where/login']
app.use((req, res, next) => {
  if (!req.path.startsWith('/where') || OPEN.includes(req.path) || /^\\/where\\/public\\//.test(req.url)) return next()
  if (!req.query.pass) return res.status(402).end()
  next()
})
for (const name of ['open', 'closed', 'public/a']) app.get('/where/' + name, (req, res) => res.json({ ok: true }))
app.use('/when', (req, res, next) => {
  if (req.method === 'OPTIONS') return res.sendStatus(204)
  if (['POST', 'PUT'].indexOf(req.method) !== -1 && !req.is('json')) return res.status(415).end()
  switch (req.method.toLowerCase()) {
    case 'delete': if (!req.query.sure) return res.status(428).end()
  }
  next()
})
app.route('/when').get((req, res) => res.json({ ok: true })).post((req, res) => res.status(201).end()).delete((req, res) => res.status(204).end())
const unless = (path, middleware) => (req, res, next) => (req.path === path ? next() : middleware(req, res, next))
app.use('/unless', unless('/free', (req, res, next) => (req.query.pass ? next() : res.status(402).end())))
app.get('/unless/free', (req, res) => res.end())
app.get('/unless/:id', (req, res) => res.end())

app.use('/pets', createPets({ store: require('./store') }))

app.get('/status/constant', (req, res) => res.status(STATUS.ACCEPTED).json({ ok: true }))
app.get('/status/ternary', (req, res) => res.status(req.query.made ? 201 : 200).json({ ok: true }))
app.get('/status/property', (req, res) => { res.statusCode = 202; res.json({ ok: true }) })
app.get('/status/helper', (req, res) => (req.query.id ? success(res, { id: 1 }) : failure(res, 'No id', 422)))
app.get('/status/class', (req, res) => new Reply(201, { id: 1 }).send(res))
function rename(name) {
  if (!name) return { status: 400, body: { error: 'No name' } }
  if (pets.some((pet) => pet.name === name)) return { status: 409, body: { taken: true } }
  return { status: 200, body: { done: true } }
}
app.put('/status/result', (req, res) => { const { status, body } = rename(req.query.name); res.status(status).json(body) })
const check = (id) => (id ? [null, { id: 1 }] : [{ code: 422, reason: 'No id' }])
app.get('/status/pair', (req, res) => {
  const [error, found] = check(req.query.id)
  if (error) return res.status(error.code).json({ reason: error.reason })
  res.json(found)
})
app.response.created = function (data) { return this.status(201).json({ data }) }
app.get('/status/prototype', (req, res) => res.created({ id: 1 }))
app.use('/status/added', (req, res, next) => {
  res.fail = (code, why) => res.status(code).json({ why })
  next()
})
app.get('/status/added', (req, res) => (req.query.id ? res.json({ id: 1 }) : res.fail(404, 'None')))

const register = async ({ name }) => (name ? { success: true, user: { id: 1 } } : { success: false, error: 'No name' })
app.post('/result/flag', async (req, res) => {
  const outcome = await register(req.body)
  if (!outcome.success) return res.status(400).json(outcome)
  res.status(201).json(outcome)
})
const look = (id) => (id ? { data: { id: 1 } } : { error: 'None' })
app.get('/result/error', (req, res) => {
  const found = look(req.query.id)
  if (found.error) return res.status(404).json(found)
  res.json(found)
})
const orError = (id) => (id ? { id: 1 } : new Error('None'))
app.get('/result/returned', (req, res) => {
  const found = orError(req.query.id)
  return found instanceof Error ? res.status(404).json({ message: found.message }) : res.json(found)
})
const to = (promise) => promise.then((data) => [null, data]).catch((error) => [error])
app.get('/result/to', async (req, res) => {
  const [error, pet] = await to(req.query.id ? Promise.resolve({ id: 1 }) : Promise.reject(new Error('None')))
  if (error) return res.status(404).json({ message: error.message })
  res.json(pet)
})
app.get('/result/variables', (req, res) => {
  let status = 200
  let body = { id: 1 }
  if (!req.query.id) { status = 404; body = { error: 'None' } }
  res.status(status).json(body)
})
app.get('/result/filled', (req, res) => {
  const reply = { error: false }
  if (req.query.id) reply.data = { id: 1 }
  else { reply.error = true; reply.message = 'None'; res.status(404) }
  res.json(reply)
})
const series = (...steps) => (req, res, next) => {
  const run = (at) => (at === steps.length ? next() : steps[at](req, res, (error) => (error ? next(error) : run(at + 1))))
  run(0)
}
const needs = (name, status) => (req, res, next) => (req.query[name] ? next() : res.sendStatus(status))
app.get('/composed', series(needs('a', 400), needs('b', 422)), (req, res) => res.end())
app.get('/handed-on', (req, res, next) => { res.locals.data = { id: 1 }; res.status(202); next() })
app.use('/handed-on', (req, res) => res.json({ data: res.locals.data }))

app.get('/built/spread', (req, res) => res.json({ ...pets[0], adopted: false }))
app.get('/built/mapped', (req, res) => res.json(pets.map(({ id, name }) => ({ id, label: name.toUpperCase() }))))
app.get('/built/rest', (req, res) => { const { owner, ...rest } = pets[0]; res.json(rest) })
app.get('/built/deleted', (req, res) => { const copy = Object.assign({}, pets[0]); delete copy.owner; res.json(copy) })
app.get('/built/steps', (req, res) => {
  const page = { items: [] }
  for (const pet of pets) page.items.push({ id: pet.id })
  if (req.query.count) page.count = pets.length
  res.json({ ...page, ...(req.query.at && { at: new Date() }) })
})
app.get('/built/reduced', (req, res) => res.json(['id', 'name'].reduce((all, key) => ({ ...all, [key]: pets[0][key] }), {})))
app.get('/built/all', async (req, res) => {
  const [first, total] = await Promise.all([Promise.resolve({ id: 1 }), (async () => 2)()])
  res.json({ first, total })
})
app.use('/built/locals', (req, res, next) => { res.locals.page = { size: 10 }; next() })
app.get('/built/locals', (req, res) => res.json(res.locals.page))
app.get('/built/later', (req, res) => { setTimeout(() => res.status(202).json({ late: true }), 1) })
app.use('/wrapped', (req, res, next) => {
  const json = res.json.bind(res)
  res.json = (data) => json({ data })
  next()
})
app.get('/wrapped', (req, res) => res.json({ id: 1 }))
`

const FILES = {
  'app.js': APP,
  'constants.js': 'exports.STATUS = Object.freeze({ OK: 200, ACCEPTED: 202 })',
  'replies.js': `
    exports.success = (res, data, status = 200) => res.status(status).json({ success: true, data })
    exports.failure = (res, message, status = 500) => res.status(status).json({ success: false, message })
    exports.Reply = class {
      constructor(status, data) { this.status = status; this.data = data }
      send(res) { return res.status(this.status).json(this) }
    }`,
  'store.js': `
    const rows = new Map([['1', { id: '1', age: 3 }]])
    function Store() {}
    Store.prototype.find = function (id, done) {
      process.nextTick(() => (rows.has(id) ? done(null, rows.get(id)) : done({ missing: true })))
    }
    Store.prototype.all = () => Promise.resolve([...rows.values()])
    module.exports = new Store()`,
  'pets.js': `
    module.exports = ({ store }) => require('express').Router()
      .get('/', (req, res, next) => store.all().then((pets) => ({ pets })).then((page) => res.json(page)).catch(next))
      .get('/:id', function (req, res) {
        store.find(req.params.id, function (err, pet) {
          if (err) return res.status(404).send(err)
          res.send(pet)
        })
      })`,
}

const OK = '200 {ok:boolean}'
const PET = '{id:number,name:string,owner:string}'
const TABLE = {
  'GET /outer/inner/before': [`query tenant:string; ${OK}; 400 {outer:boolean}`, 400],
  'GET /outer/inner/after': [
    `query tenant:string; header x-version:string; ${OK}; 400 {outer:boolean}; 412 {inner:boolean}`,
    [412, { url: '/outer/inner/after?tenant=a' }],
  ],
  'GET /outermost': [OK, 200],
  'GET /admin/stats': ['query open:string; 200 {count:integer}; 423', 423],
  'GET /owned/{pet}': [
    `path pet:number; 200 ${PET}; 404 {error:string}`,
    200,
    [404, { url: '/owned/2' }],
  ],
  'GET /owned/{other}/plain': [`path other:string; ${OK}`, 200],
  'GET /earlier/{id}': [`path id:string; ${OK}; 410`, 200, [410, { url: '/earlier/0' }]],
  'GET /skips': [
    'query long?:string; 200 {short:boolean}; 206 {long:boolean}',
    200,
    [206, { url: '/skips?long=1' }],
  ],
  'GET /guarded': [`query pass:string; ${OK}; 402 {pay:boolean}`, 402],
  'GET /paid/thing': [`query pass:string; ${OK}; 402 {pay:boolean}`, 402],
  'GET /where/open': [OK, 200],
  'GET /where/public/a': [OK, 200],
  'GET /where/closed': [`query pass:string; ${OK}; 402`, 402],
  'GET /when': [OK, 200],
  'POST /when': ['201; 415', 415],
  'DELETE /when': ['query sure:string; 204; 428', 428],
  'GET /unless/free': ['200', 200],
  'GET /unless/{id}': ['path id:string; query pass:string; 200; 402', 402],
  'GET /pets': ['200 {pets:{id:string,age:number}[]}', 200],
  'GET /pets/{id}': [
    'path id:string; 200 {id:string,age:number}; 404 {missing:boolean}',
    200,
    [404, { url: '/pets/2' }],
  ],
  'GET /status/constant': ['202 {ok:boolean}', 202],
  'GET /status/ternary': [`query made?:string; ${OK}; 201 {ok:boolean}`, 200],
  'GET /status/property': ['202 {ok:boolean}', 202],
  'GET /status/helper': [
    'query id:string; 200 {success:boolean,data:{id:number}}; 422 {success:boolean,message:string}',
    422,
  ],
  'GET /status/class': ['201 {status:number,data:{id:number}}', 201],
  'PUT /status/result': [
    'query name:string; 200 {done:boolean}; 400 {error:string}; 409 {taken:boolean}',
    400,
    [409, { url: '/status/result?name=Rex' }],
  ],
  'GET /status/pair': ['query id?:string; 200 {id:number}; 422 {reason:string}', 422],
  'GET /status/prototype': ['201 {data:{id:number}}', 201],
  'GET /status/added': ['query id:string; 200 {id:number}; 404 {why:string}', 404],
  'POST /result/flag': [
    'body {name:any}; 201 {success:boolean,user:{id:number}}; 400 {success:boolean,error:string}',
    [400, { body: {} }],
  ],
  'GET /result/error': ['query id:string; 200 {data:{id:number}}; 404 {error:string}', 404],
  'GET /result/returned': ['query id?:string; 200 {id:number}; 404 {message:string}', 404],
  'GET /result/to': ['query id?:string; 200 {id:number}; 404 {message:string}', 404],
  'GET /result/variables': ['query id:string; 200 {id:number}; 404 {error:string}', 404],
  'GET /result/filled': [
    'query id:string; 200 {error:boolean,data:{id:number}}; 404 {error:boolean,message:string}',
    404,
  ],
  'GET /composed': [
    'query a?:string; query b?:string; 200; 400; 422',
    400,
    [422, { url: '/composed?a=1' }],
  ],
  'GET /handed-on': ['202 {data:{id:number}}', 202],
  'GET /built/spread': ['200 {id:number,name:string,owner:string,adopted:boolean}', 200],
  'GET /built/mapped': ['200 {id?:number,label:string}[]', 200],
  'GET /built/rest': ['200 {id:number,name:string}', 200],
  'GET /built/deleted': ['200 {id:number,name:string}', 200],
  'GET /built/steps': [
    'query count?:string; query at?:string; 200 {items:{id?:number}[],count?:integer,at?:date-time}',
    200,
    [200, { url: '/built/steps?count=1&at=1' }],
  ],
  'GET /built/reduced': ['200 {id:number,name:string}', 200],
  'GET /built/all': ['200 {first:{id:number},total:number}', 200],
  'GET /built/locals': ['200 {size:number}', 200],
  'GET /built/later': ['202 {late:boolean}', 202],
  'GET /wrapped': ['200 {data:{id:number}}', 200],
}

describe('the whole path, in Express 4', () => {
  itReads(FILES, EXPRESS_4, TABLE)
})

describe('the whole path, in TypeScript', () => {
  const source = `
import express, { Router, type NextFunction, type Request, type RequestHandler, type Response } from 'express'
enum Status { Ok = 200, Created, NotFound = 404, Conflict = 409 }
interface Cat { id: number; lives: number }
interface Dog { id: number; breed?: string }
type Result<T> = { ok: true; value: T } | { ok: false; status: Status; error: string }
declare global { namespace Express { interface Response { accepted(job: string): void } } }

class Repository<T extends { id: number }> {
  private rows: T[] = []
  async all(): Promise<T[]> { return this.rows }
  async find(id: number): Promise<T | undefined> { return this.rows.find((row) => row.id === id) }
  async add(row: T): Promise<Result<T>> {
    if (await this.find(row.id)) return { ok: false, status: Status.Conflict, error: 'Taken' }
    this.rows.push(row)
    return { ok: true, value: row }
  }
}
const wrap = (run: (req: Request, res: Response) => Promise<unknown>): RequestHandler => (req, res, next) => { run(req, res).catch(next) }
export abstract class Controller<T extends { id: number }> {
  readonly router = Router()
  protected abstract readonly missing: Status
  constructor(protected readonly repository: Repository<T>) {
    this.router.get('/', this.list.bind(this))
    this.router.get('/:id', wrap(this.one))
    this.router.post('/', (req, res) => this.create(req, res))
  }
  async list(_req: Request, res: Response) { res.json(await this.repository.all()) }
  one = async (req: Request, res: Response) => {
    const row = await this.repository.find(Number(req.params.id))
    return row ? res.json(row) : res.status(this.missing).json({ error: 'None' })
  }
  async create(req: Request, res: Response) {
    const result = await this.repository.add(req.body as T)
    if (!result.ok) return void res.status(result.status).json({ error: result.error })
    res.status(Status.Created).json(result.value)
  }
}
class Cats extends Controller<Cat> { protected missing = Status.NotFound }
class Dogs extends Controller<Dog> {
  protected missing = 410
  override async list(_req: Request, res: Response) { res.json({ dogs: await this.repository.all() }) }
}

abstract class ApiResponse {
  constructor(protected status: Status, protected message: string) {}
  send(res: Response) { const { status, ...body } = this as any; return res.status(status).json(body) }
}
class Success<T> extends ApiResponse { constructor(private data: T) { super(Status.Ok, 'Done') } }
class Missing extends ApiResponse { constructor(message = 'None') { super(Status.NotFound, message) } }
class Outcome<T> {
  private constructor(readonly success: boolean, readonly payload: T, readonly statusCode: number) {}
  static success<T>(payload: T, statusCode: number = Status.Ok) { return new Outcome(true, payload, statusCode) }
  static failure(statusCode: number) { return new Outcome(false, null, statusCode) }
}
const lookUp = async (id: unknown): Promise<Outcome<Cat | null>> => (id ? Outcome.success<Cat>({ id: 1, lives: 9 }) : Outcome.failure(Status.NotFound))

express.response.accepted = function (this: Response, job: string) { this.status(202).json({ job }) }
const app = express().use(express.json())
app.use('/cats', new Cats(new Repository()).router)
app.use('/dogs', new Dogs(new Repository()).router)
app.get('/class', (req, res) => { (req.query.id ? new Success({ id: 1 }) : new Missing()).send(res) })
app.get('/outcome', async (req, res) => { const outcome = await lookUp(req.query.id); res.status(outcome.statusCode).send(outcome) })
app.post('/jobs', (_req, res) => res.accepted('a'))
const table: { method: 'get' | 'put'; path: string; action: (req: Request) => unknown }[] = [
  { method: 'get', path: '/table', action: () => ({ read: true }) },
  { method: 'put', path: '/table', action: async () => ({ written: 1 }) },
]
table.forEach(({ method, path, action }) => app[method](path, async (req: Request, res: Response, next: NextFunction) => {
  try { res.json(await action(req)) } catch (error) { next(error) }
}))
export default app`
  const cat = { body: { id: 1, lives: 9 } }
  itReads(
    { 'app.ts': source },
    {},
    {
      'POST /cats': ['body Cat; 201 Cat; 409 {error:string}', [201, cat], [409, cat]],
      'GET /cats': ['200 Cat[]', 200],
      'GET /cats/{id}': ['path id:number; 200 Cat; 404 {error:string}', 200],
      'POST /dogs': ['body Dog; 201 Dog; 409 {error:string}', [201, { body: { id: 2 } }]],
      'GET /dogs': ['200 {dogs:Dog[]}', 200],
      'GET /dogs/{id}': ['path id:number; 200 Dog; 410 {error:string}', 410],
      'GET /class': [
        'query id:string; 200 {message:string,data:{id:number}}; 404 {message:string}',
        404,
        [200, { url: '/class?id=1' }],
      ],
      'GET /outcome': [
        'query id:string; 200 Outcome_Cat; 404 Outcome_null',
        404,
        [200, { url: '/outcome?id=1' }],
      ],
      'POST /jobs': ['202 {job:string}', 202],
      'GET /table': ['200 {read:boolean}', 200],
      'PUT /table': ['200 {written:number}', 200],
    },
  )
})
