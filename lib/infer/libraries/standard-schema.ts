import { types } from 'node:util'
import { asObject, without, type JsonObject } from '../../schema/json'
import type { Side } from '../../schema/standard'
import { dataOf, descriptorOf } from '../live/descriptors'
import { give, type Call } from '../run/machine'
import type { Outcome, Path } from '../run/path'
import { FALSE, literal, text, type Value } from '../run/values'
import type { Library, Probing } from './library'
import { asTruth, check, HAS_PASSED, orThrow, standardOf } from './schemas/check'
import type { Draft } from './schemas/draft'
import { CODED_ISSUE } from './schemas/errors'
import { draftJsonSchema } from './schemas/from-json-schema'
import { DATE_TIME } from './schemas/keywords'

interface Standard {
  vendor?: string
  jsonSchema?: Record<Side, (options: JsonObject) => unknown>
}

/** An ArkType node, of which a copy can be made with each part changed. */
interface ArkNode {
  transform(change: (kind: string, inner: JsonObject) => JsonObject): ArkNode
}

const NAME = 'standard-schema'

function standardIn(schema: object): Standard {
  return asObject(Reflect.get(schema, '~standard'))
}

/** Until it is first used, a type of ArkType's has a proxy for its prototype. */
function isUnusedArkType(value: object, probing: Probing): boolean {
  const isLazy =
    typeof value === 'function' &&
    !types.isProxy(value) &&
    types.isProxy(Object.getPrototypeOf(value))
  return isLazy && /^(?:arktype|@ark\/)/.test(probing.packageOf(value) ?? '')
}

/** Any schema that follows https://standardschema.dev, and ArkType's own calls. */
export const standardSchema: Library = {
  name: NAME,
  packages: [],
  recognise: (value, probing) =>
    !!descriptorOf(value, '~standard') || isUnusedArkType(value, probing),
  probes: {
    vendor: (_probing, schema: object) => String(standardIn(schema).vendor),
    draft,
  },
  member({ live }, name, path, machine) {
    if (name !== '~standard' || !live) return undefined
    return standardOf({ library: NAME, args: [{ $live: live.id }] }, path, machine)
  },
  call(call) {
    const { machine, path, callee, self, name } = call
    const isMethod = /^(?:assert|allows)$/.test(name) && self.some(({ kind }) => kind === 'foreign')
    const isItself =
      callee.live?.library === NAME &&
      !self.some((atom) => atom.kind === 'foreign' && atom.live === callee.live)
    if (!isMethod && !isItself) return undefined
    const schema = machine.toData(isMethod ? self : [callee], path)
    return machine.probe(NAME, 'vendor', schema) === 'arktype'
      ? callArkType(isMethod ? name : '', schema, call)
      : undefined
  },
}

function draft(probing: Probing, side: Side, schema: object): Draft | undefined {
  const isArkType = standardIn(schema).vendor === 'arktype'
  const subject = isArkType ? (schema as ArkNode).transform(withoutFunctionDefault) : schema
  // Left to itself, ArkType throws at what JSON Schema lacks, and the whole schema is lost.
  const fallback = ({ code, base }: JsonObject): unknown => ({
    ...asObject(base),
    ...(code === 'date' && DATE_TIME),
  })
  const options = { target: 'draft-2020-12', ...(isArkType && { libraryOptions: { fallback } }) }
  const json = standardIn(subject).jsonSchema?.[side](options)
  const nameOf = (value: object): ReturnType<Probing['nameOf']> =>
    probing.nameOf(value === json ? schema : value)
  return json ? draftJsonSchema(json, side, { ...probing, nameOf }) : undefined
}

/** ArkType would call it to describe it. */
function withoutFunctionDefault(kind: string, inner: JsonObject): JsonObject {
  return kind === 'optional' && typeof dataOf(inner, 'default') === 'function'
    ? without(inner, 'default')
    : inner
}

function callArkType(name: string, schema: unknown, call: Call): Outcome[] {
  const { machine, args } = call
  const checked = check({ library: NAME, args: [schema] }, args[0], call)
  if (name === 'allows') return asTruth(checked)
  const errors = (path: Path): Value => {
    const properties = new Map([
      ['summary', text()],
      ['message', text()],
      [HAS_PASSED, FALSE],
    ])
    const content = { properties, element: machine.described(CODED_ISSUE, path), isFilled: true }
    return [path.make({ kind: 'built', isArray: true, classes: ['errors', 'ArkErrors'], content })]
  }
  if (name === '')
    return [checked.passed, ...give({ path: checked.refused }, errors(checked.refused))]
  const error = (path: Path): Value =>
    machine.error(
      ['TraversalError'],
      { message: text(), name: literal('TraversalError'), '\0arkErrors': errors(path) },
      path,
    )
  return orThrow(checked, error, call)
}
