// A test splits a path, and each side learns something of the request.
import { ts } from 'ts-morph'
import { asArray, type JsonObject } from '../../schema/json'
import { credentialAt } from './credentials'
import { isAbsent, isComparedWithSecret, isPresent, ITEM, keyOf, namesOf, type Fact } from './facts'
import type { Machine } from './machine'
import { opened } from './members'
import type { Outcome, Path } from './path'
import { boolean, FALSE, GAP, identityOf, isNullish, refine, TRUE, UNDEFINED } from './values'
import type { Atom, Input, Literal, Value } from './values'

const { SyntaxKind } = ts

/** What each side of a test learns of one thing in the request. */
export interface Lesson {
  yes?: Fact | undefined
  no?: Fact | undefined
}

export interface Testing {
  path: Path
  machine: Machine
  node?: ts.Node | undefined
}

/** Gives true on one path and false on another, each with its fact. */
export function teach(
  { key, as }: Input,
  { yes, no }: Lesson,
  { path, machine, node }: Testing,
): Outcome[] {
  const side = (on: Path, fact: Fact | undefined): Path => {
    // Of a part of a value, a test tells at most that the value is there.
    const kept = as === 'piece' ? isPresent(fact) && { presence: fact?.presence } : fact
    return kept ? machine.assume(on, key, { ...kept, node }) : on
  }
  const known = path.facts.get(key)
  const isPossible = (fact: Fact | undefined): boolean => {
    if (as === 'piece') return !(isAbsent(known) && isPresent(fact))
    if (fact?.presence === 'missing') return !isPresent(known)
    if (fact?.presence === 'falsy') return known?.presence !== 'truthy'
    if (fact?.presence === 'truthy') return !isAbsent(known)
    return !(fact?.presence === 'defined' && known?.presence === 'missing')
  }
  return [
    ...(isPossible(yes) ? [{ path: side(path.fork(), yes), value: TRUE }] : []),
    ...(isPossible(no) ? [{ path: side(path, no), value: FALSE }] : []),
  ]
}

/** Gives an atom's truth where no path is needed to tell. */
export function truthOf(atom: Atom, machine: Machine): boolean | undefined {
  if (atom.kind === 'literal') return !!atom.value
  if (atom.kind === 'foreign')
    return atom.live || atom.names.length < 2 || atom.truth ? true : atom.truth
  if (atom.kind === 'input')
    return namesOf(atom.key).length === 1 && !atom.as && atom.key !== 'body' ? true : atom.truth
  if (atom.kind !== 'unknown') return true
  if (atom.truth !== undefined) return atom.truth
  const { type } = (atom.schema?.anyOf ? undefined : opened(atom.schema, machine)) ?? {}
  return !atom.isOptional && (type === 'object' || type === 'array') ? true : undefined
}

export function branch(
  value: Value,
  { path, machine, node }: Testing,
): { yes: Outcome[]; no: Outcome[] } {
  const yes: Outcome[] = []
  const no: Outcome[] = []
  for (const atom of value) {
    const truth = truthOf(atom, machine)
    if (atom.kind === 'input' && truth === undefined) {
      for (const each of teach(atom, lessonOfTruth(atom), { path: path.fork(), machine, node })) {
        if (each.value === TRUE)
          yes.push({ path: each.path, value: [refine(atom, { truth: true })] })
        else no.push({ path: each.path, value: UNDEFINED })
      }
      continue
    }
    const isBoolean = atom.kind === 'unknown' && atom.schema?.type === 'boolean'
    if (truth !== false) {
      const on = path.fork()
      const shown = atom.kind === 'input' ? atom.key : atom.from
      if (shown && namesOf(shown).length > 1)
        machine.assume(on, shown, { presence: 'truthy', node })
      yes.push({ path: on, value: [truth ? atom : refine(atom, { truth: true })] })
    }
    if (truth !== true)
      no.push({
        path: path.fork(),
        value: truth === false ? [atom] : isBoolean ? FALSE : [refine(atom, { truth: false })],
      })
  }
  return { yes, no }
}

