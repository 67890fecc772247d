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
import type { Page, Person } from './shared'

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
const items: Item${n}[] = []
export const router = Router()

/** List the items. */
router.get('/', (req: Request<{}, unknown, unknown, { q?: string }>, res: Response) => {
  const page: Page<Item${n}> = { items, next: null }
  res.json(page)
})
router.post('/', (req: Request<{}, Item${n}, Draft>, res: Response<Item${n}>) => {
  res.status(201).json({ ...req.body, id: 1, made: new Date() })
})
router.get('/:id', (req, res) => {
  const item = items.find(({ id }) => id === Number(req.params.id))
  if (item) res.json(item)
  else res.status(404).json({ error: 'not found' })
})
router.patch('/:id', (req, res) => {
  const changes = req.body as Partial<Draft>
  res.json({ changed: Object.keys(changes) })
})
router.delete('/:id', (req, res) => {
  res.sendStatus(204)
})
`
}

/** The statuses that each resource's five routes send. */
export const STATUSES = {
  'get ': '200',
  'post ': '201',
  'get /{id}': '200,404',
  'patch /{id}': '200',
  'delete /{id}': '204',
}

/** Generates an app with five routes to a file. */
export function typedProject(routes: number): Record<string, string> {
  const numbers = Array.from({ length: routes / 5 }, (_, n) => n)
  return {
    ...Object.fromEntries(numbers.map((n) => [`items${n}.ts`, resource(n)])),
    'tsconfig.json': JSON.stringify(TSCONFIG),
    'shared.ts':
      'export interface Person { name: string; email?: string }\nexport interface Page<T> { items: T[]; next: string | null }',
    'app.ts': [
      "import express from 'express'",
      ...numbers.map((n) => `import { router as items${n} } from './items${n}'`),
      'export const app = express()',
      'app.use(express.json())',
      ...numbers.map((n) => `app.use('/items${n}', items${n})`),
    ].join('\n'),
  }
}
