import { dataOf } from '../live/descriptors'
import { give, type Call } from '../run/machine'
import type { Outcome } from '../run/path'
import { literal, text, TRUE, UNDEFINED, type Value } from '../run/values'
import { detailsOf, pathIn } from './joi/errors'
import { checkSegments, segmentsIn, type Refusal, type Segment } from './joi/segments'
import type { Library, Probing } from './library'
import { isMiddlewareCall, passOn } from './as-middleware'
import { hidden, libraryError, message } from './schemas/errors'
import { argumentOf, withStandIns } from './schemas/stand-ins'

interface Rules {
  segments: Segment[]
  status: number
  /** Whether `flatten` or `keyByField` leaves only the messages. */
  isBrief: boolean
  /** For version 1, whose error was given a name in 1.0.3. */
  old?: { isNamed: boolean }
}

const KEYED = { type: 'object', additionalProperties: { type: 'string' } }

/** `variables` are those of the middleware, or of the factory with its arguments among them. */
function rulesOf(variables: Map<string, unknown>, probing: Probing): Rules {
  const schemas = variables.get('schema')
  if (!variables.has('unknownMap')) {
    const options = variables.get('options')
    const joiOptions = variables.get('baseJoiOptions') ?? variables.get('joi')
    return {
      segments: segmentsIn(schemas, () => joiOptions, probing),
      status: Number(dataOf(options, 'statusCode')) || 400,
      isBrief: !!dataOf(options, 'keyByField'),
    }
  }
  const layers = [
    dataOf(schemas, 'options'),
    variables.get('globalOptions'),
    variables.get('defaultOptions'),
  ]
  const option = (name: unknown): unknown =>
    layers.map((each) => dataOf(each, String(name))).find((each) => each !== undefined)
  const optionsFor = (name: string): unknown => ({
    allowUnknown: option(dataOf(variables.get('unknownMap'), name)),
  })
  return {
    segments: segmentsIn(schemas, optionsFor, probing).filter(
      ({ name }) => name !== 'signedCookies',
    ),
    status: Number(option('status')) || 400,
    isBrief: !!option('flatten'),
    old: { isNamed: String(variables.get('ValidationError')).includes('this.name') },
  }
}

/** express-validation 1, 3 and 4. */
export const expressValidation: Library = {
  name: 'express-validation',
  packages: ['express-validation'],
  probes: {
    rules: (probing, middleware: object) => rulesOf(probing.variablesOf(middleware), probing),
    given(probing, factory: object, ...args: unknown[]) {
      const [schema, options, joi] = args.map((each) => withStandIns(each, probing))
      const given = Object.entries({ schema, options, joi })
      return rulesOf(new Map([...probing.variablesOf(factory), ...given]), probing)
    },
  },
  call(call) {
    const { machine, name, args, callee } = call
    const fn = callee.live && { $live: callee.live.id }
    const ask = (probe: string, ...more: unknown[]): Rules | undefined =>
      machine.probe('express-validation', probe, fn, ...more) as Rules | undefined
    if (!fn || call.isNew) return undefined
    if (isMiddlewareCall(call)) return validate(ask('rules'), call)
    if (name !== 'validate' && callee.live?.name !== 'expressValidation') return undefined
    const rules = ask('given', ...args.map((each) => argumentOf(each, call)))
    return give(
      call,
      machine.native('validate', (inner) => validate(rules, inner)),
    )
  },
}

function validate(rules: Rules | undefined, call: Call): Outcome[] {
  if (!rules) return passOn(call, call.path)
  const { path, refusals } = checkSegments(rules.segments, call.args[0] ?? [], call)
  const errorFor = rules.old ? oldError : newError
  return [
    ...refusals.flatMap((each) => passOn(call, each.failed.path, errorFor(each, rules, call))),
    ...passOn(call, path),
  ]
}

function newError(
  { name, era, failed: { path } }: Refusal,
  { status, isBrief }: Rules,
  { machine }: Call,
): Value {
  const details = isBrief
    ? machine.arrayOf(machine.described(KEYED, path), path, true)
    : machine.object({ [name]: detailsOf(era, path, machine) }, path)
  const properties = {
    name: literal('ValidationError'),
    message: message(),
    statusCode: literal(status),
    error: message(),
    details,
  }
  return libraryError({ library: 'express-validation' }, 'ValidationError', properties, {
    machine,
    path,
  })
}

function oldError(
  { era, failed: { path } }: Refusal,
  { status, isBrief, old }: Rules,
  { machine }: Call,
): Value {
  const texts = (): Value => machine.arrayOf(message(), path, true)
  const entry = {
    field: pathIn(era, path, machine),
    location: text(),
    messages: texts(),
    types: texts(),
  }
  const errors = machine.arrayOf(machine.object(entry, path), path, true)
  const sent = { status: literal(status), statusText: message(), errors }
  const json = isBrief ? texts() : machine.object(sent, path)
  const properties = {
    ...(old?.isNamed && { name: literal('ValidationError') }),
    message: message(),
    flatten: isBrief ? TRUE : UNDEFINED,
    ...sent,
    ...hidden({ toJSON: machine.native('toJSON', (call) => give(call, json)) }),
  }
  const behaviour = { library: 'express-validation', json: () => json }
  return libraryError(behaviour, 'ValidationError', properties, { machine, path })
}
