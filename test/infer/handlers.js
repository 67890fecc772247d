// Each case registers a route at PATH, and is paired with all that its operation must say.
const shared = `
import express, { Router, type NextFunction, type Request, type RequestHandler, type Response } from 'express'
import createError, { Conflict } from 'http-errors'
import multer from 'multer'
import { createReadStream } from 'node:fs'
import { z } from 'zod'
import catchAsync from 'catch-async'
import imported, * as controllers from './controllers'
import { pet, Status, type Pet, type NewPet } from './model'

export const app = express()
app.use(express.json())
const maybe = Math.random() > 2
const wrap = (fn: (req: any, res: any, next: any) => unknown): RequestHandler => (req, res, next) => { Promise.resolve(fn(req, res, next)).catch(next) }
function reply<T>(res: Response, data: T, status = 200) { res.status(status).json({ data }) }
function loose(res: Response, status: number, data?: any) { if (!data) return res.sendStatus(status); res.status(status).json({ ok: 'yes', data }) }
class AppError extends Error { constructor(message: string, public statusCode = 500) { super(message) } }
class Gone extends AppError { constructor() { super('gone', Status.Gone) } }
const service = { find(id: string): Pet { if (!id) throw new createError.NotFound(); return pet }, save: (given: NewPet) => pet }
const validate = (schema: z.ZodType) => (req: Request, res: Response, next: NextFunction) => { if (schema.safeParse(req.body).success) next(); else res.sendStatus(422) }
`

const files = {
  'model.ts': `export interface Pet { id: number; name: string }
    export type NewPet = Omit<Pet, 'id'>
    export enum Status { Created = 201, Gone = 410 }
    export const pet: Pet = { id: 1, name: 'a' }
    export const broken: number = 'an error elsewhere in the project'`,
  'controllers.ts': `import type { Request, Response } from 'express'
    import { pet } from './model'
    /**
     * Show a pet.
     *
     * It may be asleep.
     * @tag pets
     * @operationId showPet
     * @deprecated
     */
    export const show = (req: Request, res: Response) => { res.json(pet) }
    export default function (req: Request, res: Response) { res.status(202).json([pet]) }
    export class Base { list(req: Request, res: Response) { res.sendStatus(501) } mount(app: any, path: string) { app.get(path, this.list.bind(this)) } }
    export class Pets extends Base { list(req: Request, res: Response) { this.answer(res) } private answer(res: Response) { res.json([pet]) } one = (req: Request, res: Response) => { res.json(pet) } }`,
  'node_modules/catch-async/index.js':
    'module.exports = (fn) => function (req, res, next) { return fn(req, res, next) }',
  'node_modules/catch-async/index.d.ts':
    "declare function wrap(fn: import('express').RequestHandler): import('express').RequestHandler\nexport = wrap",
}

const get = (body) => `app.get(PATH, (req, res, next) => { ${body} })`
const post = (body) => `app.post(PATH, (req, res) => { ${body}; res.sendStatus(204) })`