function lessonOfTruth({ as }: Input): Lesson {
  if (as === 'typeof') return { no: { presence: 'missing' } }
  if (as === 'length') return { yes: { presence: 'truthy', keywords: { minLength: 1 } } }
  return { yes: { presence: 'truthy' }, no: { presence: 'falsy' } }
}

const MIRRORED: Partial<Record<ts.SyntaxKind, ts.SyntaxKind>> = {
  [SyntaxKind.LessThanToken]: SyntaxKind.GreaterThanToken,
  [SyntaxKind.GreaterThanToken]: SyntaxKind.LessThanToken,
  [SyntaxKind.LessThanEqualsToken]: SyntaxKind.GreaterThanEqualsToken,
  [SyntaxKind.GreaterThanEqualsToken]: SyntaxKind.LessThanEqualsToken,
}

export function isOrdering(operator: ts.SyntaxKind): boolean {
  return operator in MIRRORED
}

export function negate(outcomes: Outcome[]): Outcome[] {
  return outcomes.map(({ path, value }) => ({
    path,
    value: value === TRUE ? FALSE : value === FALSE ? TRUE : value,
  }))
}

export function decided(path: Path, truth: boolean | undefined): Outcome[] {
  return [{ path, value: truth === undefined ? boolean() : truth ? TRUE : FALSE }]
}

/** Applies a test to each pair of atoms. */
export function pairwise(
  left: Value,
  right: Value,
  path: Path,
  run: (a: Atom, b: Atom, path: Path) => Outcome[],
): Outcome[] {
  const isOne = left.length === 1 && right.length === 1
  return left.flatMap((a) => right.flatMap((b) => run(a, b, isOne ? path : path.fork())))
}

export function equal(a: Atom, b: Atom, isStrict: boolean, testing: Testing): Outcome[] {
  const { path, machine, node } = testing
  if (a.kind === 'input') return equalInput(a, b, isStrict, testing)
  if (b.kind === 'input') return equalInput(b, a, isStrict, testing)
  if (a.kind === 'literal' && b.kind === 'literal')
    return decided(path, equalLiterals(a, b, isStrict))
  const [open, other] = a.kind === 'literal' ? [b, a] : [a, b]
  if (other.kind === 'literal') {
    const truth = truthOf(open, machine)
    if (open.kind !== 'unknown' && truth) return decided(path, false)
    if (truth !== undefined && truth !== !!other.value) return decided(path, false)
    const choices = open.kind === 'unknown' ? asArray(open.schema?.enum) : []
    if (choices.length > 0 && other.value && !choices.includes(other.value))
      return decided(path, false)
  } else if (identityOf(a) === identityOf(b)) return decided(path, true)
  if (!open.from) return decided(path, undefined)
  // What was looked up by a credential is there only if the credential is.
  const holdsIf = isNullish(other) || (other.kind === 'literal' && !other.value) ? FALSE : TRUE
  const shown = machine.assume(path.fork(), open.from, { presence: 'truthy', node })
  return [
    { path: shown, value: holdsIf },
    { path, value: holdsIf === TRUE ? FALSE : TRUE },
  ]
}

function equalLiterals(a: Literal, b: Literal, isStrict: boolean): boolean | undefined {
  if (isNullish(a) || isNullish(b))
    return isStrict ? a.value === b.value : isNullish(a) === isNullish(b)
  if (!!a.isSoft !== !!b.isSoft) return undefined
  const [ours, theirs] = [String(a.value), String(b.value)]
  if (ours.includes(GAP) || theirs.includes(GAP)) {
    const [open, whole] = ours.includes(GAP) ? [ours, theirs] : [theirs, ours]
    // A path with a parameter is another route than any that is spelt out.
    return open === GAP ||
      (!open.startsWith('/') && open.split(GAP).every((part) => whole.includes(part)))
      ? undefined
      : false
  }
  return isStrict ? a.value === b.value : ours === theirs
}

const TYPES = ['string', 'number', 'boolean', 'object']

