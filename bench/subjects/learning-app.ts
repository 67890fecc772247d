import express from 'express'
import openapi from 'routebook'
import { orderOf } from './orders'
import { heapInUse, serve } from './report'

const [, , mode] = process.argv
const traffic = mode === 'every' ? { sampleRate: 1 } : mode === 'on'
const app = express().use(express.json(), openapi({}, { traffic }))
app.get(
  '/orders/:id',
  (req, res) => void res.json(orderOf(Number(req.params.id), 'x-new-keys' in req.headers)),
)
app.put('/orders/:id', (req, res) => void res.json(req.body))
serve(app, heapInUse)
