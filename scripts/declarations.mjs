// On disk each file takes a block, so the package has only the declarations that its entries lead to.
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join, relative, resolve, sep } from 'node:path'
import ts from 'typescript'

/** Only the types of these are used. As dependencies they would install 2.4 MB that is never loaded. */
const COPIED = ['json-schema-to-ts', 'ts-algebra']

const OPTIONS = { module: ts.ModuleKind.Node20 }
const dist = resolve('dist')

/** Leaves in `dist` what the declarations of `exports` import, with a copy of the packages above. */
export function settleDeclarations() {
  const { exports } = JSON.parse(readFileSync('package.json', 'utf8'))
  const entries = Object.values(exports)
    .flatMap((entry) => [entry, entry.import, entry.require])
    .flatMap((entry) => (entry?.types ? resolve(entry.types) : []))
  const places = new Map(entries.map((file) => [file, file]))
  for (const [file, place] of places) {
    let text = readFileSync(file, 'utf8')
    for (const name of importsIn(ts.createSourceFile(file, text, ts.ScriptTarget.Latest))) {
      const isCopied = COPIED.includes(name)
      if (!isCopied && !name.startsWith('.')) continue
      const found = ts.resolveModuleName(name, file, OPTIONS, ts.sys).resolvedModule
      if (!found) throw new Error(`${file} imports ${name}, which has no declarations.`)
      const target = resolve(found.resolvedFileName)
      places.set(target, placeOf(target))
      if (isCopied) text = withImport(text, name, place, places.get(target))
    }
    mkdirSync(dirname(place), { recursive: true })
    writeFileSync(place, text)
  }
  for (const name of COPIED)
    copyFileSync(join('node_modules', name, 'LICENSE'), join(dist, 'vendor', name, 'LICENSE'))

  const kept = new Set(places.values())
  for (const name of readdirSync(dist, { recursive: true }))
    if (/\.d\.m?ts$/.test(name) && !kept.has(join(dist, name))) rmSync(join(dist, name))
}

function importsIn(node, found = new Set()) {
  const name = ts.isImportTypeNode(node)
    ? node.argument.literal
    : ts.isExternalModuleReference(node)
      ? node.expression
      : node.moduleSpecifier
  if (name) found.add(name.text)
  ts.forEachChild(node, (child) => void importsIn(child, found))
  return found
}

function placeOf(file) {
  if (file.startsWith(dist + sep)) return file
  return join(dist, 'vendor', file.split(`${sep}node_modules${sep}`).at(-1))
}

function withImport(text, name, from, target) {
  const path = relative(dirname(from), target)
    .replaceAll(sep, '/')
    .replace(/\.d\.ts$/, '')
  return text.replace(
    new RegExp(`(?<=from |import\\()(['"])${name}\\1`, 'g'),
    `'${path.startsWith('.') ? '' : './'}${path}'`,
  )
}
