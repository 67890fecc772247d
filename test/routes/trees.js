const fc = require('fast-check')

const COMMON = ['/', '/a', '/b', '/A', '/a/', '/a/b', '/:p', '/a/:q', '/:p/b', '/a.:e']
const BY_SYNTAX = { 0: ['/:o?', '/b/*', '/:n(\\d+)'], 8: ['/a{/:o}', '/b/*w', '{/:o}'] }

/** Random trees of routers, as data. */
function trees(syntax, actions) {
  const text = fc.constantFrom(...COMMON, ...BY_SYNTAX[syntax])
  const path = fc.oneof(
    { weight: 6, arbitrary: text },
    fc.tuple(text, text),
    fc.constant(/^\/(\d)/),
  )
  const action = fc.constantFrom(...actions)
  const options = fc.record({
    strict: fc.boolean(),
    caseSensitive: fc.boolean(),
    mergeParams: fc.boolean(),
  })
  const tree = (depth) => {
    const route = fc.record({ method: fc.constantFrom('get', 'get', 'post', 'all'), path, action })
    const middleware = fc.record({ method: fc.constant('use'), path, action })
    const kinds =
      depth > 0 ? [route, middleware, fc.record({ path, child: tree(depth - 1) })] : [route]
    return fc.record({
      options,
      layers: fc.array(fc.oneof(route, ...kinds, kinds.at(-1)), { minLength: 1, maxLength: 4 }),
    })
  }
  return tree(2)
}

const ENDINGS = ['', '', '', '/', '/a', '/b/7', '.x']

/** Spells a URL that follows a tree's paths, as `choices` say, and often goes a little astray. */
function urlIn({ layers }, choices) {
  const [choice = 0, ...rest] = choices
  const { path, child } = layers[choice % layers.length]
  const pattern = [path].flat().at(-(choice % 2))
  const value = ['7', 'a', 'b'][choice % 3]
  const own =
    pattern instanceof RegExp
      ? '/7'
      : pattern.replace(/[:*]\w?(\(.*\))?\??/g, value).replace(/[{}]/g, '')
  const head = choice % 11 === 10 ? own.toUpperCase() : own
  return child
    ? head.replace(/\/$/, '') + urlIn(child, rest)
    : head + ENDINGS[choice % ENDINGS.length]
}

const choices = fc.array(fc.noBias(fc.nat(999)), { minLength: 3, maxLength: 3 })

/** Builds a tree. `handlerFor` is given each layer and its place in the tree. */
function grow({ options, layers }, Router, handlerFor, place = 'h') {
  const router = Router(options)
  for (const [index, layer] of layers.entries()) {
    const id = `${place}_${index}`
    if (layer.child) router.use(layer.path, grow(layer.child, Router, handlerFor, id))
    else
      router[layer.method](
        layer.path,
        Object.defineProperty(handlerFor(layer, id), 'name', { value: id }),
      )
  }
  return router
}

module.exports = { trees, choices, urlIn, grow }
