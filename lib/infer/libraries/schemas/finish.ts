// Makes a draft JSON Schema: its parts become components, and its rules keywords.
import { asArray, isObject, type JsonObject } from '../../../schema/json'
import type { Side } from '../../../schema/standard'
import { mapChildren } from '../../../schema/walk'
import type { App, Machine } from '../../run/machine'
import {
  functionOf,
  readRule,
  testing,
  whereTruthy,
  type Passes,
  type RunRule,
} from './custom-rules'
import type { Draft, Rule } from './draft'
import { OF_NUMBERS, OF_TEXT, tighten } from './keywords'
import { referTo } from './named-schemas'
import { withoutSecrets } from './secrets'

/** What a rule may add to a schema of each type. */
const KEYWORDS: Partial<Record<string, string[]>> = {
  string: [...OF_TEXT, 'allOf', 'enum'],
  number: [...OF_NUMBERS, 'enum'],
  integer: [...OF_NUMBERS, 'enum'],
  boolean: [],
  array: ['minItems', 'maxItems'],
}
/** A schema with one of these says more than a rule would. */
const SAYS_MORE = ['$ref', 'anyOf', 'oneOf', 'enum', 'const', 'properties']

const references = new WeakMap<App, Map<string, JsonObject>>()

export function finish(
  { schema: root, parts }: Draft,
  side: Side,
  machine: Machine,
  runRule?: RunRule,
): JsonObject {
  const { app } = machine
  const known = references.get(app) ?? new Map<string, JsonObject>()
  references.set(app, known)

  const follow = (id: string): JsonObject => {
    const [part, key] = [parts[id], `${side} ${id}`]
    const made = known.get(key)
    if (made ?? !part) return made ?? {}
    const write = (own: JsonObject): JsonObject => {
      known.set(key, own)
      return visit(part.schema, '')
    }
    const ref = referTo(part, side, write, app)
    known.set(key, ref)
    return ref
  }

  const visit = ({ $rules, ...own }: JsonObject, name: string): JsonObject => {
    const schema = mapChildren(own, 'schema', (child, _kind, [keyword, key = '']) =>
      isObject(child) ? visit(child, keyword === 'properties' ? key : name) : child,
    )
    const { $ref, ...ruled } = (asArray($rules) as Rule[])
      .filter((rule) => rule.kind !== 'regexp' || !rule.word || app.isInSource(rule.word))
      .reduce((all, rule) => withRule(all, passesOf(rule, machine, runRule), machine), schema)
    return { ...(typeof $ref === 'string' && follow($ref)), ...withoutSecrets(ruled, name, app) }
  }
  return visit(root, '')
}

function passesOf(rule: Rule, machine: Machine, runRule: RunRule | undefined): Passes {
  if (rule.kind === 'regexp') return testing(rule.source, rule.flags, machine)
  const fn = functionOf(rule.fn, machine)
  return (value, path) =>
    rule.kind === 'returns'
      ? whereTruthy(machine.call(fn, [value], path), machine)
      : (runRule?.(fn, value, path, machine) ?? [path])
}

function withRule(schema: JsonObject, passes: Passes, machine: Machine): JsonObject {
  const types = [schema.type ?? []].flat()
  const [own, other] = types.filter((each) => each !== 'null')
  if (other || own === 'object' || SAYS_MORE.some((name) => name in schema)) return schema
  const mayBeEmpty = (own ?? 'string') === 'string' && !schema.minLength && !schema.format
  const { schema: learnt, isRequired } = readRule(passes, machine, mayBeEmpty)
  // A rule that lets what is absent through may let null through too.
  const type = own ?? (isRequired ? learnt.type : undefined)
  const allowed = KEYWORDS[type as string]
  if (!allowed) return schema
  const added = Object.entries(learnt)
    .map(
      ([name, value]) =>
        [type === 'array' ? name.replace('Length', 'Items') : name, value] as const,
    )
    .filter(([name]) => name === 'type' || allowed.includes(name))
    .filter(([name]) => !(name === 'enum' && types.includes('null')))
  return tighten(schema, Object.fromEntries(added))
}
