import { groupBy } from '../group'
import type { RouteEntry } from '../routes/list/walk'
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

/** Groups routes by their paths, in the order that each first appears. */
export function byOutline(
  routes: RouteEntry[],
  options: TemplateOptions,
  isQuiet: (route: RouteEntry) => boolean,
): Map<string, Answerer[]> {
  const answerers = routes.flatMap((route) =>
    templatesOf(route.step, options, isQuiet(route)).map((template) => ({ route, template })),
  )
  return groupBy(answerers, ({ template }) => template.outline)
}

/** Gives the operations of the routes of one path. */
export function slotsOf(answerers: Answerer[]): Slot[] {
  const methods = answerers.flatMap(({ route }) => (route.method === '*' ? ALL : route.method))
  return [...new Set(methods)].flatMap((method) => slotOf(answerers, method) ?? [])
}

export function slotOf(answerers: Answerer[], method: string): Slot | undefined {
  const own = answerers.filter(({ route }) => route.method === method)
  const [first, ...rest] = own.length > 0 ? own : answerers.filter(isAll)
  if (!first) return undefined
  const before = answerers.slice(0, answerers.indexOf(first)).filter(isAll)
  return { method, outline: first.template.outline, answerers: [first, ...rest], before }
}

function isAll({ route }: Answerer): boolean {
  return route.method === '*'
}
