const assert = require('node:assert/strict')
const { readApp } = require('../../support/read-app')

const source = `
import 'reflect-metadata'
import express from 'express'
import { classToPlain, Exclude, Expose, instanceToInstance, instanceToPlain, Transform } from 'class-transformer'
import { BaseEntity, Column, DataSource, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm'
abstract class Row extends BaseEntity {
  @Exclude() @PrimaryGeneratedColumn() id: number
}
@Entity() class User extends Row {
  @Column() name: string
  @Column() @Exclude({ toPlainOnly: true }) password: string
  @Column({ default: '' }) @Expose({ groups: ['admin'] }) note: string
  @Expose({ name: 'avatar_url' }) avatar() { return '/files/' + this.name }
  @Expose() get isNamed() { return this.name !== '' }
}
@Entity() class Post extends Row {
  @Column() @Transform(({ value }) => value.length) title: string
  @ManyToOne(() => User, { eager: true, nullable: false }) author: User
  toJSON() { return instanceToPlain(this) }
}
@Exclude() @Entity() class Key extends Row {
  @Column() secret: string
  @Column() @Expose() label: string
  @Expose({ name: 'size' }) measure() { return this.secret.length }
}
const driver = function (file) { return new (require('libsql'))(file) }
const ready = new DataSource({ type: 'better-sqlite3', driver, database: ':memory:', entities: [User, Post, Key], synchronize: true }).initialize()
const app = express().use(express.json())
app.use((req, res, next) => { ready.then(() => next()) })
const first = () => User.findOneOrFail({ where: { id: 1 } })
app.post('/users', async (req, res) => {
  const user = await User.create({ name: req.body.name, password: 'p' }).save()
  await Post.create({ title: 'a', author: user }).save()
  await Key.create({ secret: 'a', label: 'b' }).save()
  res.json(instanceToPlain({ user, token: req.path.toUpperCase() }))
})
app.get('/users', async (req, res) => res.json(classToPlain(await User.find())))
app.get('/admin', async (req, res) => res.json(instanceToPlain(await first(), { groups: ['admin'] })))
app.get('/unsure', async (req, res) => res.json(instanceToPlain(await first(), JSON.parse(process.env.OPTIONS ?? '{}'))))
app.get('/bare', async (req, res) => res.json(await first()))
app.get('/posts', async (req, res) => res.json(await Post.find()))
app.get('/keys', async (req, res) => res.json(instanceToInstance(await Key.find())))
export default app
`
const USER = '{name:string,avatar_url:string,isNamed:boolean}'

describe('reading class-transformer on entities', () => {
  const names = ['typeorm', 'class-transformer', 'reflect-metadata', 'libsql']
  const packages = Object.fromEntries(names.map((name) => [name, name]))
  let app
  before(async () => (app = await readApp({ 'app.ts': source }, packages)))

  const expected = {
    'POST /users': `body {name?:string}; 200 {user:${USER},token:string}`,
    'GET /users': `200 ${USER}[]`,
    'GET /admin': '200 {name:string,note:string,avatar_url:string,isNamed:boolean}',
    'GET /unsure': '200 any',
    'GET /bare': '200 User',
    'GET /posts': '200 Post[]',
    'GET /keys': '200 {label:string,size:integer}[]',
  }
  for (const [line, brief] of Object.entries(expected))
    it(line, () => assert.equal(app.brief(line), brief))

  it('says what the app does', () =>
    app.assertTrue(
      Object.keys(expected).map((line) => [
        line,
        200,
        line.startsWith('POST') ? { body: { name: 'Ann' } } : {},
      ]),
    ))
})