const cases = {
  'a namespace import': ['app.get(PATH, controllers.show)', '200 Pet'],
  'a default import': ['app.get(PATH, imported)', '202 Pet[]'],
  'a bound method': [
    'const c = new controllers.Pets(); app.get(PATH, c.list.bind(c))',
    '200 Pet[]',
  ],
  'a class property': ['const { one } = new controllers.Pets(); app.get(PATH, one)', '200 Pet'],
  'an overridden method': ['new controllers.Pets().mount(app, PATH)', '200 Pet[]'],
  'a chain with all()': [
    'app.route(PATH).all((req, res, next) => maybe ? next() : res.sendStatus(403)).put(imported).get(controllers.show)',
    '200 Pet; 403',
  ],
  'arrays and spreads': [
    'const guards = [(req: Request, res: Response) => { res.sendStatus(401) }]; app.get(PATH, ...guards, [express.json(), controllers.show])',
    '200 Pet; 401',
  ],
  'a wrapper': ['app.get(PATH, wrap(imported))', '202 Pet[]'],
  "a package's wrapper": [
    'app.get(PATH, catchAsync(async (req, res) => { res.json(pet) }))',
    '200 Pet',
  ],
  'a generic factory': [
    'const lister = <T,>(items: T[], code: number): RequestHandler => (req, res) => { res.status(code).json(items) }; app.get(PATH, lister([pet], 206))',
    '206 Pet[]',
  ],
  "the app's own helper": [
    "const add = (verb: 'get' | 'put', path: string, fn: RequestHandler) => app[verb](path, wrap(fn)); add('get', PATH + '-other', imported); add('get', PATH, controllers.show)",
    '200 Pet',
  ],
  'a table in a loop': [
    "for (const row of [{ path: PATH + '-other', fn: imported }, { path: PATH, fn: controllers.show }]) app.get(row.path, row.fn)",
    '200 Pet',
  ],
  'a wrapped table': [
    "[{ path: PATH + '-other', fn: controllers.show }, { path: PATH, fn: imported }].forEach(({ path, fn }) => app.get(path, catchAsync(wrap(fn))))",
    '202 Pet[]',
  ],
  'a choice of handlers': ['app.get(PATH, maybe ? imported : controllers.show)', '200 Pet'],
  'a router': [
    "app.use(Router().get('/unrelated', imported).get(PATH, controllers.show).get('/unrelated-too', imported))",
    '200 Pet',
  ],

  'Request<…>': [
    "app.put(PATH + '/:id', (req: Request<{ id: number; gone: string }, Pet, NewPet, { dry?: boolean }>, res: Response) => { res.json({ id: 1, name: '' }) })",
    'path id:number; query dry?:boolean; body NewPet; 200 Pet',
  ],
  'RequestHandler<…>': [
    'const h: RequestHandler<{}, Pet | { error: string }, NewPet> = (req, res) => { if (maybe) res.status(400).json({ error: "" }); else res.json(pet) }; app.post(PATH, h)',
    'body NewPet; 200 Pet; 400 {error:string}',
  ],
  'generics on the call': [
    'app.post<{}, Pet[], NewPet>(PATH, (req, res) => { res.json([]) })',
    'body NewPet; 200 Pet[]',
  ],
  'an extension of Request': [
    'interface WithBody<B> extends Request { body: B } app.post(PATH, (req: WithBody<NewPet>, res: Response) => { res.end() })',
    'body NewPet; 200',
  ],
  placeholders: [
    'app.post(PATH, (req: Request<{}, {}, {}, {}>, res: Response) => { res.json(pet) })',
    '200 Pet',
  ],

  'a status set in a branch': [
    get('if (maybe) res.status(Status.Created); res.json(pet)'),
    '200 Pet; 201 Pet',
  ],
  'a status set before': [get('res.statusCode = 202; res.json(pet)'), '202 Pet'],
  'a status in a variable': [
    get('let code = 200; if (maybe) code = 207; res.status(maybe ? code : 203).end()'),
    '200; 203; 207',
  ],
  'an unknown status': [get('res.status(Date.now()).json(pet)'), 'default Pet'],
  'a switch': [
    get(
      'switch (Date.now()) { case 1: res.status(201); break; case 2: return void res.sendStatus(409); default: res.status(202) } res.end()',
    ),
    '201; 202; 409',
  ],
  'try and catch': [
    get(
      'try { res.status(201).json(pet) } catch (error) { res.status(500).json({ message: String(error) }) }',
    ),
    '201 Pet; 500 {message:string}',
  ],
  promises: [
    get('Promise.resolve(pet).then((found) => res.json(found)).catch(() => res.sendStatus(502))'),
    '200 Pet; 502',
  ],
  'several shapes': [
    get('if (maybe) res.json(pet); else res.json({ count: 1 })'),
    '200 Pet|{count:number}',
  ],
  'a generic helper': [
    get('if (maybe) reply(res, [pet]); else reply(res, pet, 201)'),
    '200 {data:Pet[]}; 201 {data:Pet}',
  ],
  'an untyped helper': [
    get('if (maybe) loose(res, 404); else loose(res, 201, pet)'),
    '201 {ok:string,data:Pet}; 404',
  ],
  redirects: [get("if (maybe) res.redirect('/a'); else res.redirect(301, '/b')"), '301; 302'],
  'text and HTML': [
    get("if (maybe) res.send('<p>'); else res.status(201).type('csv').send('a,b')"),
    '200 text/html string; 201 text/csv string',
  ],
  files: [
    get(
      "if (maybe) res.sendFile(`${__dirname}/a.pdf`); else createReadStream('a').pipe(res.status(206).set('Content-Type', 'image/png'))",
    ),
    '200 application/pdf binary; 206 image/png binary',
  ],
  'http-errors': [
    get(
      'if (maybe) throw createError(400); if (maybe) return next(new Conflict()); next(createError.Forbidden())',
    ),
    '400; 403; 409',
  ],
  "the app's errors": [
    get(
      "if (maybe) throw new Gone(); if (maybe) throw new Error('plain'); next(new AppError('x', 402))",
    ),
    '402; 410',
  ],
  "a service's errors": [get('res.json(service.find(String(Date.now())))'), '200 Pet; 404'],
  'an error that is caught': [
    get('try { res.json(service.find(String(Date.now()))) } catch { res.sendStatus(503) }'),
    '200 Pet; 503',
  ],
  'an error that is passed on': [
    get('try { res.json(service.find(String(Date.now()))) } catch (error) { next(error) }'),
    '200 Pet; 404',
  ],
  'no answer': [get('next()'), 'default'],

  'a status from middleware': [
    'app.get(PATH, (req, res, next) => { res.status(201); next() }, controllers.show)',
    '201 Pet',
  ],
  'a status set before a throw': [
    get("if (maybe) { res.status(404); throw new Error('no') } res.end()"),
    '200; 404',
  ],
  'an error with a word for its status': [
    "class Worded extends Error { status: string; statusCode: number; constructor(code: number) { super(); this.status = 'fail'; this.statusCode = code } }; " +
      get('next(new Worded(404))'),
    '404',
  ],
  'a class around the response': [
    'class Replier { constructor(private res: Response) {} made(given: Pet) { this.res.status(201).json(given) } }; ' +
      get('new Replier(res).made(pet)'),
    '201 Pet',
  ],
  'a generic class': [
    'class Crud<T> { items: T[] = []; make = (req: Request<{}, unknown, Omit<T, "id">>, res: Response) => { res.json(this.items) } } class Own extends Crud<Pet> {}; app.post(PATH, new Own().make)',
    'body {name:string}; 200 Pet[]',
  ],
  'a wrapper that sends the result': [
    'const sending = <T,>(fn: () => Promise<T>): RequestHandler => async (req, res) => { res.json(await fn()) }; app.get(PATH, sending(async () => pet))',
    '200 Pet',
  ],
  'a union for a query': [
    "app.get(PATH, (req: Request<{}, any, any, { k: 'a'; a: number } | { k: 'b' }>, res: Response) => { res.end() })",
    'query k:a|b; query a?:number; 200',
  ],
  'two casts': [
    post('if (maybe) req.body as NewPet; else req.body as Pet[]'),
    'body NewPet|Pet[]; 204',
  ],
  'a cast': [post('const given = req.body as unknown as NewPet'), 'body NewPet; 204'],
  'an annotated variable': [post('const { name }: NewPet = req.body'), 'body NewPet; 204'],
  'a parameter': [post('const { body } = req; service.save(body)'), 'body NewPet; 204'],
  "Zod's input": [
    post('z.object({ n: z.string().transform(Number), d: z.number().default(1) }).parse(req.body)'),
    'body {n:string,d?:number}; 204',
  ],
  'Zod in middleware': [
    'app.post(PATH, validate(z.object({ a: z.string() })), controllers.show)',
    'body {a:string}; 200 Pet; 422',
  ],
  'Zod on the query': [
    post('z.object({ page: z.coerce.number().optional(), q: z.string() }).parse(req.query)'),
    'query page?:number; query q:string; 204',
  ],
  destructuring: [
    post('const { name, size = 1 } = req.body; service.save({ name })'),
    'body {name?:string,size?:number}; 204',
  ],
  reads: [
    post(
      "const { q } = req.query; Number(req.query.page ?? 1); req.query['sort'] as 'up' | 'down'; req.get('X-Key'); req.headers['x-other']; req.get('Authorization')",
    ),
    'query q?:string; query page?:number; query sort?:down|up; header x-key?:string; header x-other?:string; 204',
  ],
  'an upload': [
    "app.post(PATH, multer().single('photo'), (req: Request<{}, {}, NewPet>, res: Response) => { res.end() })",
    'body multipart/form-data {name:string,photo?:binary}; 200',
  ],
  'a method that a subclass overrides': [
    `class Base { send(res: Response) { res.sendStatus(201) } keep(res: Response) { res.sendStatus(202) } }
    class Other extends Base { send(res: Response) { res.sendStatus(203) } }
    const any = [new Base(), new Other()].find(() => maybe) ?? new Base()
    app.get(PATH, (req, res) => { if (maybe) any.send(res); else any.keep(res) })`,
    '201 text/plain string; 202 text/plain string',
  ],
  'a plain object as an error': [
    'app.get(PATH, (req, res, next) => { if (maybe) next({ status: 409 }); else res.sendStatus(204) })',
    '204; 409',
  ],
  'a media type among headers': [
    "app.get(PATH, (req, res) => { res.writeHead(201, { 'Content-Type': 'text/csv' }).end('a') })",
    '201 text/csv string',
  ],
  'res.format()': [
    "app.get(PATH, (req, res) => { res.format({ json() { res.json(pet) }, text() { res.status(202).send('a') } }) })",
    '200 Pet; 202 text/plain string',
  ],
  'a handler run by call()': [
    'app.get(PATH, (req, res) => { controllers.show.call(null, req, res) })',
    '200 Pet',
  ],
  'Zod on the whole request': [
    post('z.object({ body: z.object({ a: z.string() }) }).parse({ body: req.body })'),
    'body {a:string}; 204',
  ],
  'a comment on the call': ['/** Count the pets. */\napp.get(PATH, wrap(imported))', '202 Pet[]'],
}

module.exports = { shared, files, cases }
