// The functions and classes that are global.
import type { ForeignCall } from '../../libraries/library'
import { decided, noteWord, teach, type Lesson } from '../conditions'
import { classesOf } from '../construct'
import { isAbsent, parentOf } from '../facts'
import { anyNameIn } from '../field-names'
import { give, type Call } from '../machine'
import { DELETED, HIDDEN } from '../members'
import { copyInto, copyOf } from '../objects'
import { converted, hasProperty, toNumber } from '../operators'
import type { Outcome } from '../path'
import {
  constantOf,
  credentialIn,
  FALSE,
  inputsIn,
  literal,
  number,
  stringOf,
  text,
  TRUE,
  UNDEFINED,
  union,
  unknown,
} from '../values'
import type { Atom, Value } from '../values'
import { asJson } from './json'
import { callPromise, newPromise } from './promises'

type Builtin = (call: Call, first: Value) => Outcome[] | undefined

const toText: Builtin = (call, first) => give(call, converted(first, 'text'))
const toFloat: Builtin = (call, first) => give(call, toNumber(first, 'number', call.machine))
const toInteger: Builtin = (call, first) => give(call, toNumber(first, 'integer', call.machine))
const same: Builtin = (call, first) => give(call, first)
const isNumber = (type: string): Lesson => ({ yes: { presence: 'defined', keywords: { type } } })

/** Makes a test that teaches something of the request, and is decided where the value is known. */
function testing(lesson: Lesson, decide: (atom: Atom) => boolean | undefined): Builtin {
  return ({ path, machine, node }, first) =>
    first.flatMap((atom) =>
      atom.kind === 'input'
        ? teach(atom, lesson, { path: path.fork(), machine, node })
        : decided(path.fork(), decide(atom)),
    )
}

const ofLiteral = (test: (value: unknown) => boolean) => (atom: Atom) =>
  atom.kind === 'literal' ? test(atom.value) : undefined
const isNotNumber = testing(
  { no: isNumber('number').yes },
  ofLiteral((value) => Number.isNaN(Number(value))),
)
const hasOwn: Builtin = ({ path, machine, node, args }, first) =>
  first.flatMap((atom) => hasProperty(atom, args[1] ?? [], { path: path.fork(), machine, node }))
const hasOwnProperty: Builtin = (call, first) =>
  hasOwn({ ...call, args: [call.self, first] }, call.self)
const later: Builtin = ({ machine, path }, first) => {
  const { returned } = machine.attempt(() => machine.call(first, [], path.fork()))
  return [...returned.map((each) => each.path), path].map((on) => ({ path: on, value: unknown() }))
}

