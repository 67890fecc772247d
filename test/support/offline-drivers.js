// Each `main` runs in a process of its own, from its source text, and gives `want`.

const mongoose = {
  main: async (port, once) => {
    const mongoose = require('mongoose')
    const User = mongoose.model(
      'User',
      new mongoose.Schema({ email: { type: String, unique: true } }),
    )
    const early = User.findOne().exec()
    const opened = once(mongoose.connection, 'open')
    await mongoose.connect(`mongodb://me:secret@127.0.0.1:${port}/shop?replicaSet=rs&ssl=true`)
    await Promise.all([opened, User.init()])
    await once(mongoose.createConnection(undefined), 'open')
    await once(mongoose.createConnection('mongodb+srv://a:b@cluster.example.invalid/x'), 'open')
    User.watch().on('change', () => {})
    return [
      await early,
      await User.find(),
      await User.countDocuments(),
      (await User.create({ email: 'a@b' })).email,
      (await User.findOneAndUpdate({}, { email: 'c' }, { upsert: true, new: true })).email,
      mongoose.connection.db.databaseName,
      await mongoose.connection.getClient().db().collection('a').findOne({}),
      User.schema.path('email').instance,
    ]
  },
  want: [null, [], 0, 'a@b', 'c', 'shop', null, 'String'],
}

const mongodb = {
  main: async (port) => {
    const { MongoClient } = require('mongodb')
    const results = []
    for (const url of [
      `mongodb://127.0.0.1:${port}/a`,
      'mongodb+srv://a:b@c.example.invalid',
      undefined,
    ]) {
      const client = await MongoClient.connect(url, { tls: true })
      const jobs = client.db().collection('jobs')
      await jobs.createIndex({ name: 1 })
      await jobs.insertMany([{ name: 'a' }, { name: 'b' }])
      results.push(await jobs.find().toArray())
      if (url) await client.close()
    }
    return results
  },
  want: [[], [], []],
}

const pg = {
  main: async (port) => {
    const { Client, Pool, native } = require('pg')
    const client = new Client({ host: '127.0.0.1', port, ssl: true })
    await new Promise((done, fail) => client.connect((error) => (error ? fail(error) : done())))
    const { rows } = await client.query('SELECT NOW()')
    await client.end()
    await new Pool({ connectionString: 'postgres://a:b@undefined:undefined/c' }).query('BEGIN')
    const pool = new native.Pool({ host: '127.0.0.1', port })
    return [rows, (await pool.query('SELECT * FROM users WHERE id = $1', [1])).rows]
  },
  want: [[{ now: 0 }], []],
}

const mysql = {
  main: async (port) => {
    const { promisify } = require('node:util')
    const mysql = require('mysql')
    const connection = mysql.createConnection({ host: '127.0.0.1', port, password: 'a', ssl: {} })
    await promisify(connection.connect).call(connection)
    const rows = await promisify(connection.query).call(connection, 'SELECT 1 + 1 AS solution')
    await promisify(connection.end).call(connection)
    const pool = mysql.createPool(undefined)
    return [rows, await promisify(pool.query).call(pool, 'SELECT * FROM users')]
  },
  want: [[{ solution: 0 }], []],
}

const mysqlPromise = {
  main: async (port) => {
    const mysql = require('mysql2/promise')
    await (await mysql.createConnection('junk')).ping()
    const pool = mysql.createPool({ host: '127.0.0.1', port, ssl: {} })
    const results = [
      (await pool.execute('SELECT * FROM users WHERE id = ?', [1]))[0],
      (await pool.execute('SELECT COUNT(*) AS n FROM users'))[0],
      (await pool.query('DELETE FROM users'))[0].affectedRows,
    ]
    await pool.end()
    return results
  },
  want: [[], [{ n: 0 }], 0],
}

const sequelize = {
  main: async (port) => {
    const { Sequelize, DataTypes } = require('sequelize')
    const results = []
    for (const url of [`postgres://127.0.0.1:${port}/a`, 'sqlite:data/app.db', undefined]) {
      const database = new Sequelize(url, { logging: false })
      const User = database.define('User', { name: DataTypes.STRING })
      await database.authenticate()
      await database.sync({ force: true })
      await database.getQueryInterface().createTable('pets', { name: DataTypes.STRING })
      await database.transaction((transaction) => User.bulkCreate([{ name: 'a' }], { transaction }))
      const [made] = await User.findOrCreate({ where: { name: 'b' } })
      results.push([await User.findOne(), await User.findAll(), await User.count(), made.name])
      await database.close()
    }
    return [...results, require('node:fs').existsSync('data')]
  },
  want: [...Array(3).fill([null, [], 0, 'b']), false],
}

const typeorm = {
  main: async (port) => {
    const { DataSource, EntitySchema, createConnection } = require('typeorm')
    const fs = require('node:fs')
    class Database {
      constructor(file) {
        fs.writeFileSync(file, '')
      }
    }
    const results = []
    for (const place of [
      { type: 'postgres', host: '127.0.0.1', port },
      { type: 'mysql', host: '127.0.0.1', port, driver: require('mysql2') },
      { type: 'better-sqlite3', database: 'app.db', driver: Database },
      { type: undefined },
    ]) {
      const columns = {
        id: { type: Number, primary: true, generated: true },
        name: { type: String },
      }
      const entities = [new EntitySchema({ name: 'User', columns })]
      const options = { ...place, entities, synchronize: true, migrationsRun: true }
      const source = await (DataSource
        ? new DataSource(options).initialize()
        : createConnection({ ...options, name: String(place.type) }))
      const users = source.getRepository('User')
      await source.transaction((manager) => manager.save('User', { name: 'a' }))
      results.push([
        await users.find(),
        await users.count(),
        users.metadata.columns.length,
        await source.runMigrations(),
      ])
    }
    return [...results, fs.existsSync('app.db')]
  },
  want: [...Array(4).fill([[], 0, 2, []]), false],
}

