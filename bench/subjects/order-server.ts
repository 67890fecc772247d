import { orderOf } from './orders'
import { serve } from './report'

serve((req, res) => {
  const order = orderOf(Number(req.url?.split('/').at(-1)), 'x-new-keys' in req.headers)
  req
    .resume()
    .once('end', () => res.setHeader('content-type', 'application/json').end(JSON.stringify(order)))
})
