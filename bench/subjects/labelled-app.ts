import express from 'express'
import { serve } from './report'

const isExtended = process.argv[2] === 'routebook'
if (isExtended) require('routebook/register')

const app = express()
for (let area = 0; area < 5; area++) {
  const outer = express.Router()
  for (let kind = 0; kind < 5; kind++) {
    const inner = express.Router()
    for (let leaf = 0; leaf < 8; leaf++) {
      const path = `/area${area}/kind${kind}/leaf${leaf}/:id`
      inner.get(`/leaf${leaf}/:id`, (req, res) => {
        res.json({ route: isExtended ? req.originalRoute : path })
      })
    }
    outer.use(`/kind${kind}`, inner)
  }
  app.use(`/area${area}`, outer)
}
serve(app)