const BUILTINS: Partial<Record<string, Builtin>> = {
  String: toText,
  encodeURIComponent: (call) => give(call, text()),
  decodeURIComponent: toText,
  Number: toFloat,
  parseFloat: toFloat,
  'Number.parseFloat': toFloat,
  parseInt: toInteger,
  'Number.parseInt': toInteger,
  Boolean: ({ machine, path, node }, first) => {
    const { yes, no } = machine.branch(first, path, node)
    return [
      ...yes.map((each) => ({ path: each.path, value: TRUE })),
      ...no.map((each) => ({ path: each.path, value: FALSE })),
    ]
  },
  isNaN: isNotNumber,
  'Number.isNaN': (call, first) =>
    inputsIn(first).some(({ as }) => as === 'number')
      ? isNotNumber(call, first)
      : decided(call.path, undefined),
  isFinite: testing(isNumber('number'), ofLiteral(Number.isFinite)),
  'Number.isFinite': testing(isNumber('number'), ofLiteral(Number.isFinite)),
  'Number.isInteger': testing(isNumber('integer'), ofLiteral(Number.isInteger)),
  'Number.isSafeInteger': testing(isNumber('integer'), ofLiteral(Number.isSafeInteger)),
  'Array.isArray': testing({ yes: { presence: 'truthy', keywords: { type: 'array' } } }, (atom) => {
    if (atom.kind === 'foreign') return atom.live && atom.live.type === 'array'
    if (atom.kind === 'unknown')
      return typeof atom.schema?.type === 'string' && !atom.isOptional
        ? atom.schema.type === 'array'
        : undefined
    return atom.kind === 'built' && !!atom.isArray
  }),
  'Array.from': (call, first) =>
    call.args[1]
      ? call.machine.invoke(
          call.machine.arrayOf(call.machine.elementsOf(first, call.path).element, call.path),
          'map',
          [call.args[1]],
          call.path,
        )
      : first.every((atom) => atom.kind === 'built' && atom.isArray)
        ? give(call, first)
        : undefined,
  Set: (call, first) => {
    const { items } = call.machine.elementsOf(first, call.path)
    const set = items?.length ? call.machine.array(items, call.path) : undefined
    return (
      set &&
      give(
        call,
        set.map((atom) => Object.assign(atom, { classes: ['Set'] })),
      )
    )
  },
  RegExp: (call, first) => {
    const source = stringOf(first)
    return source !== undefined && isRegExp(source)
      ? give(call, [{ kind: 'regexp', source, flags: stringOf(call.args[1]) ?? '' }])
      : undefined
  },
  Date: (call) =>
    give(
      call,
      call.isNew
        ? [{ kind: 'unknown', schema: { type: 'string', format: 'date-time' }, truth: true }]
        : text(),
    ),
  'Date.now': (call) => give(call, number()),
  Promise: newPromise,
  structuredClone: (call, first) =>
    give(
      call,
      first.every(({ kind }) => kind === 'built') &&
        !first.some((atom) => atom.kind === 'built' && atom.isArray)
        ? copyOf([first], call.path, call.machine)
        : first,
    ),
  'JSON.stringify': (call, first) =>
    give(call, [
      {
        kind: 'unknown',
        schema: { type: 'string' },
        truth: true,
        behaviour: { library: 'json', value: first } as never,
      },
    ]),
  'JSON.parse': (call, [atom, other]) => {
    // OpenAPI sends a part of a multipart body as JSON if its schema is an object or an array.
    const { machine, path, node } = call
    const isField = atom?.kind === 'input' && !atom.as && !other && parentOf(atom.key) === 'body'
    if (isField && machine.findings.uploads)
      return [{ path: machine.assume(path, atom.key, { presence: 'truthy', node }), value: [atom] }]
    const source =
      atom?.kind === 'unknown' && atom.behaviour?.library === 'json'
        ? (Reflect.get(atom.behaviour, 'value') as Value)
        : undefined
    return source && give(call, asJson(source, call))
  },
  'Buffer.from': (call, first) => {
    // An empty fallback stands for the credential that is missing, and matches nothing either.
    const missing = [...call.machine.findings.credentials.keys()].find((key) =>
      isAbsent(call.path.facts.get(key)),
    )
    const from = credentialIn([first]) ?? (stringOf(first) === '' ? missing : undefined)
    for (const atom of first) noteWord(stringOf(call.args[1]) ?? '', atom, call.machine)
    return give(call, [{ kind: 'unknown', truth: true, from, isBytes: true }])
  },
  'Object.freeze': same,
  'Object.seal': same,
  'Object.assign': ({ machine, path, args }, first) => {
    for (const source of args.slice(1)) copyInto(first, source, path, machine)
    return [{ path, value: first }]
  },
  'Object.keys': (call, first) => listed(call, first, (name) => literal(name), anyNameIn(first)),
  'Object.values': (call, first) =>
    listed(call, first, (name) => call.machine.member(first, name, call.path), unknown()),
  'Object.entries': (call, first) => {
    const { machine, path } = call
    return listed(
      call,
      first,
      (name) => machine.array([literal(name), machine.member(first, name, path)], path),
      machine.array([text(), unknown()], path),
    )
  },
  'Object.fromEntries': ({ machine, path }, first) => {
    const pairs = machine
      .elementsOf(first, path)
      .items?.map((item) => machine.elementsOf(item, path).items ?? [])
    if (!pairs?.every(([key]) => stringOf(key) !== undefined)) return undefined
    return [
      {
        path,
        value: machine.object(
          Object.fromEntries(pairs.map(([key, value = UNDEFINED]) => [stringOf(key) ?? '', value])),
          path,
        ),
      },
    ]
  },
  'Object.hasOwn': hasOwn,
  'Reflect.has': hasOwn,
  'Object.prototype.hasOwnProperty': hasOwnProperty,
  'Object.hasOwnProperty': hasOwnProperty,
  'Reflect.deleteProperty': ({ machine, path, args }, first) => {
    const name = stringOf(args[1])
    if (name !== undefined) machine.assign(first, name, DELETED, path)
    return [{ path, value: TRUE }]
  },
  'Object.setPrototypeOf': same,
  'Error.captureStackTrace': (call) => give(call, UNDEFINED),
  setTimeout: later,
  setImmediate: later,
  queueMicrotask: later,
  'process.nextTick': later,
}

