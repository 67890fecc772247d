import express from 'express'
import type { OpenApi } from 'routebook'

const app = express()
const name = process.argv[2]
if (name) app.use((require(name) as () => OpenApi)())
for (let index = 0; index < 20; index++) app.get(`/things${index}/:id`, (_req, res) => res.end())
