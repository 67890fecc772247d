import { Agent } from 'node:http'
import { startProxy } from 'routebook/traffic'
import { heapInUse, report, serve } from './report'

const [, , port = '', db] = process.argv
const target = new URL(`http://127.0.0.1:${port}`)

if (db)
  void startProxy(target.href, { port: 0, db }).then(({ url }) =>
    report(Number(new URL(url).port), heapInUse),
  )
else {
  void import('httpxy').then(({ createProxyServer }) => {
    const proxy = createProxyServer({
      target,
      agent: new Agent({ keepAlive: true }),
      changeOrigin: true,
      preserveHeaderKeyCase: true,
    })
    serve((req, res) => void proxy.web(req, res))
  })
}
