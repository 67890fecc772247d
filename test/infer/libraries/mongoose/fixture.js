// One app for every version. `more` has the routes that only some versions can run.
const { readFileSync } = require('node:fs')

const SECRET = 'marked-secret'

const models = `
const mongoose = require('mongoose')
const { Schema } = mongoose
mongoose.set('autoIndex', false)
mongoose.set(mongoose.version.startsWith('5.') ? 'useFindAndModify' : 'autoCreate', false)
mongoose.connection.$url = 'mongodb://me:${SECRET}@db.invalid/app'
const ran = (what) => { if (!global.isServing) console.error('${SECRET} ran a ' + what) }

const user = new Schema({
  name: { type: String, required: true, set: (name) => (ran('setter'), name) },
  email: { type: String, required: true, unique: true },
  password: { type: String, required: true, select: false },
  confirm: { type: String, required: true },
  role: { type: String, enum: ['user', 'admin'], default: () => (ran('default'), 'user') },
  address: { city: String, zip: String },
})
user.pre('save', async function () { this.confirm = undefined })
user.post('init', () => ran('hook'))
user.virtual('posts', { ref: 'Post', localField: '_id', foreignField: 'author' })
user.methods.card = function () { return { id: this.id, name: this.name, role: this.role } }
user.statics.byEmail = function (email) { return this.findOne({ email }).select('+password') }
user.query.brief = function () { return this.select('name') }
const User = mongoose.model('User', user)

const post = new Schema({
  title: { type: String, required: true },
  author: { type: Schema.Types.ObjectId, ref: 'User', required: true },
  tags: [String],
  comments: [{ text: { type: String, required: true }, by: { type: Schema.Types.ObjectId, ref: 'User' } }],
  scores: { type: Map, of: Number },
  extra: Schema.Types.Mixed,
}, { timestamps: true, versionKey: false })
const Post = mongoose.model('Post', post)

function tidy(schema) {
  schema.set('toJSON', { virtuals: true, transform(doc, ret) {
    for (const [name, type] of Object.entries(schema.paths)) if (type.options.private) delete ret[name]
    ret.key = ret._id
    delete ret._id
    delete ret.__v
  } })
  schema.statics.page = async function (filter) {
    const [total, results] = await Promise.all([this.countDocuments(filter).exec(), this.find(filter).exec()])
    return { results, total }
  }
}
const shop = new Schema({
  label: { type: String, required: true },
  pin: { type: String, private: true, default: '${SECRET}' },
  owner: { type: Schema.Types.ObjectId, ref: 'User' },
  closedAt: { type: Date, default: null },
  place: new Schema({ floor: Number }, { _id: false }),
}).plugin(tidy)
shop.virtual('size').get(function () { return this.label.length })
shop.virtual('stock', { ref: 'Post', localField: 'owner', foreignField: 'author' })
shop.pre('findOne', function () { this.find({}).populate({ path: 'owner', select: 'name' }) })
mongoose.model('Shop', shop)

require('./memory')(mongoose)
module.exports = { User, Post }
`

