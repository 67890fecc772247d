const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { CacheFolder } = require('../../../dist/lib/infer/cache/folder')
const { answersAlike, toRounds } = require('../../../dist/lib/infer/cache/interview')
const { makeProject } = require('../../support/project')

describe("the cache's folder", () => {
  const open = () => {
    const { folder } = makeProject({})
    const cache = path.join(folder, 'node_modules/.cache/routebook')
    return { cache, of: (name) => CacheFolder.near(path.join(folder, 'src', name)) }
  }

  it('keeps 16 files of an app and 128 in all, and lets no app push out another', () => {
    const { cache, of } = open()
    of('quiet.js').write('only', 1)
    for (let n = 0; n < 140; n++) of('busy.js').write(`key${n}`, n)
    assert.deepEqual([of('busy.js').keys('').length, of('quiet.js').read('only')], [16, 1])
    for (let n = 0; n < 140; n++) of(`${n}.js`).write('key', n)
    assert.equal(fs.readdirSync(cache).length, 128)
  })

  it("clears a dead process's draft, and leaves one that is being written", () => {
    const { cache, of } = open()
    of('app.js').write('a', 1)
    for (const name of ['old.tmp', 'new.tmp']) fs.writeFileSync(path.join(cache, name), '')
    fs.utimesSync(path.join(cache, 'old.tmp'), 1e9, 1e9)
    of('app.js').write('b', 2)
    assert.deepEqual(
      fs.readdirSync(cache).filter((name) => name.endsWith('.tmp')),
      ['new.tmp'],
    )
  })

  it("does not take one key's file for another's", () => {
    const { cache, of } = open()
    of('app.js').write('one', 1)
    const file = path.join(cache, fs.readdirSync(cache)[0])
    fs.copyFileSync(file, file.replace('one.json', 'two.json'))
    assert.deepEqual([of('app.js').read('one'), of('app.js').read('two')], [1, undefined])
  })
})

describe('stored questions', () => {
  const source = () => "const role = 'admin'"
  const store = (exchanges) => JSON.stringify(toRounds({}, exchanges, source).rounds)
  const askAgain = (stored, answers) => {
    const asked = []
    const answer = (request) => answers[asked.push(request) - 1]
    return [answersAlike({}, JSON.parse(stored), answer, source), asked]
  }

  it("are asked again as they were, and hold no text of the app's", () => {
    const odd = [undefined, null, 1n, NaN, /hush/i, { hush: [{ text: 0 }] }]
    const requests = [
      ['keys', 0],
      ['property', 0, 'hush'],
      ['probe', 'zod', 'replay', odd],
    ]
    const answers = [['hush'], undefined, undefined]
    const stored = store(requests.map((request, at) => [request, answers[at]]))
    assert.doesNotMatch(stored, /hush/)
    assert.deepEqual(askAgain(stored, answers), [true, requests])
  })

  it('stop before a probe, once an answer has differed', () => {
    const stored = store([
      [['keys', 0], ['a']],
      [['probe', 'zod', 'replay', []], 1],
    ])
    assert.deepEqual(askAgain(stored, [['b'], 1]), [false, [['keys', 0]]])
  })

  const pairs = [
    ['variable', { primitive: 'secret' }, { primitive: 'other' }, true],
    ['variable', { primitive: 'secret' }, { primitive: 'admin' }, false],
    ['variable', { primitive: 'secret' }, { primitive: '' }, false],
    ['variable', { primitive: 'secret' }, { primitive: undefined }, false],
    ['variable', { primitive: 1 }, { primitive: 2 }, false],
    ['probe', { primitive: 'secret' }, { primitive: 'other' }, false],
    ['probe', /a/, /b/, false],
    ['probe', new Set([1]), new Set([2]), false],
    ['probe', ['a', 'b'], ['ab'], false],
    ['probe', 1, '1', false],
  ]
  it('take two answers for one only where the reader does', () => {
    for (const [name, before, now, isAlike] of pairs) {
      const [found] = askAgain(store([[[name], before]]), [now])
      assert.deepEqual([name, before, now, found], [name, before, now, isAlike])
    }
  })
})
