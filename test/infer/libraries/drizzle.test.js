const assert = require('node:assert/strict')
const { readApp } = require('../../support/read-app')
const { brief } = require('../../support/typed')

const schema = `
import { relations } from 'drizzle-orm'
import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core'
export const users = sqliteTable('user_rows', {
  id: integer('id').primaryKey(),
  email: text('email').notNull(),
  password: text('password').notNull().default('marked-secret'),
  role: text('role', { enum: ['user', 'admin'] }).notNull(),
})
export const posts = sqliteTable('posts', {
  id: integer('id').primaryKey(),
  title: text('title'),
  createdAt: integer('at', { mode: 'timestamp' }).notNull().$defaultFn(() => new Date()),
  userId: integer('user').notNull(),
})
export const ofUsers = relations(users, ({ many }) => ({ posts: many(posts) }))
export const ofPosts = relations(posts, ({ one }) => ({
  author: one(users, { fields: [posts.userId], references: [users.id] }),
}))`

const source = `
import express from 'express'
import { count, eq, getTableColumns } from 'drizzle-orm'
import { drizzle } from 'drizzle-orm/sqlite-proxy'
import Libsql from 'libsql'
import * as schema from './schema.mjs'
import { posts, users } from './schema.mjs'
const sqlite = new Libsql(':memory:')
sqlite.exec('CREATE TABLE user_rows (id INTEGER PRIMARY KEY, email, password, role);' +
  'CREATE TABLE posts (id INTEGER PRIMARY KEY, title, at, user)')
const db = drizzle(async (sql, values, method) => {
  if (method === 'run') return sqlite.prepare(sql).run(values), { rows: [] }
  const rows = sqlite.prepare(sql).raw().all(values)
  return { rows: method === 'get' ? rows[0] : rows }
}, { schema })
const app = express().use(express.json())
app.post('/users', async (req, res) => {
  const { email, role } = req.body
  const [user] = await db.insert(users).values({ email, role }).returning({ id: users.id })
  res.status(201).json({ user })
})
app.post('/posts', async (req, res) =>
  res.json(await db.transaction((tx) => tx.insert(posts).values({ ...req.body, userId: 1 }).returning())))
app.put('/post', async (req, res) => {
  const [post] = await db.update(posts).set({ title: req.body.title }).where(eq(posts.id, 1)).returning()
  if (!post) return res.status(404).end()
  res.json(post)
})
app.get('/posts', (req, res) => db.select().from(posts).limit(5).then((rows) => res.json(rows)))
app.get('/users', async (req, res) => {
  const { password, ...columns } = getTableColumns(users)
  res.json(await db.select(columns).from(users))
})
app.get('/joined', async (req, res) =>
  res.json(await db.select({ email: users.email, post: posts, postId: posts.id, total: count() })
    .from(users).leftJoin(posts, eq(posts.userId, users.id))))
app.get('/with', async (req, res) =>
  res.json(await db.query.users.findMany({ columns: { password: false, role: false }, with: { posts: true } })))
app.get('/first', async (req, res) => {
  const post = await db.query.posts.findFirst({ columns: { id: true }, with: { author: { columns: { email: true } } } })
  post ? res.json(post) : res.status(404).end()
})
export default app
`

describe('reading Drizzle', () => {
  let app
  const packages = { 'drizzle-orm': 'drizzle-orm', libsql: 'libsql' }
  before(async () => (app = await readApp({ 'app.mjs': source, 'schema.mjs': schema }, packages)))

  for (const [line, expected] of Object.entries({
    'POST /users': 'body {email?:string,role?:user|admin}; 201 {user:{id:integer}}',
    'POST /posts': 'body {title?:string}; 200 posts[]',
    'PUT /post': 'body {title?:string}; 200 posts; 404',
    'GET /posts': '200 posts[]',
    'GET /users': '200 {id:integer,email:string,role:user|admin}[]',
    'GET /joined': '200 {email:string,post:posts|null,postId:integer|null,total:integer}[]',
    'GET /with': '200 {id:integer,email:string,posts:posts[]}[]',
    'GET /first': '200 {id:integer,author:{email:string}}; 404',
  }))
    it(line, () => assert.equal(app.brief(line), expected))

  it('makes a table one component, and tells no secret', () => {
    const schemas = Object.entries(app.document.components.schemas)
    assert.deepEqual(Object.fromEntries(schemas.map(([name, each]) => [name, brief(each)])), {
      posts: '{id:integer,title:string|null,createdAt:date-time,userId:integer}',
    })
    assert.doesNotMatch(JSON.stringify(app.document) + app.stderr, /marked-secret|password/)
  })

  it('says what the app does', () =>
    app.assertTrue([
      ['PUT /post', 404, { body: { title: 'a' } }],
      ['POST /users', 201, { body: { email: 'a', role: 'user' } }],
      ['GET /joined', 200],
      ['POST /posts', 200, { body: {} }],
      ['PUT /post', 200, { body: { title: 'a' } }],
      ...'posts users joined with first'.split(' ').map((path) => [`GET /${path}`, 200]),
    ]))
})
