import { parseRegExpLiteral, type AST } from '@eslint-community/regexpp'

/** A place in a pattern. It takes one character, asserts something of a position, or only forks. */
interface State {
  id: number
  next: State[]
  takes?: RegExp
  /** Is sticky, and is tried at the position in the whole text. */
  asserts?: RegExp
  /** Whether it asserts more than the text's start or end. */
  looksAround?: boolean
}

/** The states that the text so far can have led to, and where each character leads from them. */
interface Stage {
  states: State[]
  after: Map<number, Stage>
}

const MAX_STATES = 100_000
const MAX_STEPS_KEPT = 10_000

/** Matches a regular expression with no stack. Throws at a backreference, which needs one. */
export class Automaton {
  private count = 0
  private readonly end = this.state([])
  private readonly start: State
  private readonly flags: string
  /** Whether the last step depended on its position, and so cannot be used again. */
  private hasLookedAround = false

  constructor(private readonly regexp: RegExp) {
    this.flags = regexp.flags.replace(/[gy]/g, '')
    this.start = this.either(parseRegExpLiteral(regexp).pattern.alternatives, this.end)
  }

  test(text: string): boolean {
    const { unicode } = this.regexp
    const stages = new Map<string, Stage>()
    let stage: Stage = { states: this.spread([], text, 0), after: new Map() }
    let kept = 0
    for (let at = 0; at < text.length && stage.states[0] !== this.end;) {
      const code = unicode ? (text.codePointAt(at) ?? 0) : text.charCodeAt(at)
      at += code > 0xffff ? 2 : 1
      const isInside = at < text.length
      let next = isInside ? stage.after.get(code) : undefined
      if (!next) {
        const char = String.fromCodePoint(code)
        const moved = stage.states.flatMap((each) => (each.takes?.test(char) ? each.next : []))
        const states = this.spread(moved, text, at)
        const key = states.map(({ id }) => id).join()
        next = stages.get(key) ?? { states, after: new Map() }
        if (isInside && !this.hasLookedAround && kept++ < MAX_STEPS_KEPT) {
          stages.set(key, next)
          stage.after.set(code, next)
        }
      }
      stage = next
    }
    return stage.states[0] === this.end
  }

  /** Follows what takes no character. A match may start anywhere. The end, if reached, is first. */
  private spread(from: State[], text: string, at: number): State[] {
    const reached = new Set([...from, this.start])
    this.hasLookedAround = false
    for (const { takes, asserts, looksAround, next } of reached) {
      if (looksAround) this.hasLookedAround = true
      if (asserts) asserts.lastIndex = at
      if (!takes && (asserts?.test(text) ?? true)) for (const each of next) reached.add(each)
    }
    const waiting = [...reached].filter((each) => each.takes ?? each === this.end)
    return waiting.sort((a, b) => a.id - b.id)
  }

  private state(next: State[], rule: Omit<State, 'id' | 'next'> = {}): State {
    if (this.count >= MAX_STATES) throw this.refusal()
    return { id: this.count++, next, ...rule }
  }

  private either(alternatives: AST.Alternative[], then: State): State {
    return this.state(
      alternatives.map(({ elements }) =>
        elements.reduceRight((next, element) => this.element(element, next), then),
      ),
    )
  }

  private element(node: AST.Element, then: State): State {
    switch (node.type) {
      case 'Group':
      case 'CapturingGroup':
        return this.either(node.alternatives, then)
      case 'Quantifier':
        return this.repeat(node, then)
      case 'Backreference':
        throw this.refusal()
      case 'Assertion':
        if (/\\[1-9k]/.test(node.raw)) throw this.refusal()
        return this.state([then], {
          asserts: new RegExp(node.raw, `${this.flags}y`),
          looksAround: this.regexp.multiline || (node.kind !== 'start' && node.kind !== 'end'),
        })
      default:
        return this.state([then], { takes: new RegExp(node.raw, this.flags) })
    }
  }

  private repeat({ element, min, max }: AST.Quantifier, then: State): State {
    let first = then
    if (max === Infinity) {
      first = this.state([then])
      first.next.push(this.element(element, first))
    } else {
      for (let count = min; count < max; count++) {
        first = this.state([then, this.element(element, first)])
      }
    }
    for (let count = 0; count < min; count++) first = this.element(element, first)
    return first
  }

  private refusal(): Error {
    return new RangeError(
      `The pattern ${String(this.regexp)} cannot be tried on so long a text. Give it a maxLength.`,
    )
  }
}
