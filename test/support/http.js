const { once } = require('node:events')
const http = require('node:http')

/** Serves a listener on loopback while `use` runs. `send('GET /path')` sends the path as written. */
async function withServer(listener, use) {
  const server = http.createServer(listener).listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  const agent = new http.Agent({ keepAlive: true })
  const send = (line, { body, type, headers } = {}) =>
    new Promise((resolve, reject) => {
      const [method, path] = line.split(' ')
      const payload = body === undefined || type !== undefined ? body : JSON.stringify(body)
      const content =
        payload === undefined || type === '' ? {} : { 'content-type': type ?? 'application/json' }
      const length = payload === undefined ? {} : { 'content-length': Buffer.byteLength(payload) }
      const options = {
        host: '127.0.0.1',
        port,
        agent,
        method,
        path,
        headers: { ...content, ...length, ...headers },
      }
      const req = http.request(options, (res) => {
        res
          .toArray()
          .then((chunks) => {
            const bytes = Buffer.concat(chunks)
            const text = bytes.toString()
            const isJson =
              /json/.test(res.headers['content-type']) && text && !res.headers['content-encoding']
            resolve({
              status: res.statusCode,
              headers: res.headers,
              bytes,
              text,
              json: isJson ? JSON.parse(text) : undefined,
            })
          })
          .catch(reject)
      })
      req.on('error', reject).end(payload)
    })
  try {
    return await use(send, `http://127.0.0.1:${port}`)
  } finally {
    agent.destroy()
    server.closeAllConnections()
    server.close()
  }
}

const sendOnce = (listener, line, options) => withServer(listener, (send) => send(line, options))
const ok = (req, res) => res.end('ok')
const pass = (req, res, next) => next()

module.exports = { withServer, sendOnce, ok, pass }
