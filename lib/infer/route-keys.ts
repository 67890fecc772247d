import { pathOf } from '../routes/steps'
import type { RouteEntry, RouteTable } from '../routes/list/walk'

const known = new WeakMap<RouteTable, Map<RouteEntry, string>>()

/** Gives the key that each route of a table has in a manifest. */
export function routeKeys(table: RouteTable): Map<RouteEntry, string> {
  let keys = known.get(table)
  if (keys) return keys
  known.set(table, (keys = new Map<RouteEntry, string>()))
  const counts = new Map<string, number>()
  for (const route of table.routes.filter(({ step }) => step.known)) {
    const name = `${route.method} ${pathOf(route.step)}`
    const count = (counts.get(name) ?? 0) + 1
    counts.set(name, count)
    keys.set(route, count > 1 ? `${name} #${count}` : name)
  }
  return keys
}
