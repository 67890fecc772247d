import express, { type Request, type Response } from 'express'
import openapi, { listEndpoints, type Endpoint, type ValidationFailure } from 'routebook'
import compat from 'routebook/compat'
import { z } from 'zod'

type Same<A, B> = 0 extends 1 & A ? false : [A, B] extends [B, A] ? true : false
declare function is<Wanted>(): <Given>(
  value: Given,
  ...proof: Same<Given, Wanted> extends true ? [] : [never]
) => void

const app = express()
const plain = openapi({ info: { title: 'Types' } }, { htmlui: true })
const coercing = openapi(
  '/v2',
  {},
  { coerce: true, security: { key: (req, scopes) => req.get('key') === scopes[0] } },
)
app.use(plain, compat(), openapi.problemDetails())
app.use('/docs', plain.swaggerui())

const parameters = [
  { name: 'id', in: 'path', required: true, schema: { type: 'integer' } },
  { name: 'limit', in: 'query', schema: { type: 'integer', default: 20 } },
  { name: 'sort', in: 'query', required: true, schema: { enum: ['up', 'down'] } },
  { name: 'ids', in: 'query', schema: { type: 'array', items: { type: 'integer' } } },
] as const

app.get('/a/:id', plain.validPath({ parameters }), (req) => {
  is<string>()(req.params.id)
  is<string | undefined>()(req.query.limit)
  is<'up' | 'down'>()(req.query.sort)
  is<string | string[] | undefined>()(req.query.ids)
  is<string | undefined>()(req.originalRoute)
  is<(string | RegExp)[]>()(req.matchedRoutes)
})

app.get('/b/:id', coercing.validPath({ parameters }), (req) => {
  is<number>()(req.params.id)
  is<number>()(req.query.limit)
  is<number[] | undefined>()(req.query.ids)
})

app.get('/c/:id', plain.validPath({ parameters }, { coerce: true }), (req) =>
  is<number>()(req.params.id),
)

app.post(
  '/d/:slug',
  express.json(),
  plain.validPath({
    requestBody: {
      required: true,
      content: {
        'application/json': {
          schema: {
            type: 'object',
            required: ['id', 'name'],
            properties: {
              id: { type: 'integer', readOnly: true },
              name: { type: 'string' },
              age: { type: 'integer', nullable: true },
              owner: plain.schema('Owner'),
            },
          },
        },
      },
    },
  }),
  (req, res) => {
    is<string>()(req.params.slug)
    is<string>()(req.body.name)
    is<number | undefined>()(req.body.id)
    is<number | null | undefined>()(req.body.age)
    res.json(req.body.owner.anything)
  },
)

const schema = z.object({ n: z.number(), on: z.boolean().optional() })
app.post(
  '/e',
  plain.validPath({ requestBody: { content: { 'application/json': { schema } } } }),
  (req) => {
    is<{ n: number; on?: boolean } | undefined>()(req.body)
  },
)

const form = {
  required: true,
  content: { 'application/x-www-form-urlencoded': { schema } },
} as const
app.post('/f', plain.validPath({ requestBody: form }), (req) => is<string>()(req.body.n))
app.post('/g', coercing.validPath({ requestBody: form }), (req) => is<number>()(req.body.n))

// What says nothing of the request leaves the route's own types as they are.
app.get('/h/:name', plain.path({ summary: 'x' }), plain.hide(), plain.validPath(), (req) =>
  is<string>()(req.params.name),
)
app.post(
  '/i',
  plain.validPath(),
  (req: Request<{ a: string }, string, { b: 1 }>, res: Response<string>) =>
    void res.send(req.params.a),
)
app.get(
  '/j/:id',
  plain.validPath({ parameters }),
  (req: Request, res: Response) => void res.json(req.query),
)
const loose = {
  parameters: [{ name: 'q', in: 'query', schema: { type: 'string' } }],
  requestBody: { content: { 'application/json': { schema: { type: 'object' } } } },
}
app.post('/k', plain.validPath(loose), (req, res) => void res.json(req.body.anything))

is<Endpoint[]>()(listEndpoints(app))
is<string[]>()(express.Router().listRoutes({ details: true })[0].handlers)
openapi({}, { validateResponses: (error) => is<ValidationFailure>()(error) })

// @ts-expect-error -- there is no such value
openapi({}, { include: 'some' })
// @ts-expect-error -- the check itself can fail
is<number>()('text')
