const assert = require('node:assert/strict')
const { readApp } = require('../../support/read-app')
const { brief } = require('../../support/typed')

/** As much of the sqlite3 package as Sequelize uses. */
const sqlite3 = `
const Libsql = require('libsql')
exports.verbose = () => exports
exports.Database = class {
  constructor(file, mode, done) {
    this.db = new Libsql(':memory:')
    setImmediate(done)
  }
  close() {}
  serialize(work) { work() }
  run(...args) { this.all(...args) }
  all(sql, ...args) {
    const done = typeof args.at(-1) === 'function' ? args.pop() : () => {}
    const values = []
    const text = sql.replace(/\\$\\d+/g, (name) => (values.push(args[0][name]), '?'))
    const bound = values.map((each) => (typeof each === 'boolean' ? Number(each) : each))
    try {
      const statement = this.db.prepare(text)
      if (/^(SELECT|PRAGMA)/.test(sql)) return done.call({}, null, statement.all(bound))
      const { changes, lastInsertRowid } = statement.run(bound)
      done.call({ changes, lastID: lastInsertRowid }, null, [])
    } catch (error) {
      done.call({}, Object.assign(error, { code: error.code.replace(/(?<=CONSTRAINT).*/, '') }))
    }
  }
}`

const models = `
const { Sequelize, DataTypes, Model } = require('sequelize')
const sequelize = new Sequelize('app', 'me', null, {
  dialect: 'sqlite', dialectModule: require('./sqlite3'), host: 'marked-secret', storage: ':memory:', logging: false })
const needed = (type, more) => ({ type, allowNull: false, ...more })
const User = sequelize.define('user', {
  email: needed(DataTypes.STRING, { unique: true, validate: { isEmail: true } }),
  password: needed(DataTypes.STRING),
  role: needed(DataTypes.ENUM('user', 'admin'), { defaultValue: 'user' }),
  link: { type: DataTypes.VIRTUAL, get() { return '/users/' + this.id } },
}, {
  timestamps: false,
  defaultScope: { attributes: { exclude: ['password'] } },
  scopes: { brief: { attributes: ['email'] } },
  hooks: { afterCreate(user) { delete user.dataValues.password } },
})
User.prototype.card = function () { return { email: this.email, role: this.get('role') } }
User.first = function () { return this.findOne({ attributes: ['id', ['email', 'mail']] }) }
class Post extends Model {}
Post.init({ title: needed(DataTypes.STRING), done: DataTypes.BOOLEAN }, { sequelize, paranoid: true, updatedAt: false })
class Key extends Model {
  toJSON() { const { secret, ...rest } = super.toJSON(); return rest }
}
Key.init({ secret: DataTypes.STRING, name: needed(DataTypes.STRING) }, { sequelize, timestamps: false })
User.hasMany(Post, { foreignKey: 'userId' })
Post.belongsTo(User, { as: 'author', foreignKey: 'userId' })
User.belongsToMany(Key, { through: 'Ring', timestamps: false })
module.exports = { sequelize, User, Post, Key }`

const source = `
const express = require('express')
const db = require('./models')
const { User, Post, Key } = db
const ready = db.sequelize.sync()
const app = (module.exports = express().use(express.json()))
app.use((req, res, next) => { ready.then(() => next()) })
const route = (method, path, work) =>
  app[method](path, (req, res, next) => work(req).then((result) => res.json(result)).catch(next))
route('post', '/users', (req) => User.create(req.body))
route('post', '/posts', async (req) => new Post({ title: req.body.title, userId: 1 }).save())
route('post', '/keys', async (req) => {
  const [key, created] = await Key.findOrCreate({ where: { name: req.body.name }, defaults: { secret: 'a' } })
  await (await User.findByPk(1)).addKey(key)
  return { key, created }
})
route('get', '/users', () => db.User.findAll())
route('get', '/first', () => User.first())
route('get', '/brief', () => User.scope('brief').findAll())
route('get', '/card', async () => (await User.findByPk(1)).card())
route('get', '/plain', async () => {
  const user = (await User.unscoped().findByPk(1)).get({ plain: true })
  delete user.password
  return { ...user, extra: 1 }
})
route('get', '/kept', async () => {
  const user = await User.unscoped().findOne({ attributes: ['email', 'password', 'role'] })
  delete user.email
  user.password = undefined
  user.lost = 1
  user.dataValues.added = 1
  return user
})
route('get', '/page', () => Post.findAndCountAll({ attributes: ['title'], include: [{ model: User, as: 'author' }] }))
route('get', '/nested', () => User.findAll({ attributes: ['id'], include: [Post, { model: Key, attributes: ['name', 'secret'] }] }))
route('get', '/raw', () => Post.findAll({ attributes: ['title', 'done'], raw: true }))
route('get', '/own', async () => (await User.findByPk(1)).getPosts())
route('put', '/post', async (req) => (await Post.findByPk(1)).update({ done: req.body.done }))
route('put', '/posts', (req) => Post.update(req.body, { where: {} }))
app.put('/count', (req, res) => Post.update({ done: true }, { where: {} }).then((count) => res.status(count == 1 ? 204 : 404).end()))
route('delete', '/posts', () => db.sequelize.transaction((transaction) => Post.destroy({ where: {}, transaction })))
app.use((error, req, res, next) => {
  if (error.name === 'SequelizeUniqueConstraintError') return res.status(409).end()
  if (error.name !== 'SequelizeValidationError') return res.status(500).end()
  res.status(400).json(error.errors.map((each) => each.message))
})
`

