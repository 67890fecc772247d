import { dirname } from 'node:path'
import type { Endpoint } from '../../../types/routes'
import { onlyAnnotates } from '../../document/sources'
import { messageOf, RoutebookError } from '../../errors'
import { findUp } from '../../files'
import { createOpenApi } from '../../middleware/create'
import { FOR_CLI, type CliAccess } from '../../middleware/instance'
import { toEndpoint } from '../../routes/list-endpoints'
import { findShadows } from '../../routes/shadow'
import { pathOf } from '../../routes/steps'
import { urlPatternOf } from '../../routes/url-pattern'
import { knownRoutes, routeTable, type RouteEntry } from '../../routes/walk'
import { asObject, type JsonObject } from '../../schema/json'
import { readData } from '../../schema/parse'
import { tell } from '../output'
import type { Found } from './find'

/** An endpoint as JSON carries it. */
export type Listed = Omit<Endpoint, 'patterns'> & { patterns: string[] }

interface Own {
  routePrefix: string
  [FOR_CLI]: CliAccess
}

/** What the child process can be asked of an app. Results travel as JSON. */
export const tasks = { routes, spec }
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

function spec(
  found: Found,
  { version, route }: { version?: string; route?: string },
): { document: JsonObject } {
  const access = (ownInstance(found, route) ?? newInstance(found))[FOR_CLI]
  return { document: access.write(access.home() ?? found.router, version) }
}

function ownInstance({ instances, router }: Found, route: string | undefined): Own | undefined {
  const rank = (own: Own): number => [router, undefined].indexOf(own[FOR_CLI].home()) >>> 0
  const all = (instances as Own[]).toSorted((a, b) => rank(a) - rank(b))
  const routes = all.map(({ routePrefix }) => routePrefix).join(', ')
  const chosen = all.find(
    ({ routePrefix }) => !route || [routePrefix, `${routePrefix}.json`].includes(route),
  )
  if (route && !chosen) {
    const known = routes ? `Its documents are at ${routes}.` : 'It does not use openapi().'
    throw new RoutebookError('ROUTEBOOK_BAD_USAGE', `The app has no document at ${route}. ${known}`)
  }
  if (!route && all.length > 1)
    tell(`The app has documents at ${routes}. This is the first; --route picks another.`)
  return chosen
}

/** An app that has no document takes its title and version from its package.json. */
function newInstance({ entry }: Found): Own {
  const file = findUp(dirname(entry), 'package.json')
  const { name: title, version, description } = asObject(file && readData(file))
  const flavour = { version: '3.1.0', include: 'all', isCompat: false } as const
  return createOpenApi(flavour, [{ info: { title, version, description } }]) as Own
}
