// What a query or a document has been told so far. It is kept on the path, so that branches may differ.
import type { Path } from '../../run/path'
import type { Atom, Behaviour, Value } from '../../run/values'
import { LIBRARY } from './models'

const MAX_STATES = 8

interface Holding<T> extends Behaviour {
  state: T
}

export class State<T> {
  private readonly name: string
  private readonly first: Value

  constructor(
    private readonly owner: Atom,
    name: string,
    initial: T,
  ) {
    this.name = `\0\0${name}`
    this.first = [holding(initial)]
  }

  /** Gives one for each way by which the path may have come. */
  on(path: Path): T[] {
    const atoms = path.contentOf(this.owner).properties.get(this.name) ?? this.first
    // Where paths have met, one that had changed nothing has left an atom that holds nothing.
    const held = atoms.flatMap((atom) => (isHolding(atom) ? atom : this.first))
    return [...new Set(held)].filter(isHolding).map(({ behaviour }) => behaviour.state as T)
  }

  change(path: Path, next: (state: T) => T): void {
    path.put(this.owner, this.name, this.on(path).slice(0, MAX_STATES).map(next).map(holding))
  }
}

function holding(state: unknown): Atom {
  const behaviour: Holding<unknown> = { library: LIBRARY, state }
  return { kind: 'unknown', behaviour }
}

function isHolding(atom: Atom): atom is Atom & { behaviour: Holding<unknown> } {
  return atom.kind === 'unknown' && !!atom.behaviour && 'state' in atom.behaviour
}
