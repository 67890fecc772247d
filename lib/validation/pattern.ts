import { lazy } from '../lazy'

export interface Pattern {
  test(text: string): boolean
  /** ajv tells patterns apart by this. */
  toString(): string
}

const automata = lazy(() => require('./automaton') as typeof import('./automaton'))

/** Compiles a `pattern`. Many in real documents, such as `\-`, are legal only outside Unicode mode. */
export function toRegExp(pattern: string): RegExp {
  try {
    return new RegExp(pattern, 'u')
  } catch {
    return new RegExp(pattern)
  }
}

/** Gives a test that also takes megabytes, at which a repeated group overflows V8's stack. */
export function toPattern(source: string | RegExp): Pattern {
  const regexp = typeof source === 'string' ? toRegExp(source) : source
  const automaton = lazy(() => new (automata().Automaton)(regexp))
  return {
    test(text) {
      try {
        return regexp.test(text)
      } catch {
        return automaton().test(text)
      }
    },
    toString: () => String(regexp),
  }
}
