import type { RouteEntry } from '../routes/walk'
import { templatesOf, type Template, type TemplateOptions } from './templates'

/** The methods that `all()` is documented under. */
export const ALL = ['GET', 'PUT', 'POST', 'DELETE', 'PATCH']

export interface Answerer {
  route: RouteEntry
  template: Template
}

/** One operation of the document, and the routes that make it up, in dispatch order. */
export interface Slot {
  method: string
  outline: string
  answerers: [Answerer, ...Answerer[]]
  /** The `all()` routes that run before those, whose annotations therefore hold too. */
  before: Answerer[]
}

/** Groups routes by method and path, in the order that each path first appears. */
export function slotsOf(
  routes: RouteEntry[],
  options: TemplateOptions,
  isQuiet: (route: RouteEntry) => boolean,
): Slot[] {
  const byOutline = new Map<string, Answerer[]>()
  for (const route of routes) {
    for (const template of templatesOf(route.step, options, isQuiet(route))) {
      const answerers = byOutline.get(template.outline)
      if (answerers) answerers.push({ route, template })
      else byOutline.set(template.outline, [{ route, template }])
    }
  }
  return [...byOutline].flatMap(([outline, answerers]) => {
    const methods = answerers.flatMap(({ route }) => (route.method === '*' ? ALL : route.method))
    return [...new Set(methods)].flatMap((method) => {
      const own = answerers.filter(({ route }) => route.method === method)
      const [first, ...rest] = own.length > 0 ? own : answerers.filter(isAll)
      if (!first) return []
      const before = answerers.slice(0, answerers.indexOf(first)).filter(isAll)
      return { method, outline, answerers: [first, ...rest], before }
    })
  })
}

function isAll({ route }: Answerer): boolean {
  return route.method === '*'
}
