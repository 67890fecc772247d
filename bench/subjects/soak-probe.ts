import { ServerResponse } from 'node:http'
import { heapInUse } from './report'

// Is loaded ahead of a worker of the soak. It tells its memory when asked, and each answer's label.
process.on('message', () => process.send?.(heapInUse()))

const writeHead = Reflect.get(ServerResponse.prototype, 'writeHead') as (
  ...args: unknown[]
) => unknown
Reflect.set(
  ServerResponse.prototype,
  'writeHead',
  function (this: ServerResponse, ...args: unknown[]) {
    return writeHead.apply(this.setHeader('x-route', this.req.originalRoute ?? 'none'), args)
  },
)
