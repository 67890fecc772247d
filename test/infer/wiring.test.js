const { itReads } = require('./table')

describe('classes in JavaScript whose methods are arrow functions', () => {
  const base = `
const catchAsync = (handler) => (req, res, next) => Promise.resolve(handler(req, res)).catch(next)
class Base {
  constructor(store) { this.store = store }
  show = catchAsync(async (req, res) => res.json(this.store.first()))
}
module.exports = { Base }
`
  const source = `
const express = require('express')
const app = (module.exports = express())
class Store {
  constructor(table) { this.table = table }
  first() { return this.table() }
}
class Pets extends Store {
  constructor() { super(() => ({ name: 'Rex' })) }
}
class Service {
  constructor() { this.pets = new Pets() }
  first = async () => this.pets.first()
}
class Controller {
  constructor() { this.service = new Service() }
  show = async (req, res) => res.json(await this.service.first())
}
class Swapping {
  constructor() { this.make = new Store(() => ({ first: true })) }
  swap() { this.make = new Store(() => ({ second: true })) }
  show = (req, res) => res.json(this.make.first())
}
const { Base } = require('./base')
class Cats extends Base { constructor() { super(new Store(() => ({ lives: 9 }))) } }
class Dogs extends Base { constructor() { super(new Store(() => ({ barks: true }))) } }
app.get('/cat', new Cats().show)
app.get('/dog', new Dogs().show)
app.get('/pet', new Controller().show)
const swapping = new Swapping()
swapping.swap()
app.get('/swapped', swapping.show)
`
  itReads(
    { 'app.js': source, 'base.js': base },
    { express: 'express' },
    {
      'GET /pet': ['200 {name:string}', 200],
      'GET /cat': ['200 {lives:number}', 200],
      'GET /dog': ['200 {barks:boolean}', 200],
      'GET /swapped': ['200 any', 200],
    },
  )
})
