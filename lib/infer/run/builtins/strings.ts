import { matches, noteWord, teach } from '../conditions'
import { give, type Call } from '../machine'
import { converted } from '../operators'
import type { Outcome } from '../path'
import { boolean, constantOf, FALSE, GAP, literal, NULL, stringOf, TRUE, unknown } from '../values'
import type { Atom, Input, Literal, Value } from '../values'

const KEEPS =
  /^(?:trim(?:Start|End|Left|Right)?|to(?:Locale)?(?:Lower|Upper)Case|normalize|toString)$/
const CUTS = /^(?:split|slice|substring|substr|replace(?:All)?|charAt|padStart|padEnd|repeat)$/
const TESTS = /^(?:startsWith|endsWith|includes)$/
const GIVES_TEXT =
  /^(?:to(?:ISO|UTC|Date|Time|Hex|Locale\w*)String|toFixed|substring|substr|replace(?:All)?|charAt|padStart|padEnd|repeat|digest)$/

export function callString(atom: Atom, name: string, call: Call): Outcome[] | undefined {
  const { machine, args, path, node } = call
  const [pattern] = args[0] ?? []
  if ((name === 'match' || name === 'search') && pattern?.kind === 'regexp')
    return matching(atom, pattern, name, call)
  if (atom.kind === 'literal') return ofLiteral(atom, name, call)
  for (const word of args.map(stringOf)) if (word !== undefined) noteWord(word, atom, machine)
  if (pattern?.kind === 'regexp') noteWord(pattern.source, atom, machine)
  if (atom.kind !== 'input') {
    if (name === 'digest' && args.length === 0) return undefined
    if (KEEPS.test(name) || GIVES_TEXT.test(name))
      return give(call, [
        {
          kind: 'unknown',
          from: atom.from,
          schema:
            name === 'toISOString' ? { type: 'string', format: 'date-time' } : { type: 'string' },
        },
      ])
    return undefined
  }
  const isText = KEEPS.test(name) || (CUTS.test(name) && name !== 'slice') || /With$/.test(name)
  if (isText && !atom.as && name !== 'toString') machine.use(atom.key).shown ??= { type: 'string' }
  if (KEEPS.test(name)) return give(call, converted([atom], 'text'))
  if (CUTS.test(name)) {
    if (atom.from && name !== 'split' && typeof constantOf(args[0]) === 'number')
      noteWord(constantOf(args[0]) === 6 ? 'basic' : 'bearer', atom, machine)
    return give(call, converted([atom], 'piece'))
  }
  if (!TESTS.test(name)) return undefined
  return teach(
    atom,
    { yes: { presence: 'truthy', patterns: patternsOf(atom, name, stringOf(args[0])) } },
    { path, machine, node },
  )
}

/** `includes` may be an array's, and a value that has been changed is not the one that a pattern is about. */
function patternsOf({ as }: Input, name: string, part: string | undefined): string[] {
  if (part === undefined || as || (name === 'includes' && part !== '@')) return []
  const escaped = part.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&')
  return [name === 'startsWith' ? `^${escaped}` : name === 'endsWith' ? `${escaped}$` : escaped]
}

export function matching(
  atom: Atom,
  pattern: { source: string; flags: string },
  name: string,
  { path, machine, node }: Call,
): Outcome[] {
  const [found, none] =
    name === 'test'
      ? [TRUE, FALSE]
      : name === 'search'
        ? [literal(0), literal(-1)]
        : [undefined, NULL]
  const groups: Value =
    atom.kind === 'input'
      ? [{ kind: 'input', key: atom.key, from: atom.from, as: 'piece', truth: true }]
      : [{ kind: 'unknown', truth: true }]
  return matches(atom, pattern, { path, machine, node }).flatMap(({ path: on, value }) => [
    ...(value === FALSE ? [] : [{ path: on.fork(), value: found ?? groups }]),
    ...(value === TRUE ? [] : [{ path: on, value: none }]),
  ])
}

function ofLiteral({ value, isSoft }: Literal, name: string, call: Call): Outcome[] | undefined {
  const { machine, args, path } = call
  if (name === 'toString' || name === 'valueOf')
    return give(call, name === 'valueOf' ? call.self : converted(call.self, 'text'))
  const constants = args.map((arg) =>
    arg[0]?.kind === 'regexp' && CUTS.test(name) && !String(value).includes(GAP)
      ? new RegExp(arg[0].source, arg[0].flags)
      : constantOf(arg),
  )
  const isKnown =
    typeof value === 'string' &&
    !isSoft &&
    constants.every((each) => each !== undefined && !String(each).includes(GAP))
  if (TESTS.test(name) && !isKnown) return give(call, boolean())
  if (
    !isKnown ||
    !(KEEPS.test(name) || CUTS.test(name) || TESTS.test(name) || name === 'indexOf') ||
    name === 'repeat' ||
    name.startsWith('pad')
  )
    return give(
      call,
      name === 'split'
        ? machine.arrayOf(unknown({ type: 'string' }), path, true)
        : unknown(name === 'indexOf' ? { type: 'integer' } : { type: 'string' }),
    )
  const result: unknown = Reflect.apply(
    Reflect.get(String.prototype, name) as () => unknown,
    value,
    constants,
  )
  if (Array.isArray(result))
    return give(
      call,
      machine.array(
        result.map((each) => literal(String(each))),
        path,
      ),
    )
  return give(
    call,
    result === true ? TRUE : result === false ? FALSE : literal(result as string | number),
  )
}
