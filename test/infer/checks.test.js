const { itReads } = require('./table')

const SOURCE = `
import express from 'express'
const app = express().use(express.json())
export default app
const ROLES = ['admin', 'user']
const Color = Object.freeze({ Red: 'red', Blue: 'blue' })
const SIZES = new Set(['s', 'm'])
const no = (res) => res.status(400).end()

app.post('/required', (req, res) => {
  const { name, email, note } = req.body
  if (!name || !email) return no(res)
  console.debug(note)
  res.end()
})
const EDITABLE = ['name', 'age']
app.patch('/listed', (req, res) =>
  Object.keys(req.body).every((name) => EDITABLE.includes(name)) ? res.end() : no(res))
app.patch('/listed-in-loop', (req, res) => {
  for (const name in req.body) if (!EDITABLE.includes(name)) return no(res)
  res.end()
})
app.patch('/any-listed', (req, res) => {
  const names = Object.keys(req.body)
  if (!names.some((name) => EDITABLE.includes(name))) return no(res)
  names.forEach((name) => console.debug(name))
  console.debug(req.body.note)
  res.end()
})
app.patch('/picked', (req, res) => {
  const changes = {}
  Object.keys(req.body).forEach((name) => {
    if (EDITABLE.includes(name)) changes[name] = req.body[name]
  })
  res.json(changes)
})
app.post('/either', (req, res) => (!req.body.email && !req.body.phone ? no(res) : res.end()))
app.post('/depends', (req, res) => (req.body.company && !req.body.vat ? no(res) : res.end()))
app.post('/types', (req, res) => {
  const { name, age, active, tags, price } = req.body
  if (typeof name !== 'string' || !Number.isInteger(age) || typeof active !== 'boolean' || !Array.isArray(tags)) return no(res)
  if (price !== undefined && typeof price !== 'number') return no(res)
  res.end()
})
app.post('/bounds', (req, res) => {
  const { name, age, tags } = req.body
  if (typeof name !== 'string' || name.length < 2 || name.length > 20) return no(res)
  if (typeof age !== 'number' || age <= 0 || age > 120) return no(res)
  if (!Array.isArray(tags) || tags.length === 0 || tags.length > 3) return no(res)
  res.end()
})
app.post('/trimmed', (req, res) => {
  const { name } = req.body
  if (typeof name !== 'string' || !name.trim()) return no(res)
  res.end()
})
app.post('/patterns', (req, res) => {
  if (!/^\\d{5}$/.test(req.body.zip) || !req.body.code?.match(/^[A-Z]+$/)) return no(res)
  res.end()
})
app.post('/forbidden', (req, res) => (/\\s/.test(req.body.name) || ['root'].includes(req.body.name) ? no(res) : res.end()))
app.post('/lists', (req, res) => {
  const { role, color, size, unit } = req.body
  if (!ROLES.includes(role) || !Object.values(Color).includes(color) || !SIZES.has(size)) return no(res)
  if (unit && unit !== 'kg' && unit !== 'lb') return no(res)
  res.end()
})
app.post('/switch', (req, res) => {
  switch (req.body.action) {
    case 'start': return res.status(202).end()
    case 'stop': return res.end()
    default: return no(res)
  }
})
app.post('/nested', (req, res) => {
  const { user: { name, address } = {} } = req.body
  if (!name || !address?.city) return no(res)
  console.debug(address.zip)
  res.end()
})
app.post('/list', (req, res) => {
  if (!Array.isArray(req.body)) return no(res)
  for (const item of req.body) if (!item.sku || typeof item.count !== 'number') return no(res)
  res.end()
})
app.post('/mapped', (req, res) => res.json(req.body.map((item) => ({ known: Boolean(item.sku) }))))
app.post('/every', (req, res) => (Array.isArray(req.body.ids) && req.body.ids.every((id) => typeof id === 'string') ? res.end() : no(res)))
app.patch('/presence', (req, res) => res.json({ a: 'name' in req.body, b: req.body.age !== undefined, c: Object.hasOwn(req.body, 'bio') }))
app.post('/defaults', (req, res) => {
  const { role = 'user', count = 1 } = req.body
  if (!ROLES.includes(role) || count > 9) return no(res)
  res.end()
})
app.post('/collected', (req, res) => {
  const errors = []
  if (!req.body.title) errors.push('No title')
  if (req.body.summary && req.body.summary.length > 9) errors.push('Too long')
  if (errors.length) return res.status(422).json({ errors })
  res.end()
})
function validate({ title, text }) {
  const errors = {}
  if (!title) errors.title = 'No title'
  if (!text) errors.text = 'No text'
  return { errors, isValid: Object.keys(errors).length === 0 }
}
app.post('/keyed', (req, res) => {
  const { errors, isValid } = validate(req.body)
  return isValid ? res.end() : res.status(422).json(errors)
})
const requires = (...fields) => (req, res, next) => {
  const missing = fields.filter((field) => !req.body[field])
  return missing.length > 0 ? res.status(400).json({ missing }) : next()
}
app.post('/factory', requires('a', 'b'), (req, res) => res.end())
app.post('/looped', (req, res) => {
  for (const field of ['a', 'b']) if (req.body[field] == null) return no(res)
  res.end()
})
app.post('/some', (req, res) => ([req.body.a, req.body.b].some((each) => !each) ? no(res) : res.end()))
app.post('/numeric', (req, res) => {
  const amount = parseFloat(req.body.amount)
  return isNaN(amount) || amount < 1 ? no(res) : res.end()
})
app.post('/nullable', (req, res) => (req.body.parent !== null && typeof req.body.parent !== 'string' ? no(res) : res.end()))
app.get('/paged', (req, res) => {
  const page = parseInt(req.query.page, 10) || 1
  const limit = Math.min(Number(req.query.limit ?? 20), 100)
  const { sort = 'asc' } = req.query
  if (sort !== 'asc' && sort !== 'desc') return no(res)
  res.json({ page, limit, all: req.query.all === 'true' })
})
app.get('/clamped', (req, res) => {
  let size = Number(req.query.size)
  if (!size || size > 50) size = 50
  let order = req.query.order
  if (!['asc', 'desc'].includes(order)) order = 'asc'
  res.json({ size })
})
`

