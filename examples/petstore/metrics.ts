import type { RequestHandler } from 'express'
import { Histogram, register } from 'prom-client'

const durations = new Histogram({
  name: 'http_request_duration_seconds',
  help: 'How long requests take, by route',
  labelNames: ['method', 'route', 'status'],
})

export const measure: RequestHandler = (req, res, next) => {
  const stop = durations.startTimer()
  // The label is a pattern and never a URL, so the number of series stays bounded.
  res.on('finish', () =>
    stop({ method: req.method, route: req.originalRoute ?? 'none', status: res.statusCode }),
  )
  next()
}

export const showMetrics: RequestHandler = async (_req, res) => {
  res.type(register.contentType).send(await register.metrics())
}
