const assert = require('node:assert/strict')
const { readApp } = require('../../support/read-app')
const { brief } = require('../../support/typed')

const entities = (select) => `
import * as orm from 'typeorm'
const { Entity, Column, PrimaryGeneratedColumn, CreateDateColumn, ManyToOne, OneToMany } = orm
export enum Role { User = 'user', Admin = 'admin' }
abstract class Row extends orm.BaseEntity {
  @PrimaryGeneratedColumn() id: number
}
@Entity() export class User extends Row {
  @Column({ unique: true }) email: string
  @Column({ select: false }) password: string
  @Column({ nullable: true }) bio: string
  @Column({ type: 'simple-enum', enum: Role, default: Role.User }) role: Role
  @OneToMany(() => Post, (post) => post.author) posts: Post[]
  static named(email: string) { return this.find({ where: { email }, select: ${select} }) }
}
@Entity() export class Post {
  @PrimaryGeneratedColumn('uuid') id: string
  @Column() title: string
  @Column({ default: false }) done: boolean
  @CreateDateColumn() createdAt: Date
  @ManyToOne(() => User, (user) => user.posts, { eager: true }) author: User
}
@Entity() export class Key extends Row {
  @Column() secret: string
  label?: string
  @orm.AfterLoad() name() { this.label = 'key ' + this.id }
  toJSON() { const { secret, ...rest } = this; return rest }
}`

const source = (connect, getRepository) => `
import 'reflect-metadata'
import express from 'express'
import * as orm from 'typeorm'
import { Key, Post, User } from './entities'
const driver = function (file) { return new (require('libsql'))(file) }
const options = { type: 'better-sqlite3', driver, database: ':memory:',
  extra: { password: 'marked-secret' }, entities: [User, Post, Key], synchronize: true } as any
${connect}
const app = express().use(express.json())
app.use((req, res, next) => { ready.then(() => next()) })
class Posts {
  private posts = ${getRepository}(Post)
  page() { return this.posts.findAndCount() }
}
app.post('/users', async (req, res) => {
  const user = new User()
  user.email = req.body.email
  user.password = req.body.password
  await user.save()
  delete user.password
  res.status(201).json(user)
})
app.post('/posts', async (req, res) => {
  const posts = ${getRepository}(Post)
  res.json(await posts.save(posts.create(req.body)))
})
app.post('/plain', async (req, res) =>
  res.json(await ${getRepository}(Post).save({ title: req.body.title, author: await User.findOneOrFail({ where: { id: 1 } }) })))
app.post('/keys', async (req, res) => res.json(await Key.create({ secret: 'a' }).save()))
app.get('/keys', async (req, res) => res.json(await Key.find()))
app.get('/users', async (req, res) => res.json(await User.find()))
app.get('/named', async (req, res) => res.json(await User.named('a')))
app.get('/user', async (req, res) => {
  const user = await ${getRepository}(User).findOne({ where: { id: 1 }, relations: RELATIONS })
  if (!user) return res.status(404).end()
  res.json({ posts: user.posts })
})
app.put('/user', async (req, res) => {
  const user = await User.findOneOrFail({ where: { id: 1 } })
  User.merge(user, req.body)
  res.json(await manager().save(user))
})
app.patch('/user', async (req, res) => {
  const user = await User.findOneOrFail({ where: { id: 1 } })
  Object.assign(user, req.body)
  res.json(await user.save())
})
app.get('/page', async (req, res) => {
  const [items, total] = await new Posts().page()
  res.json({ items, total })
})
app.get('/built', async (req, res) => {
  const query = manager().createQueryBuilder(Post, 'p').select(['p.id', 'p.title']).where('1 = 1')
  if (req.query.author) query.leftJoin('p.author', 'a').addSelect('a.email')
  res.json(await query.getMany())
})
app.get('/joined', async (req, res) =>
  res.json(await User.createQueryBuilder('u').addSelect('u.password').leftJoinAndSelect('u.posts', 'p').getMany()))
app.get('/count', async (req, res) => res.json(await manager().transaction((each) => each.count(User))))
app.delete('/posts', async (req, res) => res.json(await ${getRepository}(Post).delete({ title: 'a' })))
app.use((error, req, res, next) => {
  res.status(error.name === 'EntityNotFoundError' ? 404 : error instanceof orm.QueryFailedError ? 409 : 500).end()
})
export default app
`

