import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import type { Router as ExpressRouter } from 'express'
import openapi from 'routebook'

// `router` has no declarations of its own, and Express's router is this very package.
const Router = require('router') as () => ExpressRouter

const oapi = openapi({ info: { title: 'Greetings', version: '1.0.0' } })
const name = {
  name: 'name',
  in: 'path',
  required: true,
  schema: { type: 'string', maxLength: 20 },
} as const

const greetings = Router().get('/:name', oapi.validPath({ parameters: [name] }), (req, res) => {
  res.setHeader('Content-Type', 'text/plain; charset=utf-8')
  res.end(`Hello, ${req.params.name}, from ${req.originalRoute ?? ''}\n`)
})
const router = Router().use(oapi).use('/hello', greetings).use(openapi.problemDetails())

const server = createServer((req, res) => {
  router(req as never, res as never, (error?: unknown) => res.writeHead(error ? 500 : 404).end())
}).listen(Number(process.env.PORT ?? 3000), '127.0.0.1', () => {
  console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}/openapi.json`)
})
