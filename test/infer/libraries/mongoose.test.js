const assert = require('node:assert/strict')
const { readApp } = require('../../support/read-app')
const { brief } = require('../../support/typed')
const { filesWith, SECRET } = require('./mongoose/fixture')

const ME = 'a'.repeat(24)
const NOBODY = 'b'.repeat(24)
const ann = { name: 'Ann', email: 'ann@example.com', password: 'p', confirm: 'p' }
const TAKEN = '409 {taken:string[]}'
const INVALID = '422 {messages:string[]}'
const COMMENT = '{text:string,by?:string,_id:string}'
const USER_BODY = 'name?:string,email?:string,password?:string,confirm?:string'

const CALLBACKS = `
app.get('/old/:id', (req, res, next) => {
  User.findById(req.params.id, 'name', (error, user) => {
    if (error) return next(error)
    if (!user) return res.sendStatus(404)
    res.json(user)
  })
})
app.get('/old', (req, res) => {
  Post.find().select('title').exec((error, all) => (error ? res.sendStatus(503) : res.json(all)))
})
app.post('/old', (req, res, next) => {
  const post = new Post()
  post.title = req.body.title
  post.set('author', ME)
  post.save((error) => (error ? next(error) : res.json({ id: post._id })))
})
app.get('/later', async (req, res) => {
  const post = await Post.findOne({}, 'author').orFail()
  res.json(await post.populate('author', 'email').execPopulate())
})`
const PROMISES = `
app.get('/later', async (req, res) => {
  const post = await Post.findOne({}, 'author').orFail()
  await post.populate('author', 'email')
  res.json(post)
})`

const VERSIONS = [
  { version: 9, from: 'mongoose', more: PROMISES },
  { version: 5, from: 'mongoose-5', more: CALLBACKS },
]

for (const { version, from, more } of VERSIONS) {
  describe(`reading Mongoose ${version}`, () => {
    const isOld = version === 5
    let app
    before(async () => (app = await readApp(filesWith(more), { mongoose: from })))
    const assertBriefs = (expected) =>
      assert.deepEqual(
        Object.fromEntries(Object.keys(expected).map((name) => [name, app.brief(name)])),
        expected,
      )

    it('makes a whole model one component, as its serialiser writes it', () => {
      const { User, Post, Shop, ...others } = app.document.components.schemas
      assert.deepEqual(others, {})
      assert.equal(
        brief(User),
        '{name:string,email:string,role:user|admin,address?:{city?:string,zip?:string},_id:string,__v?:number}',
      )
      assert.deepEqual(Post.required.toSorted(), [
        ...['_id', 'author', 'comments', 'createdAt', 'tags', 'title', 'updatedAt'],
      ])
      assert.deepEqual(Post.properties.scores.additionalProperties, { type: 'number' })
      assert.deepEqual(Post.properties.extra, {})
      assert.equal(Object.keys(Shop.properties).join(), 'label,owner,closedAt,place,size,id,key')
      assert.deepEqual(Shop.properties.closedAt, { type: ['string', 'null'], format: 'date-time' })
    })

    it('follows queries, their projections and what they populate', () =>
      assertBriefs({
        'GET /users': '200 User[]; 500',
        'GET /without': '200 {name:string,role:user|admin,_id:string}[]',
        'GET /brief': '200 {name:string,_id:string}[]',
        'GET /posts': 'query full?:string; 200 {title:string,author?:{name:string},_id:string}[]',
        'GET /chosen':
          'query fields?:string; 200 {name?:string,email?:string,role?:user|admin,address?:{city?:string,zip?:string},_id:string,__v?:number}[]',
        'GET /post':
          '200 {author:User|null,comments:{text:string,by?:{name:string,_id:string}|null,_id:string}[],_id:string}; 404',
        'GET /later': '200 {author:{email:string,_id:string}|null,_id:string}; 404',
        'GET /kept': '200 User; 404',
        'GET /totals': '200 Post[]',
        'GET /shops': '200 {results:Shop[],total:integer}',
      }))

    it("follows the app's hooks, methods and virtuals", () => {
      const { shop, size } =
        app.operationOf('GET /shop').responses[200].content['application/json'].schema.properties
      assert.equal(brief(shop.properties.owner), '{name:string,_id:string}|null')
      assert.equal(
        brief(shop.properties.stock),
        '{title:string,author:{name:string}|null,_id:string}[]',
      )
      assert.equal(brief(size), 'integer')
      assert.match(app.brief('POST /login'), /card:\{id:string,name:string,role:user\|admin\}/)
    })

    it('documents a hidden field only where it is sent', () => {
      const sending = Object.entries(app.document.paths).flatMap(([path, item]) =>
        Object.keys(item)
          .filter((method) => /password|confirm|"pin"/.test(JSON.stringify(item[method].responses)))
          .map((method) => `${method} ${path}`),
      )
      assert.deepEqual(sending, ['post /users', 'put /me'])
    })

    it('types what is stored, and gives only the errors that can arise', () =>
      assertBriefs({
        'POST /sign-up': `body {name?:string,email?:string,password?:string}; 201 {user:User}; ${TAKEN}; ${INVALID}`,
        'PATCH /me': `body {${USER_BODY},role?:string,address?:{city?:string,zip?:string}}; 200 User; 404; ${TAKEN}`,
        'POST /posts': `body {title?:string,tags?:string[],comments?:{text?:string,by?:string}[],scores?:object,extra?:any}; 201 Post; ${INVALID}`,
        'POST /posts/many': '200 Post[]',
        'PUT /post': 'body {title?:string,tag?:string}; 200 Post|null',
        'POST /comments': `body {text?:string}; 200 {all:${COMMENT}[],one:${COMMENT},scores?:object}; ${INVALID}`,
        'POST /shops': `body {label?:string,pin?:string,closedAt?:string,place?:{floor?:number}}; 201 Shop; ${INVALID}`,
        'GET /users/{id}': 'path id:string; 200 User|null; 400 {kind:string,path:string}',
        'GET /checked/{id}': 'path id:string; 200 {name:string}; 404; 410',
      }))

    it('takes a pattern from a test of an id', () =>
      assert.equal(
        app.operationOf('GET /checked/{id}').parameters[0].schema.pattern,
        isOld ? '^(?:[0-9a-fA-F]{24}|.{12})$' : '^[0-9a-fA-F]{24}$',
      ))

    if (isOld)
      it('follows callbacks', () =>
        assertBriefs({
          'GET /old/{id}':
            'path id:string; 200 {name:string,_id:string}; 400 {kind:string,path:string}; 404; 500',
          'GET /old': '200 {title:string,_id:string}[]; 503',
          'POST /old': `body {title?:string}; 200 {id:string}; ${INVALID}; 500`,
        }))

    it('runs no default, setter or hook, and tells no secret', () =>
      assert.ok(!(JSON.stringify(app.document) + app.stderr).includes(SECRET), app.stderr))

    it('says what the app does', () =>
      app.assertTrue([
        ['GET /post', 404],
        ['POST /users', 201, { body: ann }],
        ['POST /users', 409, { body: ann }],
        ['POST /users', 422, { body: {} }],
        ['POST /sign-up', 201, { body: { ...ann, email: 'other@example.com' } }],
        ['POST /login', 200, { body: ann }],
        ['POST /login', 401, { body: { email: 'no' } }],
        ['PUT /me', 200, { body: {} }],
        ['PUT /me', 200, { body: { password: 'new' } }],
        ['PATCH /me', 200, { body: { address: { city: 'Oslo' } } }],
        ...['users', 'without', 'brief', 'chosen?fields=role'].map((url) => [`GET /${url}`, 200]),
        ...[ME, NOBODY].map((id) => [`GET /users/${id}`, 200]),
        ['GET /users/1', 400],
        [`GET /checked/${ME}`, 200],
        [`GET /checked/${NOBODY}`, 410],
        ['GET /checked/1', 404],
        ['POST /posts', 201, { body: { title: 'A', scores: { a: 1 }, comments: [{ text: 'c' }] } }],
        ['POST /posts/many', 200],
        ['POST /comments', 200, { body: { text: 'Hello' } }],
        ['POST /comments', 422, { body: {} }],
        ['PUT /post', 200, { body: { title: 'B', tag: 'new' } }],
        ['POST /shops', 201, { body: { label: 'Corner', place: {} } }],
        ...[
          'posts',
          'posts?full=1',
          'post',
          'later',
          'kept',
          'excluded',
          'numbers',
          'shops',
          'shop',
        ].map((url) => [`GET /${url}`, 200]),
        ...(isOld
          ? [
              [`GET /old/${ME}`, 200],
              ['GET /old/1', 400],
              ['GET /old', 200],
              ['POST /old', 200, { body: { title: 'C' } }],
              ['POST /old', 422, { body: {} }],
            ]
          : []),
      ]))
  })
}

