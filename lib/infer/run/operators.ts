import { ts } from 'ts-morph'
import { isInstance } from './classes'
import {
  decided,
  equal,
  isOrdering,
  negate,
  order,
  pairwise,
  teach,
  type Testing,
} from './conditions'
import { keyOf } from './facts'
import type { Machine } from './machine'
import { DELETED } from './members'
import type { Outcome } from './path'
import {
  credentialIn,
  GAP,
  inputsIn,
  literal,
  number,
  stringOf,
  text,
  union,
  type Atom,
  type Value,
} from './values'

const { SyntaxKind } = ts
const ARITHMETIC: Partial<Record<ts.SyntaxKind, (a: number, b: number) => number>> = {
  [SyntaxKind.MinusToken]: (a, b) => a - b,
  [SyntaxKind.AsteriskToken]: (a, b) => a * b,
  [SyntaxKind.SlashToken]: (a, b) => a / b,
  [SyntaxKind.PercentToken]: (a, b) => a % b,
  [SyntaxKind.AsteriskAsteriskToken]: (a, b) => a ** b,
}

/** Applies an operator that always evaluates both its sides. */
export function applyBinary(
  left: Value,
  operator: ts.SyntaxKind,
  right: Value,
  testing: Testing,
): Outcome[] {
  const { path, machine } = testing
  const each = (run: (a: Atom, b: Atom, on: Testing) => Outcome[]): Outcome[] =>
    pairwise(left, right, path, (a, b, on) => run(a, b, { ...testing, path: on }))
  switch (operator) {
    case SyntaxKind.EqualsEqualsEqualsToken:
    case SyntaxKind.EqualsEqualsToken:
      return each((a, b, on) => equal(a, b, operator === SyntaxKind.EqualsEqualsEqualsToken, on))
    case SyntaxKind.ExclamationEqualsEqualsToken:
    case SyntaxKind.ExclamationEqualsToken:
      return negate(
        each((a, b, on) => equal(a, b, operator === SyntaxKind.ExclamationEqualsEqualsToken, on)),
      )
    case SyntaxKind.InstanceOfKeyword:
      return each((a, b, on) => decided(on.path, isInstance(a, b, machine)))
    case SyntaxKind.InKeyword:
      return each((a, b, on) => hasProperty(b, [a], on))
    case SyntaxKind.CommaToken:
      return [{ path, value: right }]
    case SyntaxKind.PlusToken:
      return [{ path, value: add(left, right, machine) }]
  }
  if (isOrdering(operator)) return each((a, b, on) => order(a, operator, b, on))
  const [a, b] = [hardNumberOf(left), hardNumberOf(right)]
  const result = a !== undefined && b !== undefined ? ARITHMETIC[operator]?.(a, b) : undefined
  if (result !== undefined) return [{ path, value: literal(result) }]
  for (const { key, as } of inputsIn([...left, ...right]))
    if (!as) machine.use(key).shown ??= { type: 'number' }
  // `field * 1` is a way to write Number(field).
  const isConversion = operator === SyntaxKind.AsteriskToken && b === 1 && inputsIn(left).length > 0
  return [{ path, value: isConversion ? toNumber(left, 'number', machine) : number() }]
}

function hardNumberOf([atom, other]: Value): number | undefined {
  return atom?.kind === 'literal' && !other && !atom.isSoft && typeof atom.value === 'number'
    ? atom.value
    : undefined
}

function add(left: Value, right: Value, machine: Machine): Value {
  const [a, b] = [hardNumberOf(left), hardNumberOf(right)]
  if (a !== undefined && b !== undefined) return literal(a + b)
  const is = (value: Value, type: string): boolean =>
    value.every((atom) => typeOfAtom(atom, machine) === type)
  if (is(left, 'string') || is(right, 'string')) return concatenate([left, right])
  if (is(left, 'number') && is(right, 'number')) return number()
  return [{ kind: 'unknown', from: credentialIn([left, right]) }]
}