export function callGlobal(call: ForeignCall): Outcome[] | undefined {
  const {
    callee,
    machine,
    path,
    args: [first = UNDEFINED],
  } = call
  const name = callee.names.length > 0 ? callee.names.join('.') : call.name
  if (/^\w*Error$/.test(name)) {
    const message =
      constantOf(first) === undefined && first.every(({ kind }) => kind === 'literal')
        ? undefined
        : asMessage(first)
    // `Error.call(this, message)` in a constructor changes nothing, but its authors mean it to.
    if (!call.isNew && message && call.self[0]?.kind === 'built')
      path.put(call.self[0], `${HIDDEN}message`, message)
    return give(call, machine.error(classesOf(name), message ? { message } : {}, path))
  }
  if (name.startsWith('Promise.')) return callPromise(call.name, call)
  if (name.startsWith('Math.')) return give(call, clamped(call))
  if (name.startsWith('console.')) return give(call, UNDEFINED)
  return BUILTINS[name]?.(call, first)
}

function asMessage(value: Value): Value {
  return value.every((atom) => atom.kind === 'literal' && typeof atom.value === 'string')
    ? value
    : [{ kind: 'unknown', schema: { type: 'string' }, truth: true }]
}

function clamped({ args, machine }: Call): Value {
  for (const { key, as } of args.flatMap(inputsIn))
    if (!as) machine.use(key).shown ??= { type: 'number' }
  return number()
}

function isRegExp(source: string): boolean {
  try {
    return !!new RegExp(source)
  } catch {
    return false
  }
}

/** Gives an array with something for each key of an object. */
function listed(
  { machine, path }: Call,
  holder: Value,
  each: (name: string) => Value,
  any: Value,
): Outcome[] {
  const [atom] = holder
  const { properties, isFilled } = atom
    ? path.contentOf(atom)
    : { properties: new Map<string, Value>(), isFilled: false }
  const names = machine.keysOf(
    atom?.kind === 'foreign' && atom.live?.name === 'Object' && isConstants(atom, machine)
      ? [{ ...atom, isFixed: true }]
      : holder,
    path,
  )
  const mayLack = (name: string): boolean =>
    !!properties.get(name)?.some((one) => one.kind === 'literal' && one.value === undefined)
  if (names && !names.some(mayLack)) return [{ path, value: machine.array(names.map(each), path) }]
  const isSure =
    !!isFilled ||
    (atom?.kind === 'built' &&
      [...properties.keys()].some((name) => !name.startsWith(HIDDEN) && !mayLack(name)))
  return [{ path, value: machine.arrayOf(names ? union(...names.map(each)) : any, path, isSure) }]
}

/** Tells an object that is an enum in all but name from one that is a store. */
function isConstants(
  { live }: Extract<Atom, { kind: 'foreign' }>,
  { app }: Call['machine'],
): boolean {
  const keys = live ? (app.live.ask('keys', live.id) ?? []) : []
  return keys.length > 0 && keys.every((key) => app.isInSource(key))
}