const takes = (body) => [200, { body }]
const refuses = (body = {}, status = 400) => [status, { body }]

describe('checks that are written by hand', () => {
  itReads(
    { 'app.mjs': SOURCE },
    {},
    {
      'POST /required': [
        'body {name:any,email:any,note?:any}; 200; 400',
        takes({ name: 'a', email: 'b' }),
        refuses(),
      ],
      'POST /either': ['body {email?:any,phone?:any}; 200; 400', takes({ phone: '1' }), refuses()],
      'POST /depends': ['body {company?:any,vat?:any}; 200; 400', takes({})],
      'POST /types': [
        'body {name:string,age:integer,active:boolean,tags:any[],price?:number}; 200; 400',
        takes({ name: '', age: 0, active: false, tags: [] }),
      ],
      'POST /bounds': [
        'body {name:string(maxLength=20 minLength=2),age:number(exclusiveMinimum=0 maximum=120),tags:any[](maxItems=3 minItems=1)}; 200; 400',
        takes({ name: 'ab', age: 120, tags: [1, 2, 3] }),
      ],
      'POST /trimmed': ['body {name:string}; 200; 400', takes({ name: ' abc ' })],
      'POST /patterns': [
        'body {zip:string(pattern=^\\d{5}$),code:string(pattern=^[A-Z]+$)}; 200; 400',
        takes({ zip: '12345', code: 'A' }),
      ],
      'POST /forbidden': ['body {name?:any}; 200; 400', takes({ name: 'a' }), takes({})],
      'POST /lists': [
        'body {role:admin|user,color:red|blue,size:s|m,unit?:kg|lb}; 200; 400',
        takes({ role: 'user', color: 'red', size: 's' }),
      ],
      'POST /switch': [
        'body {action:start|stop}; 200; 202; 400',
        takes({ action: 'stop' }),
        refuses(),
      ],
      'POST /nested': [
        'body {user:{name:any,address:{city:any,zip?:any}}}; 200; 400',
        takes({ user: { name: 'a', address: { city: 'b' } } }),
        refuses(),
      ],
      'POST /list': [
        'body {sku:any,count:number}[]; 200; 400',
        takes([]),
        takes([{ sku: 'a', count: 1 }]),
      ],
      'PATCH /listed': ['body {name?:any,age?:any}; 200; 400', takes({}), refuses({ role: 1 })],
      'PATCH /listed-in-loop': ['body {name?:any,age?:any}; 200; 400', refuses({ role: 1 })],
      'PATCH /any-listed': ['body {note?:any}; 200; 400', takes({ name: 'a', other: 1 })],
      'PATCH /picked': [
        'body {name?:any,age?:any}; 200 {name?:any,age?:any}',
        takes({ name: 'a', role: 1 }),
      ],
      'POST /mapped': ['body {sku?:any}[]; 200 {known:boolean}[]', takes([{}])],
      'POST /every': ['body {ids:string[]}; 200; 400', takes({ ids: [] })],
      'PATCH /presence': [
        'body {name?:any,age?:any,bio?:any}; 200 {a:boolean,b:boolean,c:boolean}',
        takes({}),
      ],
      'POST /defaults': ['body {role?:admin|user,count?:number(maximum=9)}; 200; 400', takes({})],
      'POST /collected': [
        'body {title:any,summary?:any(maxLength=9)}; 200; 422 {errors:string[]}',
        takes({ title: 'a' }),
        refuses({}, 422),
      ],
      'POST /keyed': [
        'body {title:any,text:any}; 200; 422 {title?:string,text?:string}',
        refuses({ title: 'a' }, 422),
      ],
      'POST /factory': ['body {a:any,b:any}; 200; 400 {missing:string[]}', refuses()],
      'POST /looped': ['body {a:any,b:any}; 200; 400', takes({ a: 0, b: '' })],
      'POST /some': ['body {a:any,b:any}; 200; 400', refuses()],
      'POST /numeric': [
        'body {amount:number(minimum=1)}; 200; 400',
        takes({ amount: 1 }),
        refuses(),
      ],
      'POST /nullable': [
        'body {parent?:string|null}; 200; 400',
        takes({ parent: null }),
        takes({ parent: 'a' }),
        refuses(),
      ],
      'GET /paged': [
        'query page?:integer; query limit?:number; query sort?:asc|desc; query all?:string; 200 {page:number,limit:number,all:boolean}; 400',
        200,
      ],
      'GET /clamped': [
        'query size?:number; query order?:string; 200 {size:number}',
        200,
        [200, { url: '/clamped?size=99&order=up' }],
      ],
    },
  )
})
