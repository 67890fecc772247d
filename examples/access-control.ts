import type { AddressInfo } from 'node:net'
import express, { type RequestHandler } from 'express'
import { listEndpoints } from 'routebook/routes'

/** Who may use each route. What is not here is refused. */
const ROLES: Partial<Record<string, string[]>> = {
  'GET /reports/:id': ['reader', 'admin'],
  'DELETE /reports/:id': ['admin'],
}
/** A real app would verify a session or a signed token. */
const TOKENS = new Map([
  ['Bearer demo-reader', 'reader'],
  ['Bearer demo-admin', 'admin'],
])

// In early middleware the label is a forecast, which a later rewrite of the URL or next('route')
// would make wrong. This app has neither; one that has should put the check on each route.
const authorise: RequestHandler = (req, res, next) => {
  const role = TOKENS.get(req.get('authorization') ?? '')
  const allowed = ROLES[`${req.method.replace('HEAD', 'GET')} ${req.originalRoute ?? ''}`]
  if (role && allowed?.includes(role)) next()
  else res.sendStatus(role ? 403 : 401)
}

const reports = express.Router()
reports.get('/:id', (req, res) => res.json({ id: req.params.id }))
reports.delete('/:id', (_req, res) => res.sendStatus(204))
const app = express().use(authorise).use('/reports', reports)

const unruled = listEndpoints(app)
  .map(({ method, path }) => `${method} ${path}`)
  .filter((key) => !ROLES[key])
if (unruled.length > 0) throw new Error(`No rule for ${unruled.join(', ')}`)

const server = app.listen(Number(process.env.PORT ?? 3000), '127.0.0.1', () => {
  console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}/reports/1`)
})
