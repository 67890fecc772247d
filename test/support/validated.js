const express = require('express')
const openapi = require('routebook')

/** An app whose `POST /` is behind `validPath`, and answers with what its handler got. */
function validatedApp(operation, { base, options, before = [], app = express() } = {}) {
  const oapi = openapi(base, options)
  const echo = ({ query, body, cookies, files }, res) => {
    const texts = files?.map(({ fieldname, buffer }) => `${fieldname} ${buffer}`)
    res.json({ query, body, cookies, files: texts })
  }
  app.use(express.json({ strict: false, limit: '20mb' }), ...before, oapi)
  app.post('/', oapi.validPath(operation), echo)
  app.use((error, req, res, next) => {
    const [first] = error.validationErrors ?? []
    const fault = first ? `${first.instancePath} ${first.keyword}` : error.message
    res.status(error.status ?? 500).json({ fault })
  })
  return { app, oapi }
}

module.exports = { validatedApp }