function equalInput(input: Input, other: Atom, isStrict: boolean, testing: Testing): Outcome[] {
  const learn = (lesson: Lesson): Outcome[] => teach(input, lesson, testing)
  if (other.kind !== 'literal' || other.isSoft) {
    // Two fields that are both absent are equal too.
    if (other.kind === 'input') return decided(testing.path, undefined)
    const { node, machine } = testing
    const isSecret = (key: string): boolean => isComparedWithSecret(key, node?.getText() ?? '')
    const from = input.from ?? credentialAt(input.key, node, machine.findings, isSecret)
    return learn({ yes: from ? { presence: 'truthy' } : undefined })
  }
  const { value } = other
  if (input.as === 'typeof') {
    if (value === 'undefined')
      return learn({ yes: { presence: 'missing' }, no: { presence: 'defined' } })
    if (!TYPES.includes(String(value))) return decided(testing.path, false)
    return learn({ yes: { presence: 'defined', keywords: { type: value } } })
  }
  if (value === undefined || (value === null && !isStrict))
    return learn({ yes: { presence: 'missing' }, no: { presence: 'defined' } })
  if (value === null) {
    const isJson = namesOf(input.key)[0] === 'body' && !input.as
    return learn({ yes: { presence: 'falsy', takesNull: isJson } })
  }
  if (input.as === 'length' && typeof value === 'number') {
    const keywords = { minLength: value, maxLength: value }
    return learn(
      value === 0
        ? { no: { keywords: { minLength: 1 } } }
        : { yes: { presence: 'truthy', keywords } },
    )
  }
  if (value === '') return learn({ yes: { presence: 'falsy' }, no: { keywords: { minLength: 1 } } })
  if (typeof value === 'string' && input.from) noteWord(value, input, testing.machine)
  const isSpelt = !input.as && !String(value).includes(GAP) && typeof value !== 'bigint'
  return learn({
    yes: { presence: value ? 'truthy' : 'defined', keywords: isSpelt ? { enum: [value] } : {} },
  })
}

/** Notes the scheme that a word in a test of the Authorization header names. */
export function noteWord(word: string, { from }: Atom, { findings }: Machine): void {
  const credential = from === undefined ? undefined : findings.credentials.get(from)
  if (
    !credential ||
    !/^authorization$/i.test(namesOf(from ?? '')[1] ?? '') ||
    !from?.startsWith('headers')
  )
    return
  if (/basic|base64/i.test(word)) credential.scheme = { type: 'http', scheme: 'basic' }
  if (credential.scheme.scheme === 'basic') return
  credential.namesBearer ||= /bearer/i.test(word)
  const other = /^\^?(token|jwt|api-?key) ?$/i.exec(word)?.[1]
  if (other && !credential.namesBearer) {
    const description = `The word "${other}", a space, and the token.`
    credential.scheme = { type: 'apiKey', in: 'header', name: 'Authorization', description }
  } else if (credential.namesBearer || (word === ' ' && !credential.scheme.description))
    credential.scheme = { type: 'http', scheme: 'bearer' }
}

export function order(a: Atom, operator: ts.SyntaxKind, b: Atom, testing: Testing): Outcome[] {
  const { path } = testing
  if (a.kind !== 'input' && (b.kind === 'input' || a.kind === 'literal') && b.kind !== 'literal')
    return order(b, MIRRORED[operator] ?? operator, a, testing)
  if (b.kind !== 'literal' || typeof b.value !== 'number') return decided(path, undefined)
  const limit = b.value
  const isBelow =
    operator === SyntaxKind.LessThanToken || operator === SyntaxKind.LessThanEqualsToken
  const takesLimit =
    operator === SyntaxKind.LessThanEqualsToken || operator === SyntaxKind.GreaterThanEqualsToken
  const holds = (value: number): boolean =>
    value === limit ? takesLimit : value < limit === isBelow
  if (a.kind === 'literal')
    return decided(
      path,
      a.isSoft || b.isSoft ? undefined : typeof a.value === 'number' && holds(a.value),
    )
  // A count that is known not to be 0.
  if (
    a.kind === 'unknown' &&
    a.truth &&
    a.schema?.type === 'integer' &&
    holds(1) === holds(Infinity)
  )
    return decided(path, holds(1))
  if (a.kind !== 'input' || a.as === 'typeof' || a.as === 'piece' || b.isSoft)
    return decided(path, undefined)

  const bound = (isUpper: boolean, isInclusive: boolean): Fact => {
    if (a.as !== 'length') {
      const name = isUpper
        ? isInclusive
          ? 'maximum'
          : 'exclusiveMaximum'
        : isInclusive
          ? 'minimum'
          : 'exclusiveMinimum'
      return { keywords: { [name]: limit } }
    }
    const length = isInclusive ? limit : limit + (isUpper ? -1 : 1)
    const keywords: JsonObject = { [isUpper ? 'maxLength' : 'minLength']: length }
    return { keywords: length > 0 ? keywords : {} }
  }
  if (a.as !== 'length') testing.machine.use(a.key).shown ??= { type: 'number' }
  const yes = bound(isBelow, takesLimit)
  // A comparison with what is absent is false.
  const no = bound(!isBelow, !takesLimit)
  const sides = teach(a, { yes: { ...yes, presence: 'defined' }, no }, testing)
  // What holds of each item holds of a list that has none.
  const isEmptyIf =
    a.as === 'length' && holds(0) !== holds(1) ? (holds(0) ? TRUE : FALSE) : undefined
  for (const side of sides)
    if (side.value === isEmptyIf) side.path.assume(keyOf(a.key, ITEM), { presence: 'missing' })
  return sides
}