/** Joins values as text. What is not known of it is a gap. */
export function concatenate(parts: Value[]): Value {
  const pieces = parts.map(([atom, other]) =>
    atom?.kind === 'literal' && !other && !atom.isSoft ? String(atom.value) : GAP,
  )
  const joined = pieces.join('').replace(/\ue000+/g, GAP)
  const [only, more] = parts.filter((part) => stringOf(part) !== '')
  if (joined !== GAP) return literal(joined)
  return only && !more && inputsIn(only).length > 0 ? converted(only, 'text') : text()
}

/** Gives a value after a conversion that keeps what a test of it tells of the request. */
export function converted(value: Value, as: 'text' | 'number' | 'piece'): Value {
  const atoms = value.map((atom): Value => {
    if (atom.kind === 'input' && atom.as !== 'length' && atom.as !== 'typeof')
      return [
        {
          kind: 'input',
          key: atom.key,
          from: atom.from,
          truth: as === 'text' ? atom.truth : undefined,
          as: atom.as === 'piece' ? 'piece' : as,
        },
      ]
    if (
      atom.kind === 'literal' &&
      !atom.isSoft &&
      as !== 'piece' &&
      !String(atom.value).includes(GAP)
    )
      return literal(as === 'text' ? String(atom.value) : Number(atom.value))
    return [
      { kind: 'unknown', schema: { type: as === 'number' ? 'number' : 'string' }, from: atom.from },
    ]
  })
  return union(...atoms)
}

export function toNumber(value: Value, type: 'number' | 'integer', machine: Machine): Value {
  for (const { key, as } of inputsIn(value))
    if (!as || as === 'text') machine.use(key).shown = { type }
  return converted(value, 'number')
}

export function typeOf(value: Value, machine: Machine): Value {
  const atoms = value.map((atom): Value => {
    if (atom.kind === 'input' && !atom.as) return [{ kind: 'input', key: atom.key, as: 'typeof' }]
    const type = atom.kind === 'unknown' && atom.isOptional ? undefined : typeOfAtom(atom, machine)
    return type ? literal(type) : text()
  })
  return union(...atoms)
}

function typeOfAtom(atom: Atom, machine: Machine): string | undefined {
  if (atom.kind === 'literal') return typeof atom.value
  if (atom.kind === 'closure' || atom.kind === 'native') return 'function'
  if (atom.kind === 'foreign')
    return atom.live && (atom.live.type === 'function' ? 'function' : 'object')
  if (atom.kind === 'input')
    return atom.as && (atom.as === 'number' || atom.as === 'length' ? 'number' : 'string')
  if (atom.kind !== 'unknown') return 'object'
  const { type } =
    machine.app.converter.components.behind(atom.schema ?? {})?.schema ?? atom.schema ?? {}
  if (typeof type !== 'string' || atom.schema?.format) return undefined
  return type === 'integer' ? 'number' : type === 'array' ? 'object' : type
}

/** Gives whether an object has a property, as `in` and `hasOwnProperty` do. */
export function hasProperty(holder: Atom, key: Value, testing: Testing): Outcome[] {
  const { path, machine, node } = testing
  const name = stringOf(key)
  if (name === undefined) return decided(path, undefined)
  if (holder.kind === 'input' && !holder.as) {
    const [field] = inputsIn(machine.input(keyOf(holder.key, name), node))
    return field
      ? teach(field, { yes: { presence: 'defined' }, no: { presence: 'missing' } }, testing)
      : []
  }
  const value = machine.member([holder], name, path)
  const [field] = value.length === 1 && path.contentOf(holder).rest ? inputsIn(value) : []
  if (field && !path.contentOf(holder).properties.has(name))
    return teach(field, { yes: { presence: 'defined' }, no: { presence: 'missing' } }, testing)
  const isThere = value.map((atom) =>
    atom.kind === 'unknown' && !atom.truth
      ? undefined
      : atom.kind !== 'literal' || atom.value !== undefined,
  )
  const isSure = isThere.every((each) => each === isThere[0])
  return decided(path, value === DELETED ? false : isSure ? isThere[0] : undefined)
}
