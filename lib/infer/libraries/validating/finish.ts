// Makes a draft JSON Schema: its parts become components, and its rules keywords.
import {
  asArray,
  asObject,
  canonicalJson,
  isObject,
  without,
  type JsonObject,
} from '../../../schema/json'
import { legalName } from '../../../schema/pointer'
import type { Side } from '../../../schema/standard'
import { mapChildren } from '../../../schema/walk'
import type { Component } from '../../../typescript/convert/components'
import type { App, Machine } from '../../run/machine'
import type { Path } from '../../run/path'
import type { Value } from '../../run/values'
import type { Draft, Rule } from './drafter'

/** A value under such a name is what the app compares a secret with. */
const SECRET = /passw|secret|token$|(?:api|access|admin).?key|authorization/i
const OF_NUMBER = /^(?:(?:exclusive)?(?:min|max)imum|enum)$/i
const KEYWORDS: Partial<Record<string, RegExp>> = {
  string: /^(?:(?:min|max)Length|pattern|format|enum)$/,
  number: OF_NUMBER,
  integer: OF_NUMBER,
  array: /^(?:min|max)Items$/,
}

const references = new WeakMap<App, Map<string, JsonObject>>()

export function finish({ schema: root, parts }: Draft, side: Side, machine: Machine): JsonObject {
  const { app } = machine
  const { components } = app.converter
  const known = references.get(app) ?? new Map<string, JsonObject>()
  references.set(app, known)

  const referTo = (id: string): JsonObject => {
    const part = parts[id]
    const made = known.get(`${side} ${id}`)
    if (made ?? !part) return made ?? {}
    const input = side === 'output' ? known.get(`input ${id}`) : undefined
    const original = input && components.behind(input)
    const { name, file } = part.named
    const component: Component = { wanted: legalName(name), file, schema: {}, original }
    const ref = components.add(component)
    known.set(`${side} ${id}`, ref)
    component.schema = visit(part.schema, '')
    const asInput = canonicalJson(component.schema).replaceAll(
      JSON.stringify(ref.$ref),
      JSON.stringify(input?.$ref ?? ''),
    )
    if (input && asInput === canonicalJson(original?.schema)) known.set(`${side} ${id}`, input)
    return known.get(`${side} ${id}`) ?? ref
  }

  const visit = ({ $ref, $rules, ...own }: JsonObject, name: string): JsonObject => {
    const schema = mapChildren(own, 'schema', (child, _kind, [keyword, key = '']) =>
      isObject(child) ? visit(child, keyword === 'properties' ? key : name) : child,
    )
    const ruled = (asArray($rules) as Rule[]).reduce(
      (all, rule) => withRule(all, rule, machine),
      schema,
    )
    return { ...(typeof $ref === 'string' && referTo($ref)), ...withoutSecrets(ruled, name, app) }
  }
  return visit(root, '')
}

function withRule(schema: JsonObject, rule: Rule, machine: Machine): JsonObject {
  const types = [schema.type ?? []].flat()
  const [type, other] = types.filter((each) => each !== 'null')
  const allowed = other ? undefined : KEYWORDS[type as string]
  if (!allowed || (rule.kind === 'regexp' && rule.word && !machine.app.isInSource(rule.word)))
    return schema
  const learnt = machine.schemaOfRule((value, path) => passing(rule, value, path, machine))
  const added = Object.entries(learnt)
    .map(
      ([name, value]) =>
        [type === 'array' ? name.replace('Length', 'Items') : name, value] as const,
    )
    .filter(([name]) => allowed.test(name) && !(name === 'enum' && types.includes('null')))
  const result = { ...Object.fromEntries(added), ...schema }
  const isSecond =
    type === 'string' && learnt.pattern && schema.pattern && learnt.pattern !== schema.pattern
  return {
    ...schema,
    ...result,
    ...(!!isSecond && { allOf: [...asArray(schema.allOf), { pattern: learnt.pattern }] }),
  }
}

/** Gives the paths on which a value passes a rule. */
function passing(rule: Rule, value: Value, path: Path, machine: Machine): Path[] {
  const truthy = (outcomes: { value: Value; path: Path }[]): Path[] =>
    outcomes.flatMap((each) => machine.branch(each.value, each.path).yes.map((one) => one.path))
  if (rule.kind === 'regexp') return truthy(machine.invoke([rule], 'test', [value], path))
  const { fn } = rule
  const callee =
    typeof fn === 'number' ? machine.app.functions.slice(fn, fn + 1) : machine.fromLive(fn)
  const context = machine.object({ addIssue: machine.native('addIssue', () => []) }, path)
  const outcomes = machine
    .call(callee, rule.kind === 'reports' ? [value, context] : [value], path)
    .flatMap((each) => machine.await(each.value, each.path))
  return rule.kind === 'reports' ? outcomes.map((each) => each.path) : truthy(outcomes)
}

/** Leaves out what is only in the app's memory: it may be a secret, or another at the next start. */
function withoutSecrets(schema: JsonObject, name: string, app: App): JsonObject {
  const isWritten = (value: unknown): boolean => {
    if (typeof value === 'string') return app.isInSource(value)
    if (typeof value === 'number') return String(value).length < 10 || app.isInSource(String(value))
    return (Array.isArray(value) ? value : Object.entries(asObject(value))).every(isWritten)
  }
  // The enums of a generated client, such as Prisma's, are in no source of the app's.
  const isEnum = (value: unknown): boolean =>
    asArray(value).length > 1 &&
    asArray(value).every(
      (each) => each === null || /^[A-Z]{1,14}(?:_[A-Z]{1,14})?$/.test(each as string),
    )
  const isHidden = (keyword: string): boolean => {
    const value = schema[keyword]
    if (/^(?:const|enum|default)$/.test(keyword) && SECRET.test(name) && schema.type !== 'boolean')
      return true
    const isOfEnum =
      isEnum(schema.enum) && (keyword === 'enum' || asArray(schema.enum).includes(value))
    return !isWritten(value) && !isOfEnum
  }
  return without(
    schema,
    ...['const', 'enum', 'default', 'examples', 'description', 'title'].filter(isHidden),
  )
}