/** Gives whether a value is one of some constants. */
export function oneOf(atom: Atom, choices: readonly Value[], testing: Testing): Outcome[] {
  const constants = choices.map(([only, other]) =>
    only?.kind === 'literal' && !other ? only : undefined,
  )
  const isKnown = constants.every((each) => each && !String(each.value).includes(GAP))
  if (choices.length === 0) return decided(testing.path, false)
  if (atom.kind === 'literal' && isKnown && !atom.isSoft)
    return decided(
      testing.path,
      constants.some((each) => each?.value === atom.value),
    )
  const values = constants.map((each) => each?.value)
  const round = atom.kind === 'unknown' && isKnown ? atom.nameIn?.round : undefined
  if (round) {
    const listed = testing.path.fork().assume(round, { keywords: { enum: values } })
    return [...decided(listed, true), ...decided(testing.path, false)]
  }
  if (atom.kind !== 'input') return equal(atom, { kind: 'unknown' }, true, testing)
  const mayBeAbsent = isKnown && values.includes(undefined)
  const keywords =
    isKnown && atom.as !== 'length' && atom.as !== 'typeof'
      ? { enum: values.filter((each) => each !== undefined) }
      : {}
  return teach(atom, { yes: { presence: mayBeAbsent ? undefined : 'defined', keywords } }, testing)
}

/** Gives whether a value matches a regular expression. */
export function matches(
  atom: Atom,
  { source, flags }: { source: string; flags: string },
  testing: Testing,
): Outcome[] {
  const regexp = new RegExp(source, flags.replace(/[gy]/g, ''))
  if (atom.kind === 'literal' && !atom.isSoft) {
    const found = regexp.test(String(atom.value))
    const isSure =
      found ||
      !String(atom.value).includes(GAP) ||
      !regexp.test(String(atom.value).replaceAll(GAP, '1'))
    return decided(testing.path, isSure ? found : undefined)
  }
  if (atom.kind !== 'input') return decided(testing.path, undefined)
  noteWord(source, atom, testing.machine)
  const pattern = portable(source, flags)
  const presence = regexp.test('undefined') ? undefined : 'truthy'
  return teach(
    atom,
    { yes: { presence, keywords: { type: 'string' }, patterns: pattern ? [pattern] : [] } },
    testing,
  )
}

/** Gives a regular expression as a `pattern`, which has no flags and is compiled in Unicode mode. */
export function portable(source: string, flags: string): string | undefined {
  const hasLetters = /[a-z]/i.test(source.replace(/\\./g, ''))
  if (/[ms]/.test(flags) || (flags.includes('i') && hasLetters)) return undefined
  try {
    return new RegExp(source, 'u').source
  } catch {
    // Outside Unicode mode, any character may be escaped.
    const plain = source.replace(/\\([^\w^$\\.*+?()[\]{}|/-])/g, '$1')
    return plain === source ? undefined : portable(plain, '')
  }
}
