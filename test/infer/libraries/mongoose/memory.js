// Stands in for the driver's collections, so that the real Mongoose runs with no server.
module.exports = function keepInMemory(mongoose) {
  for (const model of Object.values(mongoose.models)) {
    const methods = collectionOf(model, mongoose)
    for (const [name, run] of Object.entries(methods)) {
      model.collection[name] = (...args) => {
        const callback = typeof args.at(-1) === 'function' ? args.pop() : undefined
        const result = Promise.resolve().then(() => run(...args))
        if (!callback) return result
        result.then(
          (value) => process.nextTick(callback, null, value),
          (error) => process.nextTick(callback, error),
        )
      }
    }
  }
}

function collectionOf(model, mongoose) {
  const isOld = mongoose.version.startsWith('5.')
  let rows = []
  const where = (filter) => rows.filter((row) => matches(row, filter))
  const read = (row, { projection, fields } = {}) => clone(projected(row, projection ?? fields))
  const modified = (value) => (isOld ? { value, ok: 1 } : value)
  const insert = (row) => {
    for (const [keyPattern, { unique }] of model.schema.indexes()) {
      const keyValue = Object.fromEntries(Object.keys(keyPattern).map((key) => [key, row[key]]))
      if (!unique || where(keyValue).length === 0) continue
      const name = isOld ? 'MongoError' : 'MongoServerError'
      throw Object.assign(new Error('E11000'), { name, code: 11000, keyPattern, keyValue })
    }
    rows.push(clone(row))
    return { acknowledged: true }
  }
  const change = (filter, { $set, $unset = {}, $push = {} }) => {
    const [row] = where(filter)
    if (!row) return undefined
    Object.assign(row, clone($set))
    for (const name of Object.keys($unset)) delete row[name]
    for (const [name, added] of Object.entries($push)) row[name].push(...(added.$each ?? [added]))
    return row
  }
  const remove = (filter) => {
    const [row] = where(filter)
    rows = rows.filter((each) => each !== row)
    return row
  }
  return {
    insertOne: insert,
    insertMany: (all) => ({ insertedCount: all.map(insert).length }),
    findOne: (filter, options) => read(where(filter)[0], options),
    find(filter, options) {
      const all = where(filter).map((row) => read(row, options))
      return { toArray: (callback) => (callback ? callback(null, all) : Promise.resolve(all)) }
    },
    countDocuments: (filter) => where(filter).length,
    distinct: (name, filter) => [...new Set(where(filter).map((row) => row[name]))],
    findOneAndUpdate: (filter, update, options) => modified(read(change(filter, update), options)),
    findOneAndDelete: (filter, options) => modified(read(remove(filter), options)),
    updateOne(filter, update) {
      const n = Number(!!change(filter, update))
      const counts = { matchedCount: n, modifiedCount: n, upsertedCount: 0, upsertedId: null }
      return isOld ? { result: { n, nModified: n, ok: 1 } } : { acknowledged: true, ...counts }
    },
    deleteOne(filter) {
      const n = Number(!!remove(filter))
      return { ...(isOld ? { result: { n, ok: 1 } } : { acknowledged: true }), deletedCount: n }
    },
  }
}

function matches(row, filter = {}) {
  return Object.entries(filter).every(([name, wanted]) =>
    (wanted?.$in ?? [wanted]).some((each) => String(each) === String(row[name])),
  )
}

function projected(row, projection = {}) {
  if (!row) return null
  const includes = Object.values(projection).some(Boolean)
  const isKept = (name) => projection[name] ?? (name === '_id' || !includes)
  return Object.fromEntries(Object.entries(row).filter(([name]) => isKept(name)))
}

function clone(value) {
  if (Array.isArray(value)) return Array.from(value, clone)
  if (value?.toBSON) return clone(value.toBSON())
  if (value instanceof Map) return clone(Object.fromEntries(value))
  if (value?.constructor !== Object) return value
  return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, clone(each)]))
}
