// Reads a pipeline from the code, as data.
import { UNKNOWN_DATA, type Call } from '../../../run/machine'
import { stringOf, type Atom, type Value } from '../../../run/values'
import { keepsShape } from './stages'

const MAX_DEPTH = 24

/** One place in a pipeline, with each stage that may stand there. */
export type Step = unknown[]

export const UNKNOWN_STEP: Step = [UNKNOWN_DATA]

/** The methods of an aggregate that change nothing in its rows. */
const SETTINGS =
  /^(?:exec|option|allowDiskUse|collation|session|read|readConcern|hint|addCursorFlag|cache)$/

/** Gives the steps of a list of stages, or of one stage, but for those that only pick rows. */
export function stepsIn(value: Value, call: Call): Step[] {
  const { machine, path } = call
  const stagesIn = (each: Value): Step => each.map((atom) => exactData([atom], call))
  const changes = (step: Step): boolean => !step.every(keepsShape)
  if (!value.every(isList)) return [stagesIn(value)].filter(changes)
  const { items, element } = machine.elementsOf(fixed(value), path)
  if (items) return items.map(stagesIn).filter(changes)
  // Of a list that branches have added to, it is not known which stages are there.
  return changes(stagesIn(element)) ? [UNKNOWN_STEP] : []
}

/** Gives the steps that a method of an aggregate adds. */
export function stepsOfMethod(name: string, call: Call): Step[] {
  if (SETTINGS.test(name) || keepsShape({ [`$${name}`]: true })) return []
  if (name === 'append') return call.args.flatMap((each) => stepsIn(each, call))
  const text = stringOf(call.args[0])
  if (name === 'project' && text !== undefined) {
    const flags = text.match(/\S+/g)?.map((each) => [each.replace(/^-/, ''), !each.startsWith('-')])
    return [[{ $project: Object.fromEntries(flags ?? []) as unknown }]]
  }
  const takesPath = /^(?:unwind|sortByCount|replaceRoot)$/.test(name)
  const operator =
    name === 'near' ? '$geoNear' : name === 'replaceRoot' ? '$replaceWith' : `$${name}`
  return call.args.map((each) => {
    const data = exactData(each, call)
    return [
      { [operator]: takesPath && typeof data === 'string' ? data.replace(/^\$?/, '$') : data },
    ]
  })
}

/** Unlike a query's options, an object is of use only if all its names are known. */
function exactData(value: Value, call: Call, depth = 0): unknown {
  const { machine, path } = call
  const [atom, other] = value
  if (!atom || other || depth > MAX_DEPTH) return UNKNOWN_DATA
  if (atom.kind === 'literal') return atom.isSoft ? UNKNOWN_DATA : machine.toData(value, path)
  const holder = fixed(value)
  const inner = (each: Value): unknown => exactData(each, call, depth + 1)
  if (isList(atom)) return machine.elementsOf(holder, path).items?.map(inner) ?? UNKNOWN_DATA
  const isPlain = atom.kind === 'built' ? !atom.classes : atom.kind === 'foreign'
  const names = isPlain ? machine.keysOf(holder, path) : undefined
  if (!names || (names.length === 0 && atom.kind === 'foreign')) return UNKNOWN_DATA
  return Object.fromEntries(names.map((name) => [name, inner(machine.member(holder, name, path))]))
}

function isList(atom: Atom): boolean {
  return atom.kind === 'built'
    ? !!atom.isArray
    : atom.kind === 'foreign' && atom.live?.type === 'array'
}

/** Stages that a module keeps are constants. */
function fixed(value: Value): Value {
  return value.map((atom) => (atom.kind === 'foreign' ? { ...atom, isFixed: true } : atom))
}
