// Runs in the app's thread, and reads what `@Exclude`, `@Expose` and `@Transform` say of a class.
import { types } from 'node:util'
import { asArray } from '../../../schema/json'
import { dataOf } from '../../live/descriptors'
import type { Probing } from '../library'

export interface Exposure {
  /** What a decorator on the class says of fields that have none. */
  strategy: 'excludeAll' | 'exposeAll' | undefined
  excluded: string[]
  exposed: string[]
  /** The options of each `@Expose`. */
  names: Map<string, string>
  groups: Map<string, unknown[]>
  transformed: string[]
}

export function exposureOf(
  probing: Probing,
  maker: object,
  isToPlain: boolean,
): Exposure | undefined {
  const storage = ['cjs/storage', 'storage']
    .map((file) => probing.loaded(probing.fileOf(maker) ?? '', `class-transformer/${file}`))
    .map((exports) => dataOf(exports, 'defaultMetadataStorage'))
    .find(Boolean)
  if (!storage) return undefined
  const notedOn = (each: unknown, kind: string): Map<unknown, unknown> => {
    const all = dataOf(storage, `_${kind}Metadatas`)
    const own = types.isMap(all) ? all.get(each) : undefined
    return types.isMap(own) ? own : new Map()
  }
  const noted = (kind: string, each: unknown = maker): [string, unknown][] => {
    if (typeof each !== 'function') return []
    const own = [...notedOn(each, kind)].flatMap(([name, all]) =>
      typeof name === 'string'
        ? [all].flat().map((one): [string, unknown] => [name, dataOf(one, 'options')])
        : [],
    )
    return [...noted(kind, Object.getPrototypeOf(each)), ...own]
  }
  const [wanted, other] = isToPlain
    ? ['toPlainOnly', 'toClassOnly']
    : ['toClassOnly', 'toPlainOnly']
  const applying = (kind: string): string[] =>
    noted(kind)
      .filter(([, options]) => dataOf(options, wanted) === true || dataOf(options, other) !== true)
      .map(([name]) => name)
  const [excludes, exposes] = ['exclude', 'expose'].map((kind) =>
    notedOn(maker, kind).has(undefined),
  )
  const options = [...new Map(noted('expose'))]
  const nameIn = (each: unknown): string[] =>
    [dataOf(each, 'name')].filter((name) => typeof name === 'string')
  return {
    strategy: excludes === exposes ? undefined : excludes ? 'excludeAll' : 'exposeAll',
    excluded: applying('exclude'),
    exposed: applying('expose'),
    names: new Map(
      options.flatMap(([name, each]) => nameIn(each).map((as) => [name, as] as const)),
    ),
    groups: new Map(options.map(([name, each]) => [name, asArray(dataOf(each, 'groups'))])),
    transformed: applying('transform'),
  }
}
