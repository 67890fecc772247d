import { asObject, type JsonObject } from '../../../schema/json'
import { keyOf, namesOf } from '../../run/facts'
import { give, type Call } from '../../run/machine'
import type { Outcome, Path } from '../../run/path'
import {
  identityOf,
  inputsIn,
  rejected,
  resolved,
  UNDEFINED,
  type Atom,
  type Closure,
  type Value,
} from '../../run/values'
import { copyForResponse, exposureOf } from '../class-transformer'
import type { ForeignCall, Library } from '../library'
import { forkByVerdict } from '../schemas/check'
import { plainOf } from '../schemas/field-rules'
import { validator } from '../validator'
import { demandsOf, fieldsIn, schemaOfClass, type FieldDemand, type Reading } from './dto'
import { errorsOf } from './errors'
import { fieldsOf } from './live'

const ASSIGN: Value = [{ kind: 'foreign', package: 'global', names: ['Object', 'assign'] }]
/** The instances that class-transformer has made, with its options. */
const transformed = new WeakMap<Atom, JsonObject>()

export const classValidator: Library = {
  name: 'class-validator',
  packages: ['class-validator', 'class-transformer'],
  probes: { fieldsOf, exposureOf, plainOf: (probing, value: unknown) => plainOf(value, probing) },
  call(call) {
    if (/^plainTo(?:Class|Instance)$/.test(call.name)) return instantiate(call)
    if (/^validate(?:Sync|OrReject)?$/.test(call.name)) return validate(call)
    if (/^is(?:Email|UUID|MongoId|URL)$/.test(call.name)) return validator.call?.(call)
    return copyForResponse(call)
  },
}

function optionsIn(value: Value | undefined, { machine, path }: Call): JsonObject {
  return asObject(machine.probe('class-validator', 'plainOf', machine.toData(value, path)))
}

/** Only the request is followed into an instance. What is made for a response may hide fields. */
function instantiate(call: Call): Outcome[] | undefined {
  const { machine, path, args } = call
  const [maker = [], source = [], options] = args
  const isSent = source.some((atom) => {
    const { rest = [], properties } = path.contentOf(atom)
    return inputsIn([atom, ...rest, ...[...properties.values()].flat()]).length > 0
  })
  if (!isSent || maker.length !== 1 || maker[0]?.kind !== 'closure') return undefined
  // `req.body ?? {}` is the body, which then has none of its fields.
  const sent = inputsIn(source).length > 0 ? inputsIn(source) : source
  return machine.call(maker, [], path, { isNew: true }).flatMap((made) => {
    for (const atom of made.value) transformed.set(identityOf(atom), optionsIn(options, call))
    return machine.call(ASSIGN, [made.value, sent], made.path)
  })
}

function validate(call: ForeignCall): Outcome[] | undefined {
  const { machine, name, args } = call
  const [subject, other] = args[0] ?? []
  const maker = subject?.kind === 'built' ? subject.maker : undefined
  const options = optionsIn(args[1], call)
  const fields = maker && !other ? fieldsIn(maker, options, machine) : []
  const [passing, failing] = forkByVerdict(call.path)
  // Options that are not known may waive any field.
  if (subject && maker && fields.length > 0)
    assumeValid(subject, maker, options.$unknown ? { skipMissingProperties: true } : options, {
      ...call,
      path: passing,
    })
  const errors = errorsOf(fields, options, failing, machine)
  const outcomes = (ifValid: Value, ifNot: Value): Outcome[] => [
    ...give({ path: passing }, ifValid),
    ...give({ path: failing }, ifNot),
  ]
  if (name === 'validateOrReject') return outcomes(resolved(UNDEFINED), rejected(errors))
  const none = machine.array([], passing)
  return name === 'validate' ? outcomes(resolved(none), resolved(errors)) : outcomes(none, errors)
}

/** Notes a class's rules of the parts of the request that an instance was filled from. */
function assumeValid(subject: Atom, maker: Closure, options: JsonObject, call: Call): void {
  const { machine, path, node } = call
  const { rest, properties } = path.contentOf(subject)
  const sources = inputsIn(rest).map(({ key }) => key)
  const reading: Reading = {
    machine,
    options,
    transform: transformed.get(identityOf(subject)),
    isBody: sources.every((key) => namesOf(key)[0] === 'body'),
    within: [],
  }
  const demands = demandsOf(maker, reading)
  const keyIn = ({ name, sentAs }: FieldDemand): string | undefined => {
    const [own, other] = inputsIn(properties.get(name))
    if (properties.has(name))
      return other || (own?.as && own.as !== 'text' && own.as !== 'number') ? undefined : own?.key
    const inPath = sources.includes('params') && machine.route.pathNames.includes(name)
    const source = inPath ? 'params' : sources.find((key) => key !== 'params')
    return source && keyOf(source, sentAs)
  }
  const [only = '', second] = sources
  const isWhole = !second && demands.every((each) => keyIn(each) === keyOf(only, each.sentAs))
  if (isWhole) {
    machine.use(only, node)
    machine.assume(path, only, { schemas: [schemaOfClass(maker, demands, reading)], node })
  }
  for (const demand of demands) {
    const key = keyIn(demand)
    if (key === undefined) continue
    machine.use(key, node)
    const presence =
      demand.isRequired && !hasFallback(demand, subject, path) ? 'defined' : undefined
    machine.assume(path, key, { presence, schemas: isWhole ? [] : [demand.schema], node })
  }
}

/** Tells a field that is given something else where the request lacks it. */
function hasFallback({ name }: FieldDemand, subject: Atom, path: Path): boolean {
  const value = path.contentOf(subject).properties.get(name) ?? []
  return value.some(
    (atom) => atom.kind !== 'input' && (atom.kind !== 'literal' || atom.value !== undefined),
  )
}
