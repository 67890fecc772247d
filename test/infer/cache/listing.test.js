const assert = require('node:assert/strict')
const { endingsOf } = require('../../../dist/lib/infer/cache/listing')

describe('the endings that a glob can match', () => {
  for (const [patterns, endings] of [
    [['docs/**/*.{js,yml}'], ['.js', '.yml']],
    [
      ['routes/*.js', '*/**/package.json', 'v?.js'],
      ['.js', 'package.json'],
    ],
    [['routes/*.js', 'docs/**'], undefined],
    [['*.@(js|ts)'], undefined],
    [['*.[jt]s'], ['s']],
    [['part.{1..3}'], undefined],
    [['a.yml|b.js'], undefined],
  ]) {
    it(`of ${patterns.join(' and ')}`, () => assert.deepEqual(endingsOf(patterns), endings))
  }
})
