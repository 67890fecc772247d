import { STATUS_CODES } from 'node:http'
import { give, type Call } from '../run/machine'
import { boolean, constantOf, FALSE, literal, text, TRUE, unknown, type Value } from '../run/values'
import type { ForeignCall, Library } from './library'

const BY_NAME = new Map(
  Object.entries(STATUS_CODES).map(([code, name = '']) => [
    name.replace(/\W/g, '').toLowerCase(),
    Number(code),
  ]),
)
const BOOM_NAMES = {
  badData: 422,
  internal: 500,
  badImplementation: 500,
  entityTooLarge: 413,
  resourceGone: 410,
  serverUnavailable: 503,
}

function statusNamed(name: string): number | undefined {
  const plain = name.toLowerCase()
  return /^\d+$/.test(name)
    ? Number(name)
    : (BY_NAME.get(plain) ??
        BY_NAME.get(plain.replace(/error$/, '')) ??
        BOOM_NAMES[name as keyof typeof BOOM_NAMES])
}

/** http-errors and Boom. */
export const httpErrors: Library = {
  name: 'http-errors',
  packages: ['http-errors', '@hapi/boom', 'boom'],
  call(call) {
    const { machine, path, args, name } = call
    const [first] = args
    if (name === 'isHttpError' || name === 'isBoom') {
      const mark = machine.member(first ?? [], name === 'isBoom' ? 'isBoom' : 'expose', path)
      return give(
        call,
        mark.some(({ kind }) => kind === 'unknown')
          ? boolean()
          : constantOf(mark) === undefined
            ? FALSE
            : TRUE,
      )
    }
    return call.callee.package?.includes('boom')
      ? give(call, boom(call))
      : give(call, httpError(call))
  },
}

function httpError(call: ForeignCall): Value {
  const { machine, path, args, name } = call
  const named = statusNamed(name)
  const isText = (value: Value): boolean =>
    value.every((atom) =>
      atom.kind === 'literal'
        ? typeof atom.value === 'string'
        : atom.kind === 'unknown' && atom.schema?.type === 'string',
    )
  const [first] = args
  const isStatus = first && !isText(first) && first.every(({ kind }) => kind !== 'built')
  // An error that is given keeps its own status, even against a number.
  const given = args.find((each) => each.every((atom) => atom.kind === 'built' && atom.classes))
  const own = ['status', 'statusCode']
    .map((key) => machine.member(given ?? [], key, path))
    .find((each) => typeof constantOf(each) === 'number')
  const status = named ? literal(named) : (own ?? (isStatus ? first : literal(500)))
  const code = Number(constantOf(status))
  const kind = (STATUS_CODES[code] ?? 'Http').replace(/\W|Error$/g, '')
  const message = args.find(isText) ?? text().map((atom) => ({ ...atom, truth: true }))
  // Only the message is its own: the rest is on its prototype, and so is not in its JSON.
  const hidden = {
    status,
    statusCode: status,
    expose: code ? literal(code < 500) : boolean(),
    name: literal(`${kind}Error`),
  }
  const error = machine.error(
    [`${kind}Error`, kind, 'HttpError'],
    Object.fromEntries(Object.entries(hidden).map(([key, value]) => [`\0${key}`, value])),
    path,
  )
  machine.assign(error, 'message', message, path)
  for (const extra of args.filter((each) =>
    each.every((atom) => atom.kind === 'built' && !atom.classes),
  ))
    copyProperties(error, extra, call)
  return error
}

function copyProperties(target: Value, source: Value, { machine, path }: Call): void {
  for (const key of machine.keysOf(source, path) ?? [])
    if (!key.startsWith('status'))
      machine.assign(target, key, machine.member(source, key, path), path)
}

function boom({ machine, path, name, args }: ForeignCall): Value {
  const named = statusNamed(name)
  const given = machine
    .member(args[1] ?? [], 'statusCode', path)
    .filter((atom) => atom.kind !== 'literal' || atom.value !== undefined)
  const statusCode = named ? literal(named) : given.length > 0 ? given : literal(500)
  const payload = machine.object({ statusCode, error: text(), message: text() }, path)
  const output = machine.object({ statusCode, payload, headers: machine.object({}, path) }, path)
  return machine.error(
    ['Boom'],
    { message: text(), data: unknown(), isBoom: TRUE, isServer: boolean(), output },
    path,
  )
}
