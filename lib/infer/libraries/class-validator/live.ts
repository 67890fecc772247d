// Runs in the app's thread, and reads what the decorators have noted of a class.
import { types } from 'node:util'
import { asArray } from '../../../schema/json'
import { dataOf, isObjectLike } from '../../live/descriptors'
import type { LiveValue } from '../../live/protocol'
import { plainOf } from '../schemas/field-rules'
import type { Probing } from '../library'

/** One decorator. */
export interface Rule {
  name: string
  args: unknown[]
  isEach: boolean
  groups: unknown[]
  isAlways: boolean | undefined
  /** The app's own test, for a custom one. */
  custom?: LiveValue | undefined
}

export interface Field {
  name: string
  rules: Rule[]
  /** The function in its `@Type()`. */
  typeFunction?: LiveValue | undefined
  designType?: LiveValue | undefined
  /** The name that `@Expose()` reads it from. */
  sentAs?: string | undefined
  isTransformed: boolean
}

const MAX_BASES = 12

export function fieldsOf(probing: Probing, maker: object): Field[] | undefined {
  const from = probing.fileOf(maker) ?? ''
  const storage = storageOf(from, probing)
  if (!storage) return undefined
  const lineage = lineageOf(maker)
  const constraints = listOf(dataOf(storage, 'constraintMetadatas'))
  const noted = listOf(dataOf(storage, 'validationMetadatas'))
  const isSame = (a: unknown, b: unknown): boolean =>
    ['propertyName', 'type'].every((key) => dataOf(a, key) === dataOf(b, key))
  // A class's own decorators of one type replace those that it inherits.
  const [own = [], ...bases] = lineage.map((each) =>
    noted.filter((one) => dataOf(one, 'target') === each),
  )
  const inherited = bases.reverse().flat()
  const all = [...inherited.filter((each) => !own.some((one) => isSame(one, each))), ...own]
  const transformer = ['cjs/storage', 'storage']
    .map((file) => probing.loaded(from, `class-transformer/${file}`))
    .map((exports) => dataOf(exports, 'defaultMetadataStorage'))
    .find(Boolean)
  const readDesign = Reflect.get(Reflect, 'getMetadata') as
    ((key: string, target: unknown, name: string) => unknown) | undefined
  const refer = (value: unknown): LiveValue | undefined =>
    typeof value === 'function' ? probing.refer(value) : undefined

  return [...new Set(all.map((each) => String(dataOf(each, 'propertyName'))))].map((name) => {
    const told = (kind: string): unknown =>
      lineage.map((each) => entryOf(entryOf(dataOf(transformer, kind), each), name)).find(Boolean)
    const sentAs = dataOf(told('_exposeMetadatas'), 'options', 'name')
    return {
      name,
      rules: all
        .filter((each) => dataOf(each, 'propertyName') === name)
        .map((each) => ruleOf(each, constraints, probing)),
      typeFunction: refer(dataOf(told('_typeMetadatas'), 'typeFunction')),
      designType: refer(readDesign?.('design:type', dataOf(maker, 'prototype'), name)),
      sentAs: typeof sentAs === 'string' ? sentAs : undefined,
      isTransformed: !!told('_transformMetadatas'),
    }
  })
}

/** Up to 0.11 it is in a container, which may be the app's. From 0.12 it is global. */
function storageOf(from: string, probing: Probing): unknown {
  const get = dataOf(probing.loaded(from, 'class-validator/container'), 'getFromContainer')
  if (typeof get !== 'function') return dataOf(globalThis, 'classValidatorMetadataStorage')
  const custom = dataOf(probing.variablesOf(get).get('userContainer'), 'get')
  if (isObjectLike(custom) && probing.isOwn(custom)) return undefined
  const exports = probing.loaded(from, 'class-validator/metadata/MetadataStorage')
  return Reflect.apply(get, undefined, [dataOf(exports, 'MetadataStorage')])
}

function lineageOf(maker: object): unknown[] {
  const all: unknown[] = [maker]
  for (const each of all) {
    const base: unknown = Object.getPrototypeOf(each)
    if (dataOf(base, 'prototype') && all.length < MAX_BASES) all.push(base)
  }
  return all
}

/** Before 0.14 it is one list, and since then a list for each class. */
function listOf(held: unknown): unknown[] {
  return types.isMap(held) ? [...held.values()].flat() : asArray(held)
}

function entryOf(map: unknown, key: unknown): unknown {
  return types.isMap(map) ? map.get(key) : undefined
}

function ruleOf(noted: unknown, constraints: unknown[], probing: Probing): Rule {
  const type = String(dataOf(noted, 'type'))
  const args = asArray(dataOf(noted, 'constraints'))
  const maker = dataOf(noted, 'constraintCls')
  const constraint = constraints.find((each) => dataOf(each, 'target') === maker)
  const isOwn = (fn: unknown): boolean => isObjectLike(fn) && probing.isOwn(fn)
  // The library wraps a test that is given as an object in a class of its own.
  const method = dataOf(maker, 'prototype', 'validate')
  const held = isObjectLike(method) ? [...probing.variablesOf(method).values()] : []
  const custom = [method, ...held.map((each) => dataOf(each, 'validate'))].find(isOwn)
  const named = dataOf(constraint, 'name')
  const name = typeof named === 'string' && named ? named : type
  const isCondition = type === 'conditionalValidation' || !!dataOf(noted, 'validateIf')
  const isOptional = type === 'conditionalValidation' && !isOwn(args[0])
  const always = dataOf(noted, 'always')
  return {
    name: isOptional ? 'isOptional' : isCondition ? 'validateIf' : name,
    args: custom ? [] : asArray(plainOf(args, probing)),
    isEach: dataOf(noted, 'each') === true,
    groups: asArray(plainOf(dataOf(noted, 'groups'), probing)),
    isAlways: typeof always === 'boolean' ? always : undefined,
    custom: custom ? probing.refer(custom) : undefined,
  }
}
