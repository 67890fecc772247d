// An app of aggregates, with what each of them gives.
const USER = 'name:string,password:string,city?:string,_id:string'
const LINE = '{sku:string,count?:number,cost?:number}'
const ORDER = `buyer:string,total:number,tip?:number,state:open|paid,at:date-time,lines:${LINE}[],_id:string`
const BUYER = `{ $lookup: { from: 'users', localField: 'buyer', foreignField: '_id', as: 'buyer' } }`

/** For each route, an expression and one of its rows. */
const PIPELINES = {
  stored: [
    `User.aggregate([{ $match: filter(req) }, { $sort: { name: 1 } }, { $skip: 0 }, { $limit: 9 }, { $sample: { size: 9 } }])`,
    `{${USER}}`,
  ],
  whole: [`Tag.aggregate([{ $match: {} }])`, 'Tag'],
  group: [
    `Order.aggregate([{ $group: { _id: '$state', n: { $sum: 1 }, sum: { $sum: '$tip' }, mean: { $avg: '$total' },
      tip: { $max: '$tip' }, first: { $first: '$at' }, buyers: { $addToSet: '$buyer' }, all: { $push: { tip: '$tip' } } } }])`,
    '{_id:open|paid,n:integer,sum:number,mean:number,tip:number|null,first:date-time,buyers:string[],all:{tip?:number}[]}',
  ],
  months: [
    `Order.aggregate([{ $group: { _id: { month: { $month: '$at' }, day: { $dateToString: { format: '%d', date: '$at' } } },
      paid: { $sum: { $cond: [{ $eq: ['$state', 'paid'] }, 1, 0] } } } }, { $group: { _id: null, days: { $push: '$$ROOT' } } }])`,
    '{_id:null,days:{_id:{month:integer,day:string},paid:integer}[]}',
  ],
  project: [
    `Order.aggregate([{ $project: { _id: 0, total: 1, 'lines.sku': true, id: '$_id', size: { $size: '$lines' }, skus: '$lines.sku',
      sums: { gross: { $add: ['$total', '$tip'] }, tip: { $ifNull: ['$tip', 0] } }, odd: { $rand: {} } } }])`,
    '{total:number,lines:{sku:string}[],id:string,size:integer,skus:string[],sums:{gross:number|null,tip:number},odd?:any}',
  ],
  lists: [
    `Order.aggregate([{ $project: { _id: 0, one: { $arrayElemAt: ['$lines.sku', 0] }, some: { $slice: ['$lines.sku', 1] },
      codes: { $map: { input: '$lines', as: 'line', in: { $toUpper: '$$line.sku' } } }, 'lines.state': '$state' } }])`,
    '{lines:{state:open|paid}[],one?:string,some:string[],codes:string[]}',
  ],
  exclude: [
    `User.aggregate([{ $project: { password: 0 } }, { $unset: ['_id'] }])`,
    '{name:string,city?:string}',
  ],
  set: [
    `User.aggregate([{ $addFields: { 'home.city': '$city', isNew: true } }, { $set: { name: 1 } }, { $unset: 'password' }])`,
    '{name:integer,city?:string,_id:string,home:{city?:string},isNew:boolean}',
  ],
  lookup: [
    `Order.aggregate([${BUYER}, { $project: { buyer: 1, _id: 0 } }])`,
    `{buyer:{${USER}}[]}`,
  ],
  unwind: [
    `Order.aggregate([WITH_BUYER, { $unwind: '$buyer' }, { $unwind: { path: '$lines', preserveNullAndEmptyArrays: true, includeArrayIndex: 'at' } },
      { $project: { 'buyer.name': 1, lines: 1, at: 1 } }])`,
    `{_id:string,buyer:{name:string},lines?:${LINE},at:integer|null}`,
  ],
  inner: [
    `User.aggregate([{ $lookup: { from: Order.collection.name, let: { id: '$_id' }, as: 'orders',
      pipeline: [{ $match: { $expr: { $eq: ['$buyer', '$$id'] } } }, { $project: { total: 1 } }] } },
      { $project: { last: { $last: '$orders' }, spent: { $sum: '$orders.total' } } }])`,
    '{_id:string,last?:{_id:string,total:number},spent:number}',
  ],
  foreign: [
    `Tag.aggregate([{ $lookup: { from: 'logs', localField: '_id', foreignField: 'tag', as: 'logs' } }])`,
    '{label:string,_id:string,logs:object[]}',
  ],
  facet: [
    `Order.aggregate([{ $facet: { rows: [{ $limit: 5 }], total: [{ $count: 'n' }], states: [{ $sortByCount: '$state' }] } }])`,
    `{rows:{${ORDER}}[],total:{n:integer}[],states:{_id:open|paid,count:integer}[]}`,
  ],
  root: [
    `Order.aggregate([{ $unwind: '$lines' }, { $replaceRoot: { newRoot: { $mergeObjects: ['$lines', { at: '$at' }] } } }])`,
    '{sku:string,count?:number,cost?:number,at:date-time}',
  ],
  chain: [
    `Order.aggregate().match({}).unwind('lines').group({ _id: '$lines.sku', n: { $sum: 1 } }).sort('n').project('n -_id').allowDiskUse(true).exec()`,
    '{n:integer}',
  ],
  branch: [
    `{ const tags = Tag.aggregate().limit(5); if (req.headers.via) tags.addFields({ n: 1 }); return tags }`,
    '{label:string,_id:string,n?:integer}',
  ],
  filtered: [
    `{ const stages = [{ $limit: 5 }]; if (req.headers.via) stages.push({ $match: {} }); return Tag.aggregate(stages) }`,
    'Tag',
  ],
  unsure: [
    `{ const stages = [{ $limit: 5 }]; if (!req.headers.via) stages.push({ $unset: 'password' }); return User.aggregate(stages) }`,
    'object',
  ],
  spread: [`User.aggregate([{ $project: { name: 1, ...filter(req) } }])`, 'object'],
  unknown: [`User.aggregate([{ $unionWith: 'tags' }])`, 'object'],
  recovered: [`User.aggregate([{ $unionWith: 'tags' }, { $count: 'n' }])`, '{n:integer}'],
  hooked: [`Key.aggregate([{ $limit: 1 }])`, '{_id:string}'],
}