const versions = {
  typeorm: source(
    `const source = new orm.DataSource(options), ready = source.initialize(), manager = () => source.manager
     const RELATIONS = { posts: true }`,
    'source.getRepository',
  ),
  'typeorm-0.2': source(
    `const ready = orm.createConnection(options), manager = () => orm.getManager(), RELATIONS = ['posts']`,
    'orm.getRepository',
  ),
}

for (const [typeorm, text] of Object.entries(versions))
  describe(`reading ${typeorm}`, () => {
    let app
    const packages = { typeorm, libsql: 'libsql', 'reflect-metadata': 'reflect-metadata' }
    const select = typeorm === 'typeorm' ? '{ id: true, email: true }' : `['id', 'email']`
    const files = { 'app.ts': text, 'entities.ts': entities(select) }
    before(async () => (app = await readApp(files, packages)))

    for (const [line, expected] of Object.entries({
      'POST /users': 'body {email?:string,password?:string}; 201 User; 409',
      'POST /posts':
        'body {title?:string,done?:boolean}; 200 {title:string,done:boolean,id:uuid,createdAt:date-time}',
      'POST /plain':
        'body {title?:string}; 200 {title:string,author:User,id:uuid,done:boolean,createdAt:date-time}; 404',
      'POST /keys': '200 {id:integer}',
      'GET /keys': '200 Key[]',
      'GET /users': '200 User[]',
      'GET /named': '200 {id:integer,email:string}[]',
      'GET /user': '200 {posts:Post[]}; 404',
      'PUT /user':
        'body {email?:string,password?:string,bio?:string,role?:user|admin}; 200 {id:integer,email:string,bio:string|null,role:user|admin,password?:string}; 404',
      'PATCH /user':
        'body {email?:string,password?:string,bio?:string,role?:user|admin}; 200 {id:integer,email:string,bio:string|null,role:user|admin,password?:string}; 404',
      'GET /page': '200 {items:Post[],total:integer}',
      'GET /built': 'query author?:string; 200 {id:uuid,title:string,author?:{email:string}}[]',
      'GET /joined':
        '200 {id:integer,email:string,bio:string|null,role:user|admin,password:string,posts:{id:uuid,title:string,done:boolean,createdAt:date-time}[]}[]',
      'GET /count': '200 integer',
      'DELETE /posts': '200 {raw:any,affected?:integer}',
    }))
      it(line, () => assert.equal(app.brief(line), expected))

    it('makes each entity one component, and tells no secret', () => {
      const schemas = Object.entries(app.document.components.schemas)
      assert.deepEqual(Object.fromEntries(schemas.map(([name, each]) => [name, brief(each)])), {
        Key: '{id:integer,label:string}',
        Post: '{id:uuid,title:string,done:boolean,createdAt:date-time,author:User|null}',
        User: '{id:integer,email:string,bio:string|null,role:user|admin}',
      })
      assert.doesNotMatch(JSON.stringify(app.document) + app.stderr, /marked-secret/)
    })

    it('says what the app does', () =>
      app.assertTrue([
        ['GET /user', 404],
        ['PUT /user', 404, { body: {} }],
        ['POST /users', 201, { body: { email: 'a', password: 'b' } }],
        ['POST /users', 409, { body: { email: 'a', password: 'b' } }],
        ['POST /posts', 200, { body: { title: 'a' } }],
        ['POST /plain', 200, { body: { title: 'b' } }],
        ['POST /keys', 200],
        ['PUT /user', 200, { body: { bio: 'a', password: 'c' } }],
        ['PATCH /user', 200, { body: { role: 'admin' } }],
        ...'keys users named user page built built?author=1 joined count'
          .split(' ')
          .map((path) => [`GET /${path}`, 200]),
        ['DELETE /posts', 200],
      ]))
  })
