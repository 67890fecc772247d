import express from 'express'
import openapi from 'routebook'
import { printCost } from './report'

function build(routes: number): () => unknown {
  const oapi = openapi()
  const app = express().use(oapi)
  for (let group = 0; group < routes / 10; group++) {
    const router = express.Router().use((_req, _res, next) => next())
    for (let leaf = 0; leaf < 10; leaf++) {
      router.get(
        `/leaf${leaf}/:id`,
        oapi.path({ operationId: `get${group}_${leaf}` }),
        (_req, res) => res.end(),
      )
    }
    app.use(`/group${group}`, router)
  }
  return () => [openapi.listEndpoints(app), oapi.document]
}

// Loading the code is the same for any size, and would flatter the ratio.
build(10)()
void printCost(build(Number(process.argv[2])))
