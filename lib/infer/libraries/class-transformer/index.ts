// What class-transformer makes of an instance for a response. class-validator's file reads its other direction.
import { asArray, asObject, isObject, type JsonObject } from '../../../schema/json'
import { behaviourOf, give, type Call } from '../../run/machine'
import type { Outcome } from '../../run/path'
import { DELETED, unknown, type Atom, type Built, type Value } from '../../run/values'
import type { ForeignCall } from '../library'
import { aside, copyOfFields, givenIn, isUnknown } from '../records'
import { entityIn } from '../typeorm/instances'
import type { Exposure } from './exposure'

export { exposureOf } from './exposure'

const MAX_DEPTH = 8
const COPIES = /^(?:classToClass|instanceToInstance)$/
const OPTIONS = /^(?:groups|strategy|excludeExtraneousValues|excludePrefixes|enable\w+)$/

interface Copying extends Call {
  options: JsonObject
  isToPlain: boolean
}

export function copyForResponse(call: ForeignCall): Outcome[] | undefined {
  const { name, args, machine, path } = call
  if (!COPIES.test(name) && !/^(?:classToPlain|instanceToPlain)$/.test(name)) return undefined
  const data = machine.toData(args[1], path)
  const options = args[1] ? asObject(data) : {}
  const isRead = Object.entries(options).every(
    ([key, each]) => OPTIONS.test(key) && ![each].flat().some(isObject),
  )
  if (!isRead || (args[1] && isUnknown(data))) return give(call, unknown({}))
  return give(call, copyOf(args[0] ?? [], { ...call, options, isToPlain: !COPIES.test(name) }, 0))
}

function copyOf(value: Value, copying: Copying, depth: number): Value {
  const { machine, path } = copying
  return value.flatMap((atom) => {
    if (atom.kind !== 'built') return mayHideFields(atom, copying) ? unknown({}) : atom
    if (depth > MAX_DEPTH) return unknown({})
    if (!atom.isArray)
      return atom.classes?.includes('Date') ? atom : copyOfObject(atom, copying, depth)
    const { element, isFilled } = machine.elementsOf([atom], path)
    return machine.arrayOf(copyOf(element, copying, depth + 1), path, isFilled)
  })
}

/** An object that is known only by its type has fields there that are not sent. */
function mayHideFields(atom: Atom, { machine, path }: Call): boolean {
  if (atom.kind !== 'unknown' && atom.kind !== 'foreign') return false
  if (atom.kind === 'unknown' && atom.schema && !behaviourOf(atom)?.member) return false
  const { type = 'object' } = machine.schemaOf([atom], path) ?? {}
  return [type].flat().some((each) => each === 'object' || each === 'array')
}

function copyOfObject(atom: Built, copying: Copying, depth: number): Value {
  const { machine, path, options, isToPlain } = copying
  const { maker } = atom
  const exposure =
    maker?.live &&
    (machine.probe('class-validator', 'exposureOf', { $live: maker.live.id }, isToPlain) as
      Exposure | undefined)
  // A record of another library's keeps its fields where they are not followed here.
  const isForeign = !!behaviourOf(atom)?.spread
  if (isForeign || (maker && !exposure)) return unknown({})

  const own = copyOfFields([atom], entityIn([atom]), copying)
  const { fields, others } = givenIn(own, path)
  const takesAll =
    (exposure?.strategy ?? options.strategy) !== 'excludeAll' && !options.excludeExtraneousValues
  const listed = takesAll ? [...fields.keys()].filter((name) => !name.startsWith('\0')) : []
  const copy = machine.object({}, path, isToPlain ? {} : { maker })
  for (const each of takesAll && others.length > 0 ? copy : []) path.change(each, { rest: others })
  for (const name of others.length > 0 ? (exposure?.excluded ?? []) : [])
    machine.assign(copy, name, DELETED, path)

  for (const name of new Set([...listed, ...(exposure?.exposed ?? [])])) {
    const sentAs = exposure?.names.get(name) ?? name
    // An instance keeps its accessors and methods on its prototype, from where they are not sent.
    const isInherited = !isToPlain && !fields.has(name) && sentAs === name
    if (isInherited || !isKept(name, exposure, options)) continue
    const found = fields.get(name) ?? machine.member([atom], name, path)
    const isMethod = found.some(({ kind }) => kind === 'closure')
    const value = isMethod ? aside(found, [atom], [], copying) : found
    const result = exposure?.transformed.includes(name)
      ? [{ kind: 'unknown' as const, schema: {}, isOptional: true }]
      : copyOf(value, copying, depth + 1)
    machine.assign(copy, sentAs, value === DELETED ? value : result, path)
  }
  return copy
}

function isKept(name: string, exposure: Exposure | undefined, options: JsonObject): boolean {
  const groups = exposure?.groups.get(name) ?? []
  return (
    !exposure?.excluded.includes(name) &&
    (groups.length === 0 || groups.some((each) => asArray(options.groups).includes(each))) &&
    !asArray(options.excludePrefixes).some((each) => name.startsWith(String(each)))
  )
}
