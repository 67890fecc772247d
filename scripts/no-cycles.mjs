// A rule for ESLint. The published ones look past types and past a require() that is deferred.
import { existsSync, readFileSync } from 'node:fs'
import { dirname, relative, resolve } from 'node:path'

const IMPORT = /(?:from |import\(|require\()'(\.[^']*)'/g
const imports = new Map()

function importsOf(file) {
  if (!imports.has(file)) {
    const stems = [...readFileSync(file, 'utf8').matchAll(IMPORT)].map(([, path]) =>
      resolve(dirname(file), path),
    )
    imports.set(
      file,
      stems.flatMap((stem) => [`${stem}.ts`, `${stem}/index.ts`].find(existsSync) ?? []),
    )
  }
  return imports.get(file)
}

/** Gives the shortest way from a file back to itself. */
function cycleFrom(start) {
  const ways = new Map([[start, [start]]])
  for (const [file, way] of ways) {
    for (const next of importsOf(file)) {
      if (next === start) return [...way, start]
      if (!ways.has(next)) ways.set(next, [...way, next])
    }
  }
  return undefined
}

export default {
  create: (context) => ({
    Program(node) {
      const cycle = cycleFrom(context.filename)?.map((file) => relative('.', file))
      if (cycle) context.report({ node, message: `Import cycle: ${cycle.join(' → ')}` })
    },
  }),
}