const app = (more) => `
const express = require('express')
const mongoose = require('mongoose')
const { User, Post } = require('./models')
const app = (module.exports = express().use(express.json()))
app.use((req, res, next) => { global.isServing = true; next() })
const ME = 'a'.repeat(24)
const AUTHOR = { path: 'author', select: { name: 1, _id: 0 } }

app.post('/users', async (req, res) => res.status(201).json(await User.create({ ...req.body, _id: ME, role: 'user' })))
app.post('/sign-up', async (req, res) => {
  const { name, email, password } = req.body
  const user = new User({ name, email, password, confirm: password })
  await user.save()
  user.password = undefined
  res.status(201).json({ user })
})
app.get('/users', (req, res, next) => { User.find().sort('name').then((all) => res.json(all)).catch(next) })
app.get('/users/:id', async (req, res) => res.json(await User.findById(req.params.id).exec()))
app.get('/checked/:id', async (req, res) => {
  if (!mongoose.Types.ObjectId.isValid(req.params.id)) return res.sendStatus(404)
  res.json(await mongoose.model('User').findById(req.params.id, '-_id name').orFail(() => ({ status: 410 })))
})
app.get('/without', async (req, res) => res.json(await User.find().select(['-email', '-address', '-__v']).lean()))
app.get('/kept', async (req, res) => {
  const user = await User.findById(ME).orFail()
  delete user.email
  res.json(user)
})
app.get('/brief', async (req, res) => res.json(await User.find().brief()))
app.post('/login', async (req, res) => {
  const user = await User.byEmail(req.body.email)
  if (!user) return res.status(401).json({ message: 'No' })
  const { password, __v, ...rest } = user._doc
  const plain = user.toObject()
  delete plain.password
  delete plain.address
  res.json({ card: user.card(), rest, plain, city: user.get('address.city'), address: user.address })
})
app.patch('/me', async (req, res) => {
  const user = await User.findById(ME).select('+confirm').orFail()
  Object.assign(user, req.body)
  user.password = undefined
  res.json(await user.save({ validateBeforeSave: false }))
})

app.put('/me', async (req, res) => res.json((await User.findById(ME).orFail()).set(req.body)))

app.post('/posts', async (req, res) => {
  req.body.author = ME
  res.status(201).json(await Post.create(req.body))
})
app.post('/posts/many', async (req, res) => res.json(await Post.insertMany([{ title: 'a', author: ME }])))
app.get('/posts', async (req, res) => {
  let query = Post.find({}, { title: 1 })
  if (req.query.full) query.populate(AUTHOR)
  query = query.limit(5)
  res.json(await query)
})
app.get('/chosen', async (req, res) => res.json(await User.find().select(req.query.fields)))
app.get('/post', async (req, res) => res.json(await Post.findOne().select('comments').populate('author').populate('comments.by', 'name').orFail()))
app.post('/comments', async (req, res) => {
  const post = await Post.findOne()
  post.comments.unshift({ text: req.body.text, by: ME })
  post.comments = post.comments.filter((each) => each.text !== 'spam')
  await post.save()
  res.json({ all: post.comments, one: post.comments.id(ME), scores: post.scores })
})
app.put('/post', async (req, res) => {
  const update = { $set: { title: req.body.title }, $push: { tags: req.body.tag } }
  res.json(await Post.findOneAndUpdate({}, update, { new: true }))
})
app.get('/numbers', async (req, res) => res.json({
  count: await Post.countDocuments(),
  roles: await User.distinct('role'),
  exists: await User.exists({ role: 'user' }),
  updated: await Post.updateOne({}, { title: 'b' }),
  deleted: await Post.deleteOne({ title: 'none' }),
}))
app.get('/excluded', async (req, res) => res.json(await Post.find().select('-author').populate('author', 'name')))
app.get('/totals', async (req, res) => res.json(await Post.aggregate([]).limit(1)))

const make = (Model) => async (req, res) => res.status(201).json(await new Model({ ...req.body, owner: ME }).save())
app.post('/shops', make(mongoose.model('Shop')))
app.get('/shops', async (req, res) => res.json(await mongoose.models.Shop.page({})))
app.get('/shop', async (req, res) => {
  const shop = await mongoose.model('Shop').findOne().populate({ path: 'stock', select: 'title', populate: AUTHOR })
  res.json({ shop, size: shop.size })
})
${more}

app.use((error, req, res, next) => {
  if (error.name === 'CastError') return res.status(400).json({ kind: error.kind, path: error.path })
  if (error instanceof mongoose.Error.ValidationError)
    return res.status(422).json({ messages: Object.values(error.errors).map((each) => each.message) })
  if (error.code === 11000) return res.status(409).json({ taken: Object.keys(error.keyValue) })
  if (error instanceof mongoose.Error) return res.status(404).end()
  res.status(error.status ?? 500).end()
})
`

function filesWith(more) {
  const memory = readFileSync(require.resolve('./memory'), 'utf8')
  return { 'app.js': app(more), 'models.js': models, 'memory.js': memory }
}

module.exports = { filesWith, SECRET }
