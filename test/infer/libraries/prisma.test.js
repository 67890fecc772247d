const assert = require('node:assert/strict')
const { readApp } = require('../../support/read-app')
const { brief } = require('../../support/typed')

const schema = `
datasource db {
  provider = "sqlite"
  url      = "postgresql://me:marked-secret@db/app"
}
enum Role {
  USER // the default
  ADMIN @map("admin")
}
model User {
  id       Int     @id @default(autoincrement())
  email    String  @unique
  password String
  settings Json    @default("{}")
  bio      String?
  role     Role    @default(USER)
  posts    Post[]
}
model Post {
  id        Int      @id @default(autoincrement())
  title     String
  price     Decimal?
  createdAt DateTime @default(now())
  author    User     @relation(fields: [authorId], references: [id])
  authorId  Int
}`

const source = `
const express = require('express')
const { PrismaClient, Prisma } = require('@prisma/client')
const prisma = new PrismaClient({ omit: { user: { password: true } } })
const labelled = new PrismaClient().$extends({
  result: { post: { label: { needs: { title: true }, compute: (post) => '#' + post.title } } },
  model: { post: { newest() { return this.findFirst({ select: { title: true } }) } } },
})
const { post: posts } = prisma
const card = { id: true, email: true }
const app = (module.exports = express().use(express.json()))
const id = 1
app.get('/users', async (req, res) => res.json(await prisma.user.findMany()))
app.get('/user', async (req, res) => res.json(await prisma.user.findUnique({ where: { id }, select: card })))
app.get('/full', async (req, res) => {
  const user = await prisma.user.findFirst({
    omit: { password: false, settings: true, role: true },
    include: { posts: { select: { title: true, author: { select: { ...card, bio: true } } } }, _count: true },
  })
  if (!user) return res.status(404).end()
  const { password, ...rest } = user
  res.json(rest)
})
app.get('/sure', async (req, res) => res.json(await posts.findUniqueOrThrow({ where: { id } })))
app.get('/maybe', async (req, res) => {
  const select = { title: true }
  if (req.query.more) select.author = true
  res.json(await prisma.post.findMany({ select }))
})
app.get('/unsure', async (req, res) => res.json(await prisma.user.findMany({ select: JSON.parse(process.title) })))
app.get('/page', async (req, res) => {
  const [items, total] = await prisma.$transaction([prisma.post.findMany(), prisma.post.count()])
  res.json({ items, total })
})
app.get('/totals', async (req, res) => res.json(await prisma.post.groupBy({ by: ['authorId'], _count: true, _avg: { id: true } })))
app.get('/labelled', async (req, res) => res.json([await labelled.post.newest()]))
app.get('/labels', async (req, res) => res.json((await labelled.post.findMany()).map((post) => post.label)))
app.post('/users', async (req, res) => {
  const { email, password, title } = req.body
  res.status(201).json(await prisma.user.create({ data: { email, password, posts: { create: { title } } } }))
})
app.post('/posts', async (req, res) =>
  res.json(await prisma.$transaction((tx) => tx.post.create({ data: { ...req.body, authorId: id } }))))
app.delete('/posts', (req, res) => prisma.post.deleteMany().then((result) => res.json(result)))
app.use((error, req, res, next) => {
  if (!(error instanceof Prisma.PrismaClientKnownRequestError)) return res.status(500).end()
  res.status(error.code === 'P2025' ? 404 : 409).json({ code: error.code })
})
`
const packages = { '@prisma/client': '@prisma/client' }

describe('reading Prisma', () => {
  let app
  before(async () => (app = await readApp({ 'app.js': source, 'schema.prisma': schema }, packages)))

  for (const [line, expected] of Object.entries({
    'GET /users': '200 User[]',
    'GET /user': '200 {id:integer,email:string}',
    'GET /full':
      '200 {id:integer,email:string,bio:string|null,posts:{title:string,author:{id:integer,email:string,bio:string|null}}[],_count:{posts:integer}}; 404',
    'GET /sure': '200 Post; 404 {code:string}',
    'GET /maybe': 'query more?:string; 200 {title:string,author?:User}[]',
    'GET /unsure': '200 object[]',
    'GET /page': '200 {items:Post[],total:integer}',
    'GET /totals': '200 {authorId:integer,_count:integer,_avg:{id:number|null}}[]',
    'GET /labelled': '200 {title:string}[]',
    'GET /labels': '200 string[]',
    'POST /users':
      'body {email?:string,password?:string,title?:string}; 201 User; 409 {code:string}',
    'POST /posts': 'body {title?:string,price?:number|string}; 200 Post',
    'DELETE /posts': '200 {count:integer}',
  }))
    it(line, () => assert.equal(app.brief(line), expected))

  it('gives null where nothing may be found', () => {
    const { schema } = app.operationOf('GET /user').responses[200].content['application/json']
    assert.deepEqual(schema.type, ['object', 'null'])
  })

  it('makes each model one component, and tells no secret', () => {
    const { User, Post, ...others } = app.document.components.schemas
    assert.equal(
      brief(User),
      '{id:integer,email:string,settings:any,bio:string|null,role:USER|ADMIN}',
    )
    assert.equal(
      brief(Post),
      '{id:integer,title:string,price:string|null,createdAt:date-time,authorId:integer}',
    )
    assert.deepEqual(others, {})
    assert.doesNotMatch(JSON.stringify(app.document) + app.stderr, /marked-secret/)
  })

  it('reads a generated client, whose schema file is not there', async () => {
    const fields = [{ name: 'id', type: 'BigInt', isList: false, isRequired: true }]
    const { brief } = await readApp(
      {
        'app.js': `const { getPrismaClient } = require('@prisma/client/runtime/client')
          BigInt.prototype.toJSON = function () { return this.toString() }
          const recent = new (getPrismaClient({ inlineSchema: 'model Tag {\\n name String? \\n}' }))()
          const old = new (getPrismaClient(${JSON.stringify({ runtimeDataModel: { models: { Hit: { fields } } } })}))()
          module.exports = require('express')().get('/', async (req, res) =>
            res.json({ ...(await recent.tag.create({})), ...(await old.hit.create({})) }))`,
      },
      packages,
    )
    assert.equal(brief('GET /'), '200 {name:string|null,id:string}')
  })
})
