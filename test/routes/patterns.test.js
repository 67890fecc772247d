const assert = require('node:assert/strict')
const { spawnSync } = require('node:child_process')
const fc = require('fast-check')
const openapi = require('routebook')
const { routeTable } = require('../../dist/lib/routes/list/walk')
const { urlPatternOf } = require('../../dist/lib/routes/patterns/to-regexp')
const { generations } = require('../support/generations')
const { holds, noiseOf, quietly } = require('../support/fuzz')

const handler = (req, res) => res.end()
const grep = (source, urls) =>
  spawnSync('grep', ['-aP', '-e', source], {
    input: urls.join('\n'),
    encoding: 'utf8',
    env: { ...process.env, LC_ALL: 'C' },
  })
const hasPcre = grep('a', ['a']).status === 0

/** Gives a router with one route, or nothing if the router itself refuses the path. */
function routerWith(kit, path) {
  try {
    return kit.Router().get(typeof path === 'function' ? path() : path, handler)
  } catch {
    return undefined
  }
}
const patternOf = (router) => urlPatternOf(routeTable(router).routes[0].step)
const takes = (router, url) => Boolean(router.stack[0].match(url))

const CHARACTERS = [...'aAhzQ1-./:[]{},\\^']
const URLS = [
  '/',
  ...CHARACTERS.flatMap((first) => ['', ...CHARACTERS].map((second) => `/${first}${second}`)),
]
const PATH = '/ / / a A 1 :a :b *c * ? + ( ) { } [ ] \\ . - | $ ^ : " (\\d+) é'.split(' ')
const SOURCE = String.raw`a A 1 - . \/ [ [^ ] [^] [] [:a:] \d \w \W \s \b \h \z \Q \v \cA \0 \u0041
  \x61 \u{61} \p{Lu} é 日 ( (?: (?= (?! (?<! ) | * +? ? {2} {,2} { } $ ^ ^`.split(/\s+/)

describe('route patterns, given noise', () => {
  quietly()
  const regexps = fc.tuple(noiseOf(SOURCE, 5), fc.constantFrom('', 'i', 'u', 'iv'), fc.boolean())
  const regexpOf = (source, flags, floats) => () =>
    new RegExp(floats ? source : `^\\/(?:${source})`, flags)

  for (const kit of generations) {
    it(`are listed, and written to take what the router takes, on ${kit.title}`, () =>
      holds(150, noiseOf(PATH, 6), (path) => {
        const router = routerWith(kit, `/${path}`)
        if (!router) return
        assert.equal(openapi.listEndpoints(router).length, 1)
        let pattern
        try {
          pattern = new RegExp(patternOf(router))
        } catch (error) {
          return assert.match(error.message, /(?:\\1|\^), which cannot be carried/)
        }
        for (const url of URLS) assert.equal(pattern.test(url), takes(router, url), url)
      }))
  }

  it('mean to PCRE what they mean to the router', function () {
    if (!hasPcre) this.skip()
    const kit = generations.find(({ syntax }) => syntax === 8)
    const agree = (path) => {
      const router = routerWith(kit, path)
      if (!router) return
      let source
      try {
        source = patternOf(router)
      } catch (error) {
        return assert.match(error.message, /has (?:\(\?<!.*|\^), which cannot be carried/)
      }
      const expected = URLS.filter((url) => takes(router, url))
      const { stdout, stderr } = grep(source, URLS)
      const inJavaScript = URLS.filter((url) => new RegExp(source).test(url))
      assert.deepEqual([stderr, stdout.match(/.+/g) ?? [], inJavaScript], ['', expected, expected])
    }
    for (const path of ['/*all', '/a{/*rest}', '/:a-:b', '/*a.*b', '/\\[:a']) agree(path)
    for (const found of [/^\/日*a/, /^\/^/, /(?:^|a)\/$/, /(^\/a|h)z/, /^\/[\d-z]/]) agree(found)
    holds(300, regexps, (parts) => agree(regexpOf(...parts)))
  })

  it('are refused where PCRE has no form for them', () => {
    for (const regexp of [/^\/(a)\1/, /(?<=a+)b/, /a{70000}/]) {
      const router = routerWith(generations[0], regexp)
      assert.throws(() => patternOf(router), /cannot be carried into a pattern for PCRE/)
    }
  })
})
