// Runs in a fixture's folder: sends requests to its app, and writes answers.json.
const fs = require('node:fs')
const { resolve } = require('node:path')
const { pathToFileURL } = require('node:url')
const request = require('supertest')

require.extensions['.ts'] = (module, file) => {
  const { compilerOptions } = JSON.parse(fs.readFileSync('tsconfig.json', 'utf8'))
  const source = fs.readFileSync(file, 'utf8')
  const { outputText } = require('typescript').transpileModule(source, { compilerOptions })
  module._compile(outputText, file)
}

async function main(entry, requests) {
  const exported = entry.endsWith('.mjs') ? await import(pathToFileURL(entry)) : require(entry)
  const app = exported.default ?? exported.app ?? exported
  const agent = request.agent(app)
  const answers = []
  for (const [line, , { body, headers = {}, attach = {} } = {}] of requests) {
    const [method, url] = line.split(' ')
    const sending = agent[method.toLowerCase()](url).set(headers).timeout(10000)
    for (const [field, text] of Object.entries(attach))
      sending.attach(field, Buffer.from(text), `${field}.txt`)
    const isForm = Object.keys(attach).length > 0
    const { status, type, text } = await (isForm ? sending.field(body ?? {}) : sending.send(body))
    answers.push({
      status,
      type,
      json: type.includes('json') && text ? JSON.parse(text) : undefined,
    })
  }
  fs.writeFileSync('answers.json', JSON.stringify(answers))
  process.exit(0)
}

main(resolve(process.argv[2]), JSON.parse(process.argv[3])).catch((error) => {
  console.error(error)
  process.exit(1)
})
