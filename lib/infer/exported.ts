import { ts } from 'ts-morph'
import type { JsonObject } from '../schema/json'
import type { Converter } from '../typescript/convert/converter'
import { withDoc } from '../typescript/convert/keywords'
import { docOf } from '../typescript/doc-comment'
import { componentNameOf } from './manifest'
import { fileOf, isOwn, targetOf } from '../typescript/program'

/** Makes a component of an exported type, under the name that `schemaOf()` promised. Throws if there is not just one. */
export function shareExport(exported: string, converter: Converter): JsonObject {
  const { sources, components } = converter
  const { program, checker } = sources
  const [name = '', path = ''] = exported.split('#').reverse()
  const stem = (file: string): string => `/${file.replace(/^\.\/|\.[cm]?tsx?$/g, '')}`
  const files = program
    .getSourceFiles()
    .filter((file) => isOwn(file) && (!path || stem(file.fileName).endsWith(stem(path))))
  const symbols = files.map((file) => {
    const module = checker.getSymbolAtLocation(file)
    return targetOf(module && checker.tryGetMemberInModuleExports(name, module), checker)
  })
  const found = [...new Set(symbols)]
    .filter((each) => each !== undefined)
    .filter(({ flags }) => flags & ts.SymbolFlags.Type)
  const [symbol] = found
  const locations = found
    .flatMap(({ declarations }) => (declarations?.[0] ? fileOf(declarations[0], sources) : []))
    .sort()
  if (!symbol) throw new Error(`no file of the project exports a type named ${name}`)
  if (found.length > 1)
    throw new Error(
      `${locations.join(' and ')} each export one; write schemaOf('${locations[0] ?? ''}#${name}')`,
    )

  const wanted = componentNameOf(exported)
  const schema = converter.schemaOf({ type: checker.getDeclaredTypeOfSymbol(symbol) }) ?? {}
  const component = components.behind(schema)
  if (component?.wanted === name && !component.isPinned) {
    Object.assign(component, { wanted, isPinned: true })
    return schema
  }
  const doc = symbol.declarations?.[0] && !component ? docOf(symbol.declarations[0]) : undefined
  const described = withDoc(schema, doc, (problem) =>
    converter.warnings.add(`${name}: ${problem}.`),
  )
  return components.add({ wanted, file: locations[0] ?? '', schema: described, isPinned: true })
}
