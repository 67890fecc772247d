import { dataOf } from '../live/descriptors'
import { give, type Acting, type Call } from '../run/machine'
import type { Outcome, Path } from '../run/path'
import {
  EMPTY,
  FALSE,
  literal,
  stringOf,
  text,
  TRUE,
  UNDEFINED,
  union,
  type Value,
} from '../run/values'
import { checkSegments, segmentsIn, type Refusal, type Segment } from './joi/segments'
import type { ForeignCall, Library, Probing } from './library'
import { isMiddlewareCall, passOn } from './as-middleware'
import { hidden, isErrorOf, libraryError, message, tell } from './schemas/errors'
import { argumentOf, withStandIns } from './schemas/stand-ins'

interface Rules {
  segments: Segment[]
  /** Before version 13 an error is for one part, and has Joi's under `joi`. */
  isOld: boolean
}

function rulesOf(probing: Probing, fn: object, schemas: unknown, options: unknown): Rules {
  const exports = probing.loaded(probing.fileOf(fn) ?? __filename, './index')
  return {
    segments: segmentsIn(schemas, () => options, probing),
    isOld: !!dataOf(exports, 'isCelebrate'),
  }
}

/** celebrate from version 10 on. */
export const celebrate: Library = {
  name: 'celebrate',
  packages: ['celebrate'],
  probes: {
    rules: (probing, middleware: object) =>
      rulesOf(
        probing,
        middleware,
        dataOf(middleware, '_schema'),
        probing.variablesOf(middleware).get('joiOpts'),
      ),
    given: (probing, factory: object, schemas: unknown, options: unknown) =>
      rulesOf(probing, factory, withStandIns(schemas, probing), withStandIns(options, probing)),
    status: (probing, handler: object) =>
      Number(dataOf(probing.variablesOf(handler).get('finalOpts'), 'statusCode') ?? 400),
  },
  call(call) {
    const { machine, name, args, callee } = call
    if (/^isCelebrate(?:Error)?$/.test(name))
      return tell(call, (atom) => isErrorOf('celebrate', atom))
    const fn = callee.live && { $live: callee.live.id }
    if (!fn) return undefined
    if (isMiddlewareCall(call)) return validate(machine.probe('celebrate', 'rules', fn), call)
    if (args.length === 4) return answer(Number(machine.probe('celebrate', 'status', fn)), call)
    if (name !== 'celebrate') return undefined
    const rules = machine.probe(
      'celebrate',
      'given',
      fn,
      ...args.map((each) => argumentOf(each, call)),
    )
    return give(
      call,
      machine.native('celebrate', (inner) => validate(rules, inner)),
    )
  },
}

function validate(probed: unknown, call: Call): Outcome[] {
  const { segments = [], isOld = false } = (probed ?? {}) as Partial<Rules>
  const { path, refusals } = checkSegments(segments, call.args[0] ?? [], call)
  return [
    ...refusals.flatMap((each) => passOn(call, each.failed.path, errorFor(each, isOld, call))),
    ...passOn(call, path),
  ]
}

function errorFor(
  { name, failed: { path, value } }: Refusal,
  isOld: boolean,
  { machine }: Call,
): Value {
  const source = literal(name)
  const details = listOf(machine.array([source, value], path), mapOf(name, value), path)
  const own: Record<string, Value> = isOld
    ? { joi: value, meta: machine.object({ source }, path) }
    : { details }
  const properties = { ...own, ...hidden({ message: message(), '#segment': source }) }
  return libraryError({ library: 'celebrate' }, 'CelebrateError', properties, { machine, path })
}

function listOf(item: Value, behaviour: Acting, path: Path): Value {
  return [
    path.make({ kind: 'built', isArray: true, behaviour, content: { ...EMPTY, items: [item] } }),
  ]
}

/** Has a list of one entry act as the `Map` that an error's `details` is. */
function mapOf(key: string, error: Value): Acting {
  const iterator = (item: Value, { machine, path }: Call): Outcome[] => {
    const behaviour: Acting = {
      library: 'celebrate',
      call: (name, call) =>
        name === 'next'
          ? give(call, machine.object({ value: item, done: FALSE }, call.path))
          : undefined,
    }
    return [{ path, value: listOf(item, behaviour, path) }]
  }
  return {
    library: 'celebrate',
    member: (_self, name) => (name === 'size' ? literal(1) : undefined),
    json: (_self, path, machine) => machine.object({}, path),
    call(name, call) {
      const {
        machine,
        path,
        self,
        args: [first = UNDEFINED],
      } = call
      const wanted = stringOf(first)
      const either = (yes: Value, no: Value): Outcome[] =>
        give(call, wanted === undefined ? union(yes, no) : wanted === key ? yes : no)
      if (name === 'get') return either(error, UNDEFINED)
      if (name === 'has') return either(TRUE, FALSE)
      if (name === 'keys') return iterator(literal(key), call)
      if (name === 'values') return iterator(error, call)
      if (name === 'entries') return iterator(machine.array([literal(key), error], path), call)
      if (name !== 'forEach') return undefined
      return machine
        .call(first, [error, literal(key), self], path)
        .map((each) => ({ ...each, value: UNDEFINED }))
    },
  }
}

/** The handler that `errors()` gives. */
function answer(status: number, call: ForeignCall): Outcome[] {
  const {
    machine,
    node,
    args: [error = [], , res = []],
  } = call
  return error.flatMap((atom) => {
    const path = call.path.fork()
    if (!isErrorOf('celebrate', atom)) return passOn(call, path, [atom])
    const statusCode = literal(status)
    const validation = validationOf([atom], path, call)
    const body = machine.object({ statusCode, error: text(), message: text(), validation }, path)
    path.status = statusCode
    return machine.invoke(res, 'send', [body], path, { node })
  })
}

function validationOf(error: Value, path: Path, { machine }: Call): Value {
  const source = machine.member(error, '#segment', path)
  const found = { source: text(), keys: machine.arrayOf(text(), path) }
  if (machine.keysOf(error, path)?.includes('joi')) return machine.object(found, path)
  const entry = machine.object({ ...found, message: text() }, path)
  return machine.object({ [stringOf(source) ?? 'body']: entry }, path)
}