const source = `
const mongoose = require('mongoose')
const { Schema } = mongoose
const needed = (type, more) => ({ type, required: true, ...more })
const schemaOf = (fields, more) => new Schema(fields, { versionKey: false, ...more })
const User = mongoose.model('User', schemaOf(
  { name: needed(String), password: needed(String, { select: false }), city: String },
  { toJSON: { transform: (doc, { name }) => ({ nick: name }) } },
))
const line = new Schema({ sku: needed(String), count: Number, cost: { type: Number, select: false } }, { _id: false })
const Order = mongoose.model('Order', schemaOf({
  buyer: needed(Schema.Types.ObjectId),
  total: needed(Number),
  tip: Number,
  state: needed(String, { enum: ['open', 'paid'] }),
  at: needed(Date),
  lines: [line],
}))
const Tag = mongoose.model('Tag', schemaOf({ label: needed(String) }))
const Key = mongoose.model('Key', schemaOf({ secret: String }).pre('aggregate', function () {
  this.pipeline().unshift({ $match: {} }, { $unset: 'secret' })
}))
const WITH_BUYER = ${BUYER}
const filter = () => JSON.parse(process.env.FILTER ?? '{}')
const app = (module.exports = require('express')())
const rowsOf = (run) => async (req, res) => res.json(await run(req))
${Object.entries(PIPELINES)
  .map(([name, [code]]) => `app.get('/${name}', rowsOf((req) => ${code}))`)
  .join('\n')}
app.get('/one', async (req, res) => {
  const [stats] = await Order.aggregate([{ $group: { _id: null, sum: { $sum: '$total' } } }])
  res.json({ sum: stats ? stats.sum : 0 })
})
`

module.exports = { PIPELINES, source }
