import { addFact, isPresent, ITEM, namesOf, parentOf, type Fact, type Facts } from './facts'
import {
  EMPTY,
  identityOf,
  literal,
  type Atom,
  type Cell,
  type Content,
  type Value,
} from './values'

export type Entry = Value | Content

/** Gives out the bits by which a path knows which objects exist on it. */
export interface Clock {
  next: bigint
}

/** One way through the code, with all that is true on it. A fork shares what neither side changes. */
export class Path {
  store: ReadonlyMap<Cell | Atom, Entry> = new Map()
  facts: Facts = new Map()
  /** What has been set on the response. An empty media type stands for none. */
  status: Value = literal(200)
  mediaTypes: readonly string[] = ['']
  /** The credentials that a request has shown to get here: any one of these sets. */
  credentials: readonly (readonly string[])[] = [[]]
  /** Whether it goes on only because something that was not understood may have called `next`. */
  isGuessed = false
  /** A bit for each stretch between two forks, on which some object was made. */
  births = 0n
  private birth: bigint | undefined
  private ownsStore = false

  /** Without a clock, what is made on it exists on every path: it is the top level of a module. */
  constructor(readonly clock: Clock | undefined) {}

  fork(): Path {
    this.ownsStore = false
    this.birth = undefined
    const copy = new Path(this.clock)
    copy.store = this.store
    copy.facts = this.facts
    copy.status = this.status
    copy.mediaTypes = this.mediaTypes
    copy.credentials = this.credentials
    copy.isGuessed = this.isGuessed
    copy.births = this.births
    return copy
  }

  /** Notes that an atom comes to exist here. */
  make<T extends Atom>(atom: T): T {
    if (this.clock && this.birth === undefined) {
      this.birth = this.clock.next
      this.clock.next <<= 1n
      this.births |= this.birth
    }
    atom.birth = this.birth
    return atom
  }

  has(atom: Atom): boolean {
    return atom.birth === undefined || (this.births & atom.birth) !== 0n
  }

  get(cell: Cell): Value | undefined {
    return (this.store.get(cell) as Value | undefined) ?? cell.initial
  }

  set(cell: Cell, value: Value): void {
    // Most variables are set once, and so need no place in any path's store.
    if (!cell.initial) cell.initial = value
    else if (this.get(cell) !== value) this.writable().set(cell, value)
  }

  forget(cells: Iterable<Cell>): void {
    for (const cell of cells) if (this.store.has(cell)) this.writable().delete(cell)
  }

  contentOf(atom: Atom): Content {
    const identity = identityOf(atom)
    return (this.store.get(identity) as Content | undefined) ?? identity.content ?? EMPTY
  }

  change(atom: Atom, changes: Partial<Content>): void {
    const identity = identityOf(atom)
    const content = Object.assign({}, this.contentOf(atom), changes)
    const isOnlyHere = identity.birth !== undefined && identity.birth === this.birth
    if (isOnlyHere) identity.content = content
    else this.writable().set(identity, content)
  }

  put(atom: Atom, name: string, value: Value): void {
    this.change(atom, { properties: new Map(this.contentOf(atom).properties).set(name, value) })
  }

  /** Adds a fact about the request. What is present has its parents present too. */
  assume(key: string, fact: Fact): this {
    const facts = new Map(this.facts).set(key, addFact(this.facts.get(key), fact))
    const isItem = (each: string): boolean => namesOf(each).at(-1) === ITEM
    for (
      let at = key, parent = parentOf(key);
      isPresent(fact) && parent && !isItem(at);
      parent = parentOf(at)
    ) {
      facts.set(parent, addFact(facts.get(parent), { presence: 'truthy', node: fact.node }))
      at = parent
    }
    this.facts = facts
    return this
  }

  authenticate(credential: string): this {
    this.credentials = this.credentials.map((set) =>
      set.includes(credential) ? set : [...set, credential].sort(),
    )
    return this
  }

  private writable(): Map<Cell | Atom, Entry> {
    if (!this.ownsStore) this.store = new Map(this.store)
    this.ownsStore = true
    return this.store as Map<Cell | Atom, Entry>
  }
}

/** A path, and the value that an expression has on it. */
export interface Outcome {
  path: Path
  value: Value
}
