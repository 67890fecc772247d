const TSCONFIG = {
  compilerOptions: {
    strict: true,
    target: 'es2022',
    module: 'node20',
    skipLibCheck: true,
    types: ['node'],
    rootDir: '.',
  },
}

function resource(n: number): string {
  return `import { Router, type Request, type Response } from 'express'
import { ApiError, requireRole, Store, wrap, type Page, type Person } from './shared'

export interface Item${n} {
  id: number
  /** @minLength 1 */
  name: string
  state: 'new' | 'done'
  made: Date
  owner: Person
  parts: { code${n}: string; count?: number }[]
}
type Draft = Omit<Item${n}, 'id' | 'made'>
const store = new Store<Item${n}>()
const service = {
  async create(draft: Draft): Promise<Item${n}> {
    if (store.all().some(({ name }) => name === draft.name)) throw new ApiError(409, 'the name is taken')
    return store.add({ ...draft, id: 1, made: new Date() })
  },
}
export const router = Router()

/** List the items. */
router.get('/', (req: Request<{}, unknown, unknown, { q?: string }>, res: Response) => {
  const page: Page<Item${n}> = { items: store.all(), next: null }
  res.json(page)
})
router.post('/', wrap(async (req: Request<{}, Item${n}, Draft>, res: Response<Item${n}>) => {
  res.status(201).json(await service.create(req.body))
}))
router.get('/:id', (req, res) => {
  res.json(store.get(Number(req.params.id)))
})
router.patch('/:id', (req, res) => {
  const changes = req.body as Partial<Draft>
  res.json({ changed: Object.keys(changes) })
})
router.delete('/:id', requireRole('admin'), (req, res) => {
  res.sendStatus(204)
})
`
}

const SHARED = `import type { ErrorRequestHandler, Request, RequestHandler, Response } from 'express'

export interface Person { name: string; email?: string }
export interface Page<T> { items: T[]; next: string | null }
export class ApiError extends Error {
  constructor(readonly status: number, message: string) { super(message) }
}
export class Store<T extends { id: number }> {
  private readonly items: T[] = []
  all(): T[] { return this.items }
  add(item: T): T { this.items.push(item); return item }
  get(id: number): T {
    const item = this.items.find((each) => each.id === id)
    if (!item) throw new ApiError(404, 'not found')
    return item
  }
}
const sessions = new Map<string, { role: string }>()
export const authenticate: RequestHandler = (req, res, next) => {
  const [word, token = ''] = req.get('Authorization')?.split(' ') ?? []
  const user = word === 'Bearer' && sessions.get(token)
  if (!user) return next(new ApiError(401, 'who are you?'))
  res.locals.user = user
  next()
}
export const log: RequestHandler = (req, res, next) => {
  const start = Date.now()
  res.on('finish', () => console.log(req.method, req.path, Date.now() - start))
  next()
}
export const requireRole = (role: string): RequestHandler => (req, res, next) =>
  res.locals.user.role === role ? next() : next(new ApiError(403, 'not allowed'))
export const wrap = (run: (req: Request<any, any, any>, res: Response) => Promise<void>): RequestHandler =>
  (req, res, next) => { run(req, res).catch(next) }
export const onError: ErrorRequestHandler = (error, req, res, next) => {
  if (error instanceof ApiError) res.status(error.status).json({ error: error.message })
  else res.status(500).json({ error: 'our fault' })
}
`

/** The statuses that each resource's five routes send, beside a 500. */
export const STATUSES = {
  'get ': '200,401',
  'post ': '201,401,409',
  'get /{id}': '200,401,404',
  'patch /{id}': '200,401',
  'delete /{id}': '204,401,403',
}

/** Generates an app with five routes and a service to a file, shared middleware and an error handler. */
export function typedProject(routes: number): Record<string, string> {
  const numbers = Array.from({ length: routes / 5 }, (_, n) => n)
  return {
    ...Object.fromEntries(numbers.map((n) => [`items${n}.ts`, resource(n)])),
    'tsconfig.json': JSON.stringify(TSCONFIG),
    'shared.ts': SHARED,
    'app.ts': [
      "import express from 'express'",
      "import { authenticate, log, onError } from './shared'",
      ...numbers.map((n) => `import { router as items${n} } from './items${n}'`),
      'export const app = express()',
      'app.use(express.json(), log, authenticate)',
      ...numbers.map((n) => `app.use('/items${n}', items${n})`),
      'app.use(onError)',
    ].join('\n'),
  }
}
