import type { AddressInfo } from 'node:net'
import express from 'express'
import { problemDetails } from 'routebook'
import { mcp } from 'routebook/mcp'
import { measure, showMetrics } from './metrics'
import { oapi } from './openapi'
import { pets } from './pets'

const app = express()
app.use(measure, express.json(), oapi)
app.use('/api/pets', pets)
app.use('/mcp', mcp(oapi, { db: process.env.DB ?? false }))
app.get('/metrics', oapi.hide(), showMetrics)
app.use(problemDetails())

const server = app.listen(Number(process.env.PORT ?? 3000), '127.0.0.1', (error) => {
  if (error) throw error
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  console.log(
    `Swagger UI  ${origin}/openapi\nDocument    ${origin}/openapi.json\nMetrics     ${origin}/metrics\nMCP         ${origin}/mcp`,
  )
})
