// Values as text, so that those which the code cannot tell apart are read once.
import { isAbsent, isPresent } from './facts'
import type { Path } from './path'
import type { Atom, Value } from './values'

const MAX_DEPTH = 4
const MAX_SIZE = 80

export interface Signature {
  /** All that code could tell of the values. */
  whole: string
  /** What they hold of the request. */
  inputs: string
}

/** There is none for values that can act or are too large. `isRough` leaves out what an error only reports. */
export function signatureOf(values: Value[], path: Path, isRough = false): Signature | undefined {
  let size = 0
  const inputs: string[] = []
  const ofValue = (value: Value | undefined, depth: number): string => {
    if (!value?.[0] || size > MAX_SIZE) return ''
    if (value.length === 1) return ofAtom(value[0], depth)
    return [...new Set(value.map((atom) => ofAtom(atom, depth)))].join('|')
  }
  const ofAtom = (atom: Atom, depth: number): string => {
    const { properties, items, element, rest, becomes } = path.contentOf(atom)
    const acts = atom.kind === 'closure' || atom.kind === 'native' || atom.kind === 'promise'
    const isModelled = 'behaviour' in atom && !!atom.behaviour
    if (acts || isModelled || atom.from || becomes || depth > MAX_DEPTH) size = Infinity
    if (++size > MAX_SIZE) return ''
    if (isRough && isDetail(atom, depth)) return ''
    if (atom.kind === 'literal') return `${typeof atom.value} ${String(atom.value)}`
    if (atom.kind === 'regexp') return atom.source
    if (atom.kind === 'foreign') return `#${atom.live?.id ?? atom.names.join('.')}`
    if (atom.kind === 'input') {
      const fact = path.facts.get(atom.key)
      inputs.push(String([atom.key, atom.as, isPresent(fact), isAbsent(fact)]))
    }
    const head =
      atom.kind === 'built'
        ? [atom.isArray, atom.maker?.node.pos, atom.classes]
        : atom.kind === 'unknown'
          ? [JSON.stringify(atom.schema), atom.isOptional]
          : inputs.at(-1)
    const inner = [...properties].map(([name, each]) => `${name}:${ofValue(each, depth + 1)}`)
    for (const each of [...(items ?? []), element, rest]) inner.push(ofValue(each, depth + 1))
    return `${String(head)},${String(atom.truth)}{${inner.join()}}`
  }
  const whole = values.map((each) => ofValue(each, 0)).join('\n')
  return size > MAX_SIZE ? undefined : { whole, inputs: inputs.join('\n') }
}

function isDetail(atom: Atom, depth: number): boolean {
  if (atom.kind !== 'literal')
    return depth > 0 && (atom.kind === 'unknown' || atom.kind === 'input')
  return typeof atom.value === 'string' && depth > 0 && (depth > 1 || atom.value.includes(' '))
}

/** Makes a test that is true of each error the first time that its like is met. */
export function firstOfItsKind(isRough = false): (error: Atom, path: Path) => boolean {
  const seen = new Set<string>()
  return (error, path) => {
    const isForeign = error.kind === 'built' && error.behaviour?.library === 'foreign'
    const bare = isForeign
      ? { ...error, behaviour: undefined, origin: error.origin ?? error }
      : error
    const signature = signatureOf([[bare], path.status], path, isRough)?.whole
    return signature === undefined || seen.size < seen.add(`${isForeign} ${signature}`).size
  }
}
