const assert = require('node:assert/strict')
const { makePackedProject } = require('../support/packed')

const ROUTES = `import { Router, type Request, type RequestHandler, type Response } from 'express'
import openapi from 'routebook'

export const oapi = openapi({}, { types: true })
export const router = Router()

router.post('/pets', oapi.validPath(), addPet)
router.post('/toys', oapi.validPath(), addToy)
// Only the running function tells which handler this is.
const table = new Map<string, RequestHandler<object, unknown, any>>([['/vets', addVet]])
for (const [path, handler] of table) router.post(path, oapi.validPath(), handler)

function addPet(req: Request<object, unknown, { pets: string }>, res: Response) { res.sendStatus(201) }
function addToy(req: Request<object, unknown, { toys: string }>, res: Response) { res.sendStatus(201) }
function addVet(req: Request<object, unknown, { vets: string }>, res: Response) { res.sendStatus(201) }
`

const TYPED = `import express from 'express'
import { listEndpoints } from 'routebook'
import { oapi, router } from './routes'
const request = require('supertest')

const app = express().use(express.json(), oapi, router)

test.each(['pets', 'toys', 'vets'])('enforces the types of %s', async (name) => {
  await request(app).post('/' + name).send({ [name]: 'a' }).expect(201)
  await request(app).post('/' + name).send({}).expect(400)
}, 60000)

test('gives lines of the source', () => {
  expect(listEndpoints(app).map(({ source }) => source?.line)).toEqual([7, 8, 11])
})
`

// It is over before the event loop has turned.
const BRIEF = `import express from 'express'
import { oapi, router } from './routes'

test('builds the app', () => void express().use(oapi, router))
`

const BABEL = `const express = require('express'), { listEndpoints } = require('routebook')
const api = express.Router(); api.get('/a', () => {}); const app = express()
app.use('/api', (req, res, next) => api(req, res, next))

test('lists a called router, with the line of the source', () => {
  expect(listEndpoints(app).map(({ path, source }) => [path, source.line])).toEqual([['/api/a', 2]])
})
`

describe('under Jest 30', () => {
  it('reads types and places through the maps of ts-jest and Babel', () => {
    const transform = { '\\.ts$': 'ts-jest', '\\.js$': 'babel-jest' }
    const compilerOptions = { target: 'es2022', module: 'commonjs', strict: true }
    const { run, install } = makePackedProject({
      'package.json': { private: true, jest: { transform, cacheDirectory: '<rootDir>/cache' } },
      'tsconfig.json': {
        compilerOptions: { ...compilerOptions, isolatedModules: true, types: ['node', 'jest'] },
      },
      'routes.ts': ROUTES,
      'typed.test.ts': TYPED,
      'brief.test.ts': BRIEF,
      'babel.test.js': BABEL,
    })
    install(
      ...['./routebook.tgz', 'express@5', '@types/express@5', 'supertest@7', 'typescript@6.0'],
      ...['jest@30', 'ts-jest@29', '@types/jest@30', '--legacy-peer-deps'],
    )
    const { stderr } = run('npx', '--no', '--', 'jest', '--runInBand', '--no-watchman')
    assert.match(stderr, /Tests: +6 passed, 6 total/)
    assert.doesNotMatch(stderr, /Warning|torn down/)
  })
})
