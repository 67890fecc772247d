import type { SchemaModuleOptions } from '../../../types/codegen'
import { RoutebookError } from '../../errors'
import { asObject, getOwn, isObject, type JsonObject } from '../../schema/json'
import { readData } from '../../schema/parse'
import { mapChildren, type Kind } from '../../schema/walk'

/** The sections of a Swagger 2.0 document, and the components that they are upgraded to. */
const SWAGGER_SECTIONS = new Map([
  ['definitions', ['schemas']],
  ['parameters', ['parameters', 'requestBodies']],
  ['responses', ['responses']],
])

const isDefinition = (node: unknown): boolean => isObject(node) || typeof node === 'boolean'
const refuse = (problem: string): RoutebookError =>
  new RoutebookError('ROUTEBOOK_BAD_OPTION', problem)

/** The definitions that are asked for. A section of Swagger 2.0 keeps the name that a target gives it. */
export class Targets {
  /** The keys of each definition. */
  readonly wanted: string[][]
  /** The document, with those sections back at its top. */
  readonly document: JsonObject
  private readonly sections: string[]

  constructor(upgraded: JsonObject, { targets, openApiDocument }: SchemaModuleOptions) {
    const { collections = [], single = [] } = targets
    const named = [...SWAGGER_SECTIONS.keys()].filter((name) =>
      [...collections, ...single].some((path) => path.split('.')[0] === name),
    )
    const isSwagger = named.length > 0 && !asObject(readData(openApiDocument)).openapi
    this.sections = isSwagger ? named : []
    this.document = { ...upgraded }
    for (const name of this.sections) {
      const entries = (SWAGGER_SECTIONS.get(name) ?? []).flatMap((section) =>
        Object.entries(asObject(getOwn(upgraded.components, section))),
      )
      this.document[name] = Object.fromEntries(entries)
    }
    this.wanted = [
      ...collections.flatMap((path) => this.collection(path)),
      ...single.map((path) => this.single(path)),
    ]
  }

  /** Gives the keys under which a place in the upgraded document is written. */
  shown(keys: string[]): string[] {
    const [top, section = '', ...rest] = keys
    const name = this.sections.find((each) => SWAGGER_SECTIONS.get(each)?.includes(section))
    return top === 'components' && name ? [name, ...rest] : keys
  }

  /** The reverse of `shown`. */
  upgraded(keys: string[]): string[] {
    const [top = '', name = '', ...rest] = keys
    const section = (this.sections.includes(top) ? SWAGGER_SECTIONS.get(top) : [])?.find(
      (each) => this.at(['components', each, name]) !== undefined,
    )
    return section ? ['components', section, name, ...rest] : keys
  }

  at(keys: string[]): unknown {
    return keys.reduce(getOwn, this.document)
  }

  /** Finds what kind of object is at some keys. Each holder is cut down to the one child on the way. */
  kindAt(keys: string[]): Kind | undefined {
    let [node, kind, rest]: [unknown, Kind, string[]] = [
      this.document,
      'document',
      this.upgraded(keys),
    ]
    for (let [first, second = ''] = rest; first !== undefined; [first, second = ''] = rest) {
      const value = getOwn(node, first)
      const before = rest
      mapChildren(
        { [first]: isObject(value) ? { [second]: getOwn(value, second) } : value },
        kind,
        (_, childKind, path) => {
          if (path.every((key, index) => key === before[index]))
            [node, kind, rest] = [path.reduce(getOwn, node), childKind, before.slice(path.length)]
        },
      )
      if (rest === before) return undefined
    }
    return kind
  }

  private entriesAt(keys: string[]): string[][] {
    const node = this.at(keys)
    return typeof node === 'object' && node ? Object.keys(node).map((key) => [...keys, key]) : []
  }

  private collection(path: string): string[][] {
    const keys = this.keysOf(path)
    const kind = this.kindAt(keys)
    const node = this.at(keys)
    const entries = this.entriesAt(keys)
    if (kind === 'pathItem' || kind === 'callback')
      return entries.filter((each) => this.kindAt(each))
    if (kind === 'components') {
      const names = entries.map((each) => each.join('.')).join(', ')
      throw refuse(`"${path}" holds collections, and is not one. Name some of them: ${names}.`)
    }
    if (kind && kind !== 'info')
      throw refuse(
        `"${path}" is one definition, not a collection. List it under "single" (--single).`,
      )
    const named = entries.filter((each) => !each.at(-1)?.startsWith('x-') || this.kindAt(each))
    // A path with nothing under it is null in YAML.
    const filled = named.filter((each) => this.at(each) !== null)
    const odd =
      typeof node === 'object' ? filled.find((each) => !isDefinition(this.at(each))) : keys
    if (odd)
      throw refuse(
        `"${path}" is not a collection of definitions, such as components.schemas or paths: ${odd.join('.')} is not an object.`,
      )
    return filled
  }

  private single(path: string): string[] {
    const keys = this.keysOf(path)
    const kind = this.kindAt(keys)
    if (kind === 'components' || (!kind && this.entriesAt(keys).some((each) => this.kindAt(each))))
      throw refuse(
        `"${path}" is a collection, not one definition. List it under "collections" (--collections).`,
      )
    if (!isDefinition(this.at(keys)))
      throw refuse(`"${path}" is not an object, so it is not a definition.`)
    return keys
  }

  /** Splits dot notation, in which a key such as `/v1.0/users` may hold dots itself. */
  private keysOf(path: string): string[] {
    const find = (node: unknown, rest: string[]): string[] | undefined => {
      if (rest.length === 0) return []
      for (let count = rest.length; count > 0; count--) {
        const key = rest.slice(0, count).join('.')
        const tail =
          getOwn(node, key) === undefined ? undefined : find(getOwn(node, key), rest.slice(count))
        if (tail) return [key, ...tail]
      }
      return undefined
    }
    const keys = find(this.document, path.split('.'))
    if (keys) return keys
    throw refuse(
      `The document has no "${path}". Name a target such as components.schemas or paths./users/{id}.`,
    )
  }
}
