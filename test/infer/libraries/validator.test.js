const { itReads } = require('../table')

const source = `
import express from 'express'
import validator from 'validator'
import isEmail from 'validator/lib/isEmail.js'
const app = express().use(express.json())
export default app
const unless = (isValid) => (req, res) => res.status(isValid(req) ? 200 : 400).end()

app.post('/formats', unless(({ body }) => validator.isEmail(body.email) && validator.isUUID(body.id) && validator.isURL(body.site)))
app.post('/file', unless(({ body }) => isEmail(body.email)))
app.post('/length', unless(({ body }) => validator.isLength(body.name, { min: 2, max: 5 })))
app.post('/optional', unless(({ body }) => !body.email || validator.isEmail(body.email)))
app.post('/listed', unless(({ body }) => validator.isIn(body.role, ['a', 'b']) && validator.matches(body.code, /^x/)))
app.post('/digits', unless(({ body }) => validator.isNumeric(body.pin) && validator.isInt(body.age, { min: 1 })))
app.post('/not', unless(({ body }) => !validator.isEmail(body.name ?? '')))
app.get('/query/:id', unless(({ query, params }) => validator.isMongoId(params.id) && validator.isInt(query.page, { min: 1 })))
app.post('/collected', (req, res) => {
  const errors = []
  const { name = '', email = '' } = req.body
  if (validator.isEmpty(name)) errors.push({ msg: 'No name' })
  if (!validator.isEmail(email)) errors.push({ msg: 'No email' })
  return errors.length > 0 ? res.status(422).json(errors) : res.end()
})
`

const takes = (body) => [200, { body }]
const email = 'a@example.com'

describe('reading validator', () => {
  itReads(
    { 'app.mjs': source },
    { validator: 'validator' },
    {
      'POST /formats': [
        'body {email:email,id:uuid,site:uri-reference}; 200; 400',
        takes({ email, id: crypto.randomUUID(), site: 'example.com' }),
      ],
      'POST /file': ['body {email:email}; 200; 400', takes({ email })],
      'POST /length': [
        'body {name:string(maxLength=5 minLength=2)}; 200; 400',
        takes({ name: 'ab' }),
        [400, { body: { name: 'a' } }],
      ],
      'POST /optional': ['body {email?:email}; 200; 400', takes({})],
      'POST /listed': [
        'body {role:a|b,code:string(pattern=^x)}; 200; 400',
        takes({ role: 'a', code: 'x' }),
      ],
      'POST /digits': ['body {pin:string,age:string}; 200; 400', takes({ pin: '01', age: '2' })],
      'POST /not': ['body {name?:string}; 200; 400', takes({})],
      'GET /query/{id}': [
        'path id:string(pattern=^[0-9a-fA-F]{24}$); query page:integer(minimum=1); 200; 400',
        400,
      ],
      'POST /collected': [
        'body {name:string(minLength=1),email:email}; 200; 422 {msg:string}[]',
        [422, { body: {} }],
      ],
    },
  )
})