describe('reading Mongoose in TypeScript', () => {
  const source = `
import 'reflect-metadata'
import express from 'express'
import { isValidObjectId, model, Schema, Types, type Model } from 'mongoose'
import { Container, Inject, Service } from 'typedi'
interface IBook { title: string; code: string; owner: Schema.Types.ObjectId }
const Book = model<IBook>('Book', new Schema<IBook>({
  title: { type: String, required: true },
  code: { type: String, select: false },
  owner: Schema.Types.ObjectId,
}))
Container.set('books', Book)
@Service()
class Books {
  constructor(@Inject('books') private books: Model<IBook>) {}
  all(): Promise<IBook[]> { return this.books.find().exec() }
}
export const app = express()
app.get('/books', async (_req, res) => { res.json({ books: await Container.get(Books).all() }) })
app.get('/books/:id', async (req, res) => {
  if (!isValidObjectId(req.params.id)) return void res.sendStatus(400)
  const book = await model<IBook>('Book').findById(req.params.id).lean()
  res.json({ owner: book?.owner, fresh: new Types.ObjectId() })
})
app.get('/made', (_req, res) => { const book: IBook = Book.hydrate({ title: 't' }); res.json(book) })
`

  it('goes by the model and not by its type, also where it is injected', async () => {
    const packages = ['mongoose', 'typedi', 'reflect-metadata'].map((name) => [name, name])
    const app = await readApp({ 'app.ts': source }, Object.fromEntries(packages))
    assert.equal(app.brief('GET /books'), '200 {books:Book[]}')
    assert.equal(
      app.brief('GET /made'),
      '200 {title?:string,owner?:string,_id?:string,__v?:number}',
    )
    assert.equal(
      app.brief('GET /books/{id}'),
      'path id:string; 200 {owner?:string,fresh:string}; 400',
    )
    assert.deepEqual(Object.values(app.document.components.schemas).map(brief), [
      '{title:string,owner?:string,_id:string,__v?:number}',
    ])
  })
})
