import express from 'express'
import openapi from 'routebook'
import { printCost } from './report'

function build(operations: number): () => unknown {
  const oapi = openapi()
  const app = express().use(oapi)
  const part = (index: number): object => ({ $ref: `#/components/schemas/Part${index % 200}` })
  for (let index = 0; index < 200; index++) {
    const properties = {
      id: { type: 'integer' },
      name: { type: 'string' },
      parent: part(index >> 1),
    }
    oapi.schema(`Part${index}`, { type: 'object', required: ['id'], properties })
  }
  for (let index = 0; index < operations; index++) {
    const schema = {
      type: 'object',
      properties: { [`a${index}`]: part(index), b: part(index * 7) },
    }
    const parameters = [{ name: 'limit', in: 'query', schema: { type: 'integer', maximum: index } }]
    app.post(
      `/things${index}`,
      oapi.validPath({ parameters, requestBody: { content: { 'application/json': { schema } } } }),
    )
  }
  return () => oapi.ready().then(() => app)
}

void Promise.resolve(build(1)()).then(() => printCost(build(Number(process.argv[2]))))
