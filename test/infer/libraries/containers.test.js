const { itReads } = require('../table')

const source = `
import 'reflect-metadata'
import express from 'express'
import { Container, Inject, Service, Token } from 'typedi'
class Refusal extends Error { constructor(readonly status: number) { super('Refused') } }
interface Mailer { send(to: unknown): any }
export const MAILER = new Token<Mailer>('mailer')
const mailer = (status: number): Mailer => ({ send(to) { if (!to) throw new Refusal(status); return { sent: true } } })
Container.set(MAILER, mailer(422))
Container.set('mailer', mailer(424))

@Service() class Pets { find(id: unknown): any { if (!id) throw new Refusal(404); return { id: 1 } } }
@Service() class ByConstructor { constructor(private pets: Pets) {} run(id: unknown) { return this.pets.find(id) } }
@Service() class ByField { @Inject() private pets!: Pets; run(id: unknown) { return this.pets.find(id) } }
@Service() class ByThunk { @Inject(() => Pets) private pets: any; run(id: unknown) { return this.pets.find(id) } }
@Service() class ByName { constructor(@Inject('mailer') private mailer: Mailer) {} run(id: unknown) { return this.mailer.send(id) } }
@Service() class ByToken { @Inject(MAILER) private mailer!: Mailer; run(id: unknown) { return this.mailer.send(id) } }
@Service() class Early { constructor(private pets: Pets) {} run(id: unknown) { return this.pets.find(id) } }

export const app = express()
const early = Container.get(Early)
app.get('/early', (req, res) => { res.json(early.run(req.query.id)) })
app.get('/constructor', (req, res) => { res.json(Container.get(ByConstructor).run(req.query.id)) })
app.get('/field', (req, res) => { res.json(Container.get(ByField).run(req.query.id)) })
app.get('/thunk', (req, res) => { res.json(Container.get(ByThunk).run(req.query.id)) })
app.get('/name', (req, res) => { res.json(Container.get(ByName).run(req.query.id)) })
app.get('/token', (req, res) => { res.json(Container.get(ByToken).run(req.query.id)) })
app.use((err: any, _req: unknown, res: express.Response, _next: unknown) => { res.status(err.status).json({ message: err.message }) })
`

const row = (path, body, status) => [
  `GET ${path}`,
  [
    `query id:string; 200 ${body}; ${status} {message:string}`,
    status,
    [200, { url: `${path}?id=1` }],
  ],
]

describe('reading typedi', () => {
  itReads(
    { 'app.ts': source },
    { typedi: 'typedi', 'reflect-metadata': 'reflect-metadata' },
    Object.fromEntries([
      ...['/early', '/constructor', '/field', '/thunk'].map((path) =>
        row(path, '{id:number}', 404),
      ),
      row('/name', '{sent:boolean}', 424),
      row('/token', '{sent:boolean}', 422),
    ]),
  )
})
