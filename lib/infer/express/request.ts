import { keyOf } from '../run/facts'
import { behaviourOf, give, type Acting, type Machine } from '../run/machine'
import { Path } from '../run/path'
import {
  constantOf,
  GAP,
  inputsIn,
  literal,
  stringOf,
  text,
  UNDEFINED,
  unknown,
  type Value,
} from '../run/values'
import type { RouteFacts, StopFacts } from '../question'

const PARTS = {
  body: 'body',
  query: 'query',
  params: 'params',
  headers: 'headers',
  cookies: 'cookies',
  signedCookies: 'cookies',
}

/** Where a request is, which the same `req` shows differently to each layer. */
export interface Position {
  stop: StopFacts | undefined
}

export function makeRequest(route: RouteFacts, position: Position, machine: Machine): Value {
  const open = openObject()
  const segments = route.path
    .replace(/[{}]/g, '')
    .split('/')
    .filter(Boolean)
    .map((each) => (/[:*(]/.test(each) ? GAP : each))
  const pathFrom = (start: number, end?: number): string =>
    segments
      .slice(start, end)
      .map((each) => `/${each}`)
      .join('')
  const behaviour: Acting = {
    library: 'express',
    member(self, name, path) {
      const depth = position.stop?.depth ?? 0
      if (name === 'method') return route.method === '*' ? text() : literal(route.method)
      if (name === 'path' || name === 'url') return literal(pathFrom(depth) || '/')
      if (name === 'originalUrl') return literal(pathFrom(0) || '/')
      if (name === 'baseUrl') return literal(pathFrom(0, depth))
      if (name === 'res') return machine.res
      if (name === 'app') return machine.fromLive(route.app)
      if (name === 'ip' || name === 'protocol' || name === 'hostname') return text()
      return open.member?.(self, name, path, machine)
    },
    call(name, call) {
      if (name !== 'get' && name !== 'header') return undefined
      const header = stringOf(call.args[0])
      return give(
        call,
        header === undefined
          ? unknown()
          : machine.input(keyOf('headers', header.toLowerCase()), call.node),
      )
    },
    assigned(name, value, _machine, path) {
      if (!Object.hasOwn(PARTS, name)) return open.assigned?.(name, value, machine, path) ?? false
      if (value.every((atom) => atom.kind === 'input' && !atom.as)) return false
      // What is put in its place is the same, cleaned or parsed, with whatever the server has added.
      for (const atom of value) {
        const { properties, rest } = path.contentOf(atom)
        const isSame = inputsIn(rest).length > 0 || behaviourOf(atom)?.library === 'validating'
        for (const [key, own] of properties) {
          const isAdded = isSame || (!rest && !machine.findings.uses.has(keyOf(name, key)))
          const isOwn = inputsIn(own).length === 0 && (isSame || own.every(isScalar))
          if (isAdded && isOwn) machine.assign(machine.input(name), key, own, path)
        }
      }
      return true
    },
  }
  const parts = Object.entries(PARTS).map(([name, part]): [string, Value] => [
    name,
    machine.input(part),
  ])
  return machine.object(Object.fromEntries(parts), new Path(undefined), { behaviour })
}

function isScalar(atom: Value[number]): boolean {
  return atom.kind === 'literal' || (atom.kind === 'unknown' && !!atom.schema)
}

/** What packages put on `req` or `res.locals` is unknown. What the app puts there on one path is absent on the others. */
export function openObject(): Acting {
  const assigned = new Set<string>()
  const others = new Map<string, Value>()
  return {
    library: 'express',
    member(_self, name) {
      if (assigned.has(name)) return UNDEFINED
      if (!others.has(name)) others.set(name, unknown())
      return others.get(name)
    },
    assigned(name, value) {
      // One that is read first and then replaced, as a session's user may be, was a package's.
      if (!others.has(name) && constantOf(value) !== null) assigned.add(name)
      return false
    },
  }
}
