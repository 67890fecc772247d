import type { Endpoint } from '../../../types/routes'
import { onlyAnnotates } from '../../document/sources'
import { messageOf, RoutebookError } from '../../errors'
import { toEndpoint } from '../../routes/list/list-endpoints'
import { findShadows } from '../../routes/list/shadow'
import { pathOf } from '../../routes/steps'
import { urlPatternOf } from '../../routes/patterns/to-regexp'
import { knownRoutes, routeTable, type RouteEntry } from '../../routes/list/walk'
import { spec, types } from './document-tasks'
import type { Found } from './find'
import { ui } from './ui-task'

/** An endpoint as JSON carries it. */
export type Listed = Omit<Endpoint, 'patterns'> & { patterns: string[] }

/** What the child process can be asked of an app. Results travel as JSON. */
export const tasks = { routes, spec, types, ui }
export type Tasks = typeof tasks

function routes(
  { router }: Found,
  { withPatterns }: { withPatterns: boolean },
): { endpoints: Listed[]; shadows: [Listed, Listed][]; patterns: string[] } {
  const entries = knownRoutes(routeTable(router))
  const shadows = findShadows(entries.filter((route) => !onlyAnnotates(route)))
  return {
    endpoints: entries.map(toListed),
    shadows: [...shadows].map(([hidden, cover]) => [toListed(hidden), toListed(cover)]),
    patterns: withPatterns ? entries.map(patternOf) : [],
  }
}

function toListed(route: RouteEntry): Listed {
  const endpoint = toEndpoint(route)
  return { ...endpoint, patterns: endpoint.patterns.map(String) }
}

function patternOf({ step }: RouteEntry): string {
  try {
    return urlPatternOf(step)
  } catch (error) {
    throw new RoutebookError(
      'ROUTEBOOK_NO_PATTERN',
      `The route ${pathOf(step)} has no pattern for Vercel: ${messageOf(error)}.`,
    )
  }
}
