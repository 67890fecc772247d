const { itReads } = require('../table')

const source = `
const express = require('express')
const _ = require('lodash')
const pick = require('lodash/pick')
const { omit, isNil } = require('lodash')
const app = (module.exports = express().use(express.json()))
const user = () => ({ id: 1, name: 'Ann', password: 'a', nick: null, address: { city: 'Oslo', zip: '1' } })
const no = (res) => res.status(400).end()

app.get('/pick', (req, res) => res.json(_.pick(user(), ['id', 'name'])))
app.get('/pick/file', (req, res) => res.json(pick(user(), 'id')))
app.get('/pick/deep', (req, res) => res.json(_.pick(user(), 'id', 'address.city')))
app.get('/omit', (req, res) => res.json(omit(user(), 'password', 'address', 'nick')))
app.get('/omit/deep', (req, res) => res.json(omit(user(), ['password', 'nick', 'address.zip'])))
app.get('/omit/by', (req, res) => res.json(_.omitBy({ id: 1, nick: null }, isNil)))
app.get('/pick/by', (req, res) => res.json(_.pickBy({ id: 1, secret: 'a' }, (value, key) => key !== 'secret')))
app.get('/map', (req, res) => res.json(_.map([user()], (each) => _.pick(each, 'id'))))
app.get('/merge', (req, res) => res.json(_.merge({}, { page: { size: 1 } }, { page: { at: 2 } })))
app.get('/clone', (req, res) => {
  const first = { id: 1, name: 'Ann' }
  const copy = _.clone(first)
  delete copy.name
  res.json({ first, copy })
})
app.post('/body', (req, res) => {
  const { name } = _.pick(req.body, ['name', 'bio'])
  return name ? res.end() : no(res)
})
app.post('/get', (req, res) => (_.get(req, 'body.user.name') ? res.end() : no(res)))
app.post('/empty', (req, res) => (_.isEmpty(req.body.name) ? no(res) : res.end()))
app.post('/types', (req, res) => (!_.isString(req.body.name) || !_.isArray(req.body.tags) || isNil(req.body.age) ? no(res) : res.end()))
`

describe('reading lodash', () => {
  itReads(
    { 'app.js': source },
    { lodash: 'lodash' },
    {
      'GET /pick': ['200 {id:number,name:string}', 200],
      'GET /pick/file': ['200 {id:number}', 200],
      'GET /pick/deep': ['200 {id:number,address:{city:string}}', 200],
      'GET /omit': ['200 {id:number,name:string}', 200],
      'GET /omit/deep': ['200 {id:number,name:string,address:{city:string}}', 200],
      'GET /omit/by': ['200 {id?:number,nick?:null}', 200],
      'GET /pick/by': ['200 {id?:number,secret?:string}', 200],
      'GET /map': ['200 {id:number}[]', 200],
      'GET /merge': ['200 {page:{size:number,at:number}}', 200],
      'GET /clone': ['200 {first:{id:number,name:string},copy:{id:number}}', 200],
      'POST /body': ['body {name:any,bio?:any}; 200; 400', [400, { body: {} }]],
      'POST /get': ['body {user:{name:any}}; 200; 400', [400, { body: {} }]],
      'POST /empty': ['body {name:any}; 200; 400', [400, { body: {} }]],
      'POST /types': [
        'body {name:string,tags:any[],age:any}; 200; 400',
        [200, { body: { name: '', tags: [], age: 0 } }],
      ],
    },
  )
})
