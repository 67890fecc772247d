const { itReads, EXPRESS_4 } = require('../table')

const source = (mode, braces) => `
const express = require('express')
const { asClass, asFunction, asValue, createContainer } = require('awilix')
const { inject, makeInvoker, scopePerRequest } = require('awilix-express')
class Missing extends Error {}
const makePets = (${braces('kind')}) => ({
  async find(id) {
    if (id === '0') throw new Missing()
    return { id: 1, kind }
  },
})
class Shop {
  constructor(${braces('pets')}) { this.pets = pets }
  async show(req, res) { res.json({ pet: await this.pets.find(req.params.id) }) }
}
const container = createContainer({ injectionMode: '${mode}' }).register({
  kind: asValue('cat'),
  pets: asFunction(makePets).singleton(),
  shop: asClass(Shop).scoped(),
})
const app = (module.exports = express().use(scopePerRequest(container)))
app.get('/invoked/:id', makeInvoker(Shop)('show'))
app.get('/injected', inject((${braces('pets')}) => async (req, res) => res.status(202).json(await pets.find('1'))))
app.get('/resolved/:id', (req, res, next) => req.container.resolve('shop').show(req, res).catch(next))
app.get('/cradle', async (req, res) => res.json([await container.cradle.pets.find('1')]))
const resolver = asFunction((${braces('kind')}) => (req, res) => res.json({ kind }))
app.get('/built', (req, res) => container.createScope().build(resolver)(req, res))
app.use((error, req, res, next) => res.sendStatus(error instanceof Missing ? 404 : 500))
`
const PET = '{id:number,kind:string}'

for (const [mode, braces] of [
  ['PROXY', (name) => `{ ${name} }`],
  ['CLASSIC', (name) => name],
])
  describe(`reading services from awilix, in ${mode} mode`, () => {
    const packages = { ...EXPRESS_4, awilix: 'awilix', 'awilix-express': 'awilix-express' }
    const shown = `path id:string; 200 {pet:${PET}}; 404`
    itReads({ 'app.js': source(mode, braces) }, packages, {
      'GET /invoked/{id}': [shown, 200, [404, { url: '/invoked/0' }]],
      'GET /injected': [`202 ${PET}`, 202],
      'GET /resolved/{id}': [`${shown}; 500`, 200, [404, { url: '/resolved/0' }]],
      'GET /cradle': [`200 ${PET}[]`, 200],
      'GET /built': ['200 {kind:string}', 200],
    })
  })
