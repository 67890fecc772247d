import { groupBy } from '../group'
import type { RouteEntry } from '../routes/list/walk'
import { templatesOf, type Template, type TemplateOptions } from './templates'

/** The methods that `all()` is documented under. */
export const ALL = ['GET', 'PUT', 'POST', 'DELETE', 'PATCH']

export interface TemplatedRoute {
  route: RouteEntry
  template: Template
}

/** One operation of the document, and the routes that make it up, in dispatch order. */
export interface OperationRoutes {
  method: string
  outline: string
  members: [TemplatedRoute, ...TemplatedRoute[]]
  /** The `all()` routes that run before those, whose annotations therefore hold too. */
  before: TemplatedRoute[]
}

/** Groups routes by their paths, in the order that each first appears. */
export function byOutline(
  routes: RouteEntry[],
  options: TemplateOptions,
  isQuiet: (route: RouteEntry) => boolean,
): Map<string, TemplatedRoute[]> {
  const members = routes.flatMap((route) =>
    templatesOf(route.step, options, isQuiet(route)).map((template) => ({ route, template })),
  )
  return groupBy(members, ({ template }) => template.outline)
}

/** Gives the operations of the routes of one path. */
export function operationsOf(members: TemplatedRoute[]): OperationRoutes[] {
  const methods = members.flatMap(({ route }) => (route.method === '*' ? ALL : route.method))
  return [...new Set(methods)].flatMap((method) => operationRoutesOf(members, method) ?? [])
}

export function operationRoutesOf(
  members: TemplatedRoute[],
  method: string,
): OperationRoutes | undefined {
  const own = members.filter(({ route }) => route.method === method)
  const [first, ...rest] = own.length > 0 ? own : members.filter(isAll)
  if (!first) return undefined
  const before = members.slice(0, members.indexOf(first)).filter(isAll)
  return { method, outline: first.template.outline, members: [first, ...rest], before }
}

function isAll({ route }: TemplatedRoute): boolean {
  return route.method === '*'
}
