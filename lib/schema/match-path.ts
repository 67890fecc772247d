import { namesIn, outlineOf } from './path-item'

/** A path template that a path fits, with the values of its parameters. */
export interface PathMatch {
  template: string
  params: Record<string, string>
}

interface Node {
  fixed: Map<string, Node>
  /** By the segment's outline: `{}`, or `{}.json`. */
  open: Map<string, Node>
  templates: string[]
}

const newNode = (): Node => ({ fixed: new Map(), open: new Map(), templates: [] })
const split = (path: string): string[] => path.split('/').filter(Boolean)

/** Finds the keys of `paths` that a path fits. Letter case and extra slashes do not count. */
export class PathMatcher {
  private readonly root = newNode()

  constructor(templates: Iterable<string>) {
    for (const template of new Set(templates)) {
      let node = this.root
      for (const segment of split(template.replace(/[?#].*/, ''))) {
        const outline = decode(outlineOf(segment)).toLowerCase()
        const children = outline.includes('{}') ? node.open : node.fixed
        node = children.get(outline) ?? newNode()
        children.set(outline, node)
      }
      node.templates.push(template)
    }
  }

  /** Gives every template that fits, those with fixed text before those with a parameter there. */
  match(path: string): PathMatch[] {
    const segments = split(path).map(decode)
    const found: PathMatch[] = []
    const visit = (node: Node, index: number, values: string[]): void => {
      const segment = segments[index]
      if (segment === undefined) {
        const isSpelled = (template: string): number =>
          Number(template.endsWith('/') === path.endsWith('/'))
        for (const template of node.templates.toSorted((a, b) => isSpelled(b) - isSpelled(a))) {
          const params = Object.fromEntries(
            namesIn(template).map((name, at) => [name, values[at] ?? '']),
          )
          found.push({ template, params })
        }
        return
      }
      const fixed = node.fixed.get(segment.toLowerCase())
      if (fixed) visit(fixed, index + 1, values)
      for (const [outline, child] of [...node.open].sort(([a], [b]) => b.length - a.length)) {
        const own = valuesIn(segment, outline)
        if (own) visit(child, index + 1, [...values, ...own])
      }
    }
    visit(this.root, 0, [])
    return found
  }
}

function decode(segment: string): string {
  try {
    return decodeURIComponent(segment)
  } catch {
    return segment
  }
}

/** Matches from the end and without a RegExp, so that no segment takes long. */
function valuesIn(segment: string, outline: string): string[] | undefined {
  const [first = '', ...texts] = outline.split('{}')
  const last = texts.pop() ?? ''
  const lower = segment.replace(/[A-Z]/g, (letter) => letter.toLowerCase())
  if (!lower.startsWith(first) || !lower.endsWith(last)) return undefined
  const values: string[] = []
  let end = segment.length - last.length
  for (const text of texts.reverse()) {
    const at = lower.lastIndexOf(text, end - text.length - 1)
    if (at <= first.length) return undefined
    values.unshift(segment.slice(at + text.length, end))
    end = at
  }
  return end > first.length ? [segment.slice(first.length, end), ...values] : undefined
}