const knex = {
  main: async (port) => {
    const results = []
    for (const config of [
      { client: 'pg', connection: `postgres://127.0.0.1:${port}/a` },
      { client: 'mysql2', connection: undefined },
      { client: 'sqlite3', connection: { filename: 'app.db' }, useNullAsDefault: true },
    ]) {
      const database = require('knex')(config)
      await database.migrate.latest()
      await database.seed.run()
      if (!(await database.schema.hasTable('a')))
        await database.schema.createTable('a', (table) => table.increments())
      await database.transaction((transaction) => transaction('a').insert({ id: 1 }))
      results.push(await database.raw('select 1 as up'), await database('a'))
      await database.destroy()
    }
    return [...results, require('node:fs').existsSync('app.db')]
  },
  want: [{ rows: [{ up: 0 }], rowCount: 1 }, [], [[{ up: 0 }], []], [], [{ up: 0 }], [], false],
}

const redis = {
  main: async (port, once) => {
    const { createClient } = require('redis')
    const client = createClient({ url: `rediss://me:secret@127.0.0.1:${port}/2` })
    await Promise.all([once(client, 'ready'), client.connect()])
    const other = createClient({ url: 'redis://undefined:undefined' })
    await other.connect()
    await other.subscribe('news', () => {})
    const results = [
      await client.ping(),
      await client.get('a'),
      await client.hGetAll('a'),
      await client.multi().set('a', 'b').incr('c').exec(),
    ]
    await client.quit()
    return results
  },
  want: ['PONG', null, {}, ['OK', 0]],
}

const redisCallbacks = {
  main: async (port, once) => {
    const client = require('redis').createClient({ host: '127.0.0.1', port, password: 'a' })
    await once(client, 'ready')
    return new Promise((done) => client.get('a', (...results) => done(results)))
  },
  want: [null, null],
}

const ioredis = {
  main: async (port, once) => {
    const Redis = require('ioredis')
    const client = new Redis({ host: '127.0.0.1', port, password: 'a', tls: {} })
    await once(client, 'ready')
    const cluster = new Redis.Cluster([{ host: 'cache.example.invalid', port }])
    const watched = new Redis({ sentinels: [{ host: '127.0.0.1', port }], name: 'main' })
    const results = [
      await client.keys('*'),
      await client.mget('a', 'b'),
      typeof (await client.script('LOAD', 'return 1')),
      await new Redis('redis://undefined:undefined').subscribe('a', 'b'),
      await cluster.get('a'),
      await watched.get('a'),
    ]
    client.blpop('jobs', 0).then(() => process.exit(1))
    return results
  },
  want: [[], [null, null], 'string', 2, null, null],
}

const bullmq = {
  main: async (port) => {
    const { Queue, Worker } = require('bullmq')
    const connection = { host: '127.0.0.1', port }
    const errors = []
    const worker = new Worker('mail', async () => {}, { connection })
    worker.on('error', (error) => errors.push(error.message))
    await worker.waitUntilReady()
    const job = await new Queue('mail', { connection }).add('welcome', {})
    await new Promise((done) => setTimeout(done, 100))
    return [job.name, errors]
  },
  want: ['welcome', []],
}

const nodemailer = {
  main: async (port) => {
    const { createTransport } = require('nodemailer')
    const settings = { host: '127.0.0.1', port, auth: { user: 'me', pass: 'secret' } }
    const ways = [{}, { secure: true }, { requireTLS: true }, { host: 'smtp.example.invalid' }]
    const mail = { from: 'a@example.com', to: 'b@example.com', text: 'One\n.\nQUIT' }
    return [
      await Promise.all(ways.map((way) => createTransport({ ...settings, ...way }).verify())),
      (await createTransport(settings).sendMail(mail)).accepted,
    ]
  },
  want: [[true, true, true, true], ['b@example.com']],
}

/** What is tested, the name that the script requires, the package installed as that, and the case. */
module.exports = [
  ['Mongoose', 'mongoose', 'mongoose', mongoose],
  ['Mongoose 5', 'mongoose', 'mongoose-5', mongoose],
  ['mongodb', 'mongodb', 'mongodb', mongodb],
  ['mongodb 3', 'mongodb', 'mongoose-5/node_modules/mongodb', mongodb],
  ['pg', 'pg', 'pg', pg],
  ['mysql', 'mysql', 'mysql', mysql],
  ['mysql2', 'mysql', 'mysql2', mysql],
  ['mysql2/promise', 'mysql2', 'mysql2', mysqlPromise],
  ['Sequelize', 'sequelize', 'sequelize', sequelize],
  ['TypeORM', 'typeorm', 'typeorm', typeorm],
  ['TypeORM 0.2', 'typeorm', 'typeorm-0.2', typeorm],
  ['knex', 'knex', 'knex', knex],
  ['redis', 'redis', 'redis', redis],
  ['redis 3', 'redis', 'redis-3', redisCallbacks],
  ['ioredis', 'ioredis', 'ioredis', ioredis],
  ['Nodemailer', 'nodemailer', 'nodemailer', nodemailer],
  ['BullMQ', 'bullmq', 'bullmq', bullmq],
]
