const assert = require('node:assert/strict')
const { diffDocuments } = require('../../dist/lib/schema/diff')
const { toDocument } = require('../../dist/lib/traffic/describe/to-document')
const { discountChance } = require('../../dist/lib/traffic/drift/discount-chance')
const { Learner } = require('../../dist/lib/traffic/learn/guess-operations')

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n))
const got = (body, url = '/a') => ({ method: 'GET', url, status: 200, response: { body } })
const sent = (body) => ({ method: 'POST', url: '/a', status: 200, request: { body } })

function breaks(first, second, isCumulative) {
  const both = [first, isCumulative ? [...first, ...second] : second].map((exchanges) => {
    const learner = new Learner(true)
    for (const each of exchanges) learner.observe(each)
    return learner.summaries
  })
  discountChance(...both, isCumulative)
  return diffDocuments(...both.map((each) => toDocument(each, {}, true))).filter(
    (each) => each.breaking,
  )
}

describe('comparing what was learned', () => {
  const usual = (n) => got({ state: n % 2 ? 'on' : 'off', price: 1, to: { at: '2024-01-01' } })
  const once = (change) =>
    times(12, (n) => (n ? usual(n) : got({ ...usual(n).response.body, ...change })))
  const same = {
    'a new value': [times(12, usual), once({ state: 'due' })],
    'a first null': [times(12, usual), once({ to: null })],
    'a first fraction': [times(12, usual), once({ price: 1.5 })],
    'a field that is first missed': [times(12, usual), once({ to: {} })],
    'a rare field': [once({ note: 'x' }), times(12, usual)],
    'an empty list': [[got([{ a: 1 }])], [got([])]],
    'a list that is first filled': [[sent({ tags: [], a: null })], [sent({ tags: ['x'], a: 1 })]],
    'a word where numbers were': [[got(1, '/a?n=1&tag=a')], [got(1, '/a?n=all&tag=a&tag=b')]],
    'a path that turns out to vary': [
      [got({ a: 1 }, '/items/fig')],
      ['pear', 'plum', 'lime', 'kiwi', 'date'].map((word) => got({ a: 1 }, `/items/${word}`)),
    ],
  }
  const changed = {
    'a field that is gone': [[got({ a: 1, b: 1 })], [got({ a: 1 })]],
    'another type': [[got({ a: 1 })], [got({ a: 'x' })]],
    'a field that has become null': [
      times(12, usual),
      times(12, (n) => got({ ...usual(n).response.body, to: null })),
    ],
    'a field that is now often missing': [
      times(40, () => got({ a: 1 })),
      times(40, (n) => got(n % 2 ? { a: 1 } : {})),
    ],
  }
  for (const isCumulative of [true, false]) {
    const of = isCumulative ? 'snapshots' : 'sessions'
    for (const [name, pair] of Object.entries(same))
      it(`${of} do not break by ${name}`, () => assert.deepEqual(breaks(...pair, isCumulative), []))
    for (const [name, pair] of Object.entries(changed))
      it(`${of} break by ${name}`, () => assert.notDeepEqual(breaks(...pair, isCumulative), []))
  }
})
