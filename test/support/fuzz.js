const assert = require('node:assert/strict')
const fc = require('fast-check')

/** Asserts a property, with a fixed seed. `FUZZ=50` runs fifty times as many cases. */
function holds(runs, ...property) {
  const check = property.pop()
  fc.assert(
    fc.property(...property, (...values) => void check(...values)),
    { seed: 1, numRuns: runs * Number(process.env.FUZZ ?? 1) },
  )
}

const noiseOf = (pieces, maxLength = 14) =>
  fc.array(fc.constantFrom(...pieces), { maxLength, size: 'max' }).map((each) => each.join(''))

const ODD = [null, true, 0, -1, 1e30, '', 'a', 'constructor', [], [null], [[]], {}, { toString: 1 }]

/** Copies of sound data in which up to three values are missing, or replaced by odd ones. */
function damaged(sound, more = []) {
  const placesIn = (node) =>
    Object.entries(typeof node === 'object' ? (node ?? {}) : {}).flatMap(([key, child]) => [
      [key],
      ...placesIn(child).map((keys) => [key, ...keys]),
    ])
  const harm = fc.tuple(
    fc.constantFrom(...placesIn(sound)),
    fc.constantFrom(undefined, ...ODD, ...more),
  )
  return fc.array(harm, { minLength: 1, maxLength: 3 }).map((harms) => {
    const copy = JSON.parse(JSON.stringify(sound))
    for (const [keys, value] of harms) {
      const holder = keys.slice(0, -1).reduce((node, key) => node?.[key], copy)
      if (holder?.constructor === Object || Array.isArray(holder))
        holder[keys.at(-1)] = structuredClone(value)
    }
    return copy
  })
}

/** Gives what `read` gives, or the error that it throws, which must be one of routebook's own. */
function readOrRefusal(read) {
  try {
    return read()
  } catch (error) {
    if (error.name !== 'RoutebookError') throw error
    return error
  } finally {
    assert.deepEqual(Object.keys(Object.prototype), [])
  }
}

/** Keeps the warnings that noise causes out of a suite's report. */
function quietly() {
  let listeners
  before(() => {
    listeners = process.listeners('warning')
    process.removeAllListeners('warning')
  })
  after(async () => {
    await new Promise(setImmediate)
    for (const listener of listeners) process.on('warning', listener)
  })
}

module.exports = { damaged, holds, noiseOf, quietly, readOrRefusal }
