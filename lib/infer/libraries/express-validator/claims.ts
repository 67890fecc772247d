// What holds of a request that passes a check.
import type { JsonObject } from '../../../schema/json'
import { unite } from '../../../schema/union'
import { ITEM, keyOf, namesOf, type Fact } from '../../run/facts'
import type { Call, Machine } from '../../run/machine'
import { intersect, kindOf } from '../schemas/keywords'
import { withoutSecrets } from '../schemas/secrets'
import type { Chain, Check } from './checks'
import { readSteps } from './steps'

export interface Claim extends Fact {
  key: string
}

/** Also notes each field as used, since it is one whether or not the result is looked at. */
export function claimsOf(check: Check, earlier: Claim[], call: Call): Claim[] {
  if (check.kind === 'chain') return claimsOfChain(check, call)
  const groups = check.checks.map((each) => claimsOf(each, earlier, call))
  if (check.kind === 'oneOf') return claimsOfChoice(groups, call.machine)
  const all = groups.flat()
  const closesBody = check.kind === 'exact' && check.locations.includes('body')
  return closesBody ? [...all, ...closedBody([...earlier, ...all])] : all
}

function claimsOfChain(chain: Chain, { machine, node }: Call): Claim[] {
  const { schema: own, shown, isRequired, isFilled, isForbidden } = readSteps(chain, machine)
  return (isForbidden ? [] : chain.fields).flatMap((field) => {
    const key = keyOfField(field, chain.locations, machine)
    if (key === undefined) return []
    const use = machine.use(key, node)
    if (shown.type) use.shown ??= shown
    const takesNull = key.startsWith('body') && /null|falsy/.test(chain.optional ?? '')
    const open = withoutSecrets(own, field, machine.app)
    const schema = takesNull && open.type ? unite([open, { type: 'null' }]) : open
    const isNeverFalsy = own.type === 'string' && (isFilled || !!(own.minLength ?? own.format))
    return {
      key,
      presence: !isRequired ? undefined : isNeverFalsy ? 'truthy' : 'defined',
      schemas: Object.keys(schema).length > 0 ? [schema] : [],
      // As a keyword it follows the type that the field turns out to have.
      keywords: isFilled && own.type !== 'array' && own.type !== 'boolean' ? lengthOf(own) : {},
      node,
    }
  })
}

/** A format or a list of values says already that the text is not empty. */
function lengthOf(schema: JsonObject): JsonObject {
  return (schema.format ?? schema.enum) ? {} : { minLength: 1 }
}

/** Gives undefined for a field that no schema can name: one item of a list, or any field at all. */
function keyOfField(field: string, locations: string[], machine: Machine): string | undefined {
  const names = field.split(/[.[\]"']+/).filter(Boolean)
  if (field === '*' || names.some((name) => /^(?:\d+|\*\*)$/.test(name))) return undefined
  const part = partOf(names[0] ?? '', locations, machine)
  const spelt = (name: string): string => (part === 'headers' ? name.toLowerCase() : name)
  return part && keyOf(part, ...names.map((name) => (name === '*' ? ITEM : spelt(name))))
}

/** Of several places where a field may be, gives the one where a client would put it. */
function partOf(name: string, locations: string[], machine: Machine): string | undefined {
  const { method, pathNames } = machine.route
  const likely = [
    pathNames.includes(name) && 'params',
    /^(?:authorization$|x-)/i.test(name) && 'headers',
    method !== 'GET' && method !== 'HEAD' && 'body',
    'query',
  ]
  return [...likely, ...locations].find((each): each is string => locations.includes(String(each)))
}

/** Only what every choice says of a field is enforced. */
function claimsOfChoice(groups: Claim[][], machine: Machine): Claim[] {
  return [...new Set(groups.flat().map(({ key }) => key))].map((key) => {
    const choices = groups.map((group) => group.filter((each) => each.key === key))
    const schemas = choices.map((claims) => intersect(claims.flatMap((each) => each.schemas ?? [])))
    const typed = schemas.filter(({ type }) => type)
    if (typed.length > 0) machine.use(key).shown ??= unite(typed.map(kindOf))
    const isRequired = choices.every((claims) => claims.some(({ presence }) => presence))
    return {
      key,
      presence: isRequired ? 'defined' : undefined,
      schemas: typed.length === schemas.length ? [unite(typed)] : [],
    }
  })
}

function closedBody(claims: Claim[]): Claim[] {
  const names = claims.map(({ key }) => namesOf(key)).filter(([part]) => part === 'body')
  if (names.length === 0 || names.some(([, name = ITEM]) => name === ITEM)) return []
  const properties = Object.fromEntries(names.map(([, name = '']) => [name, {}]))
  return [{ key: 'body', schemas: [{ type: 'object', properties, additionalProperties: false }] }]
}
