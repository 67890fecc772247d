import express from 'express'
import type { OpenApi } from 'routebook'
import { predecessor } from './predecessor'
import { noteTime, serve } from './report'

const oapi =
  process.argv[2] === 'routebook' ? (require('routebook') as () => OpenApi)() : predecessor()
const app = express().use(oapi)
const schema = { type: 'object', properties: { id: { type: 'integer' }, name: { type: 'string' } } }
// No routers, since the predecessor throws on them under Express 5.
for (let index = 0; index < 1000; index++) {
  const responses = { 200: { description: 'A thing', content: { 'application/json': { schema } } } }
  app.get(`/things${index}/:id`, oapi.path({ summary: `Thing ${index}`, responses }), (_req, res) =>
    res.end(),
  )
}

serve((req, res) => {
  const started = performance.now()
  const end = res.end.bind(res) as (...args: unknown[]) => typeof res
  res.end = (...args: unknown[]) => {
    end(...args)
    noteTime(performance.now() - started)
    return res
  }
  app(req, res)
})