describe('reading Sequelize', () => {
  let app
  const files = { 'app.js': source, 'models.js': models, 'sqlite3.js': sqlite3 }
  before(async () => (app = await readApp(files, { sequelize: 'sequelize', libsql: 'libsql' })))

  for (const [line, expected] of Object.entries({
    'POST /users':
      'body {email?:string,password?:string,role?:user|admin}; 200 User; 400 string[]; 409',
    'POST /posts':
      'body {title?:string}; 200 {id:integer,createdAt:date-time,title:string,userId:integer|null}; 400 string[]',
    'POST /keys': 'body {name?:string}; 200 {key:Key,created:boolean}',
    'GET /users': '200 User[]',
    'GET /first': '200 {id:integer,mail:string}',
    'GET /brief': '200 {email:string}[]',
    'GET /card': '200 {email:string,role:user|admin}',
    'GET /plain': '200 {id:integer,email:string,role:user|admin,link:string,extra:number}',
    'GET /kept': '200 {email:string,role:user|admin,added:number}',
    'GET /page':
      '200 {count:integer,rows:{title:string,author:{id:integer,email:string,role:user|admin,link:string}}[]}',
    'GET /nested':
      '200 {id:integer,Posts:Post[],Keys:{name:string,secret:string|null,Ring:Ring}[]}[]',
    'GET /raw': '200 {title:string,done:boolean|integer|null}[]',
    'GET /own': '200 Post[]',
    'PUT /post': 'body {done?:boolean}; 200 Post',
    'PUT /posts': 'body {title?:string,done?:boolean,userId?:integer}; 200 integer[]',
    'PUT /count': '204; 404',
    'DELETE /posts': '200 integer',
  }))
    it(line, () => assert.equal(app.brief(line).replace(/; 500$/, ''), expected))

  it('makes each model one component, and tells no secret', () => {
    const schemas = Object.entries(app.document.components.schemas)
    assert.deepEqual(Object.fromEntries(schemas.map(([name, each]) => [name, brief(each)])), {
      Key: '{id:integer,name:string}',
      Post: '{id:integer,title:string,done:boolean|null,createdAt:date-time,deletedAt:date-time,userId:integer|null}',
      Ring: '{userId:integer,KeyId:integer}',
      User: '{id:integer,email:string,role:user|admin,link:string}',
    })
    assert.doesNotMatch(JSON.stringify(app.document) + app.stderr, /marked-secret/)
  })

  it('says what the app does', () =>
    app.assertTrue([
      ['GET /first', 200],
      ['POST /users', 200, { body: { email: 'a@b.co', password: 'b' } }],
      ['POST /users', 409, { body: { email: 'a@b.co', password: 'b' } }],
      ['POST /users', 400, { body: { email: 'a' } }],
      ['POST /posts', 200, { body: { title: 'a' } }],
      ['POST /posts', 400, { body: {} }],
      ['POST /keys', 200, { body: { name: 'a' } }],
      ['POST /keys', 200, { body: { name: 'a' } }],
      ['PUT /post', 200, { body: { done: true } }],
      ['PUT /posts', 200, { body: { title: 'b' } }],
      ...'users first brief card plain kept page nested raw own'
        .split(' ')
        .map((path) => [`GET /${path}`, 200]),
      ['DELETE /posts', 200],
    ]))
})
