const { instrument } = require('routebook')

/** Loads a copy of a package that routebook has not extended. */
function loadFresh(name) {
  const isPart = (file) =>
    /node_modules[\\/](express|router)(-[\d.]+)?[\\/](index\.js|lib)/.test(file)
  const kept = Object.entries(require.cache).filter(([file]) => isPart(file))
  const forget = () =>
    Object.keys(require.cache)
      .filter(isPart)
      .forEach((file) => delete require.cache[file])
  forget()
  try {
    return require(name)
  } finally {
    forget()
    Object.assign(require.cache, Object.fromEntries(kept))
  }
}

/** Gives one way to make apps and routers of Express and of bare `router`. */
function kitOf(module) {
  const isExpress = 'application' in module
  const Router = isExpress ? module.Router : module
  return {
    module,
    isExpress,
    Router,
    app: () => (isExpress ? module().set('env', 'test') : Router()),
    listener: (app) => (req, res) =>
      app(req, res, (error) => {
        res.statusCode = error ? (error.status ?? 500) : 404
        res.end(error?.message)
      }),
  }
}

const generations = [
  ['express-4.16', 0],
  ['express-4', 0],
  ['express-5.2', 8],
  ['express', 8],
  ['router-1.3', 0],
  ['router-2.2', 8],
  ['router', 8],
].map(([name, syntax]) => {
  instrument(require(name))
  const title = `${name.replace(/-.*/, '')} ${require(`${name}/package.json`).version}`
  return { name, title, syntax, ...kitOf(require(name)), fresh: () => kitOf(loadFresh(name)) }
})

/** The newest Express of each major. */
const majors = generations.filter(({ name }) => name === 'express-4' || name === 'express')

module.exports = { generations, majors }
