import { relative } from 'node:path'
import { isHidden } from '../../document/sources'
import { templatesOf } from '../../document/templates'
import { RoutebookError } from '../../errors'
import type { Report } from '../../infer/question'
import { documentedRouterOf, templateOptions, type Instance } from '../../middleware/instance'
import { knownRoutes, routeTable, type RouteEntry } from '../../routes/list/walk'
import { sourceOf } from '../../routes/source/source-maps'
import { pathOf } from '../../routes/steps'
import { outlineOf } from '../../schema/path-item'
import { count } from '../output'

const MAX_LISTED = 20

interface Read {
  route: RouteEntry
  report: Report
}

function readOperations(instance: Instance): Read[] {
  const { types } = instance
  const router = documentedRouterOf(instance)
  if (!types || !router || !types.usesCompiler) return []
  const routes = knownRoutes(routeTable(router)).filter(
    (route) => !isHidden(route) && !types.isNoOperation(route),
  )
  return routes.map((route) => {
    const gaps = [{ what: types.typesOf(route).problem ?? '', where: undefined, remedy: '' }]
    return { route, report: types.reportOf(route) ?? { state: 'unread', facts: [], gaps } }
  })
}

function placeOf(route: RouteEntry): string {
  const source = sourceOf(route.call)
  return source ? `${relative('.', source.file)}:${source.line}` : ''
}

function nameOf(route: RouteEntry): string {
  return `${placeOf(route)}  ${route.method} ${pathOf(route.step)}`.trimStart()
}

/** Says how many operations were read to their end, and why the others were not. */
export function summarise(instance: Instance): string[] {
  const all = readOperations(instance)
  if (all.length === 0) return []
  const number = (state: Report['state']): number =>
    all.filter(({ report }) => report.state === state).length
  const short = all.filter(({ report }) => report.state !== 'full')
  const lines = short.slice(0, MAX_LISTED).map(({ route, report: { gaps } }) => {
    const more = gaps.length > 1 ? `, and ${gaps.length - 1} more` : ''
    return `  ${nameOf(route)}: ${gaps[0]?.what ?? ''}${more}`
  })
  const [first] = short
  const remarks = instance.types?.remarks ?? []
  return [
    `${count(all.length, 'operation')}: ${number('full')} fully read, ${number('partial')} partly read, ${number('unread')} unread.`,
    ...lines,
    ...(short.length > lines.length ? [`  and ${short.length - lines.length} more.`] : []),
    ...(first
      ? [`To see why, pass --explain '${first.route.method} ${pathOf(first.route.step)}'.`]
      : []),
    ...(remarks.length > 0 ? [`${count(remarks.length, 'problem')} in @openapi blocks:`] : []),
    ...remarks.map((line) => `  ${line}`),
  ]
}

/** Lists the evidence for one operation, which is named as the app or as the document writes it. */
export function explain(instance: Instance, wanted: string): string[] {
  const [method = '', path = ''] = wanted.trim().split(/\s+/)
  const isNamed = ({ step }: RouteEntry): boolean =>
    pathOf(step) === path ||
    templatesOf(step, templateOptions(instance), true).some(
      ({ outline }) => outline === outlineOf(path),
    )
  const found = readOperations(instance).find(
    ({ route }) => [method.toUpperCase(), '*'].includes(route.method) && isNamed(route),
  )
  if (!found) {
    throw new RoutebookError(
      'ROUTEBOOK_BAD_USAGE',
      `No operation "${wanted}" was read. Give a method and a path as routebook routes lists them, such as 'POST /pets'.`,
    )
  }
  const { state, facts, gaps } = found.report
  const width = Math.max(0, ...facts.map(({ what }) => what.length))
  return [
    `${nameOf(found.route)}: ${{ full: 'fully read', partial: 'partly read', unread: 'unread' }[state]}`,
    ...facts.map(({ what, where = '' }) => `  ${what.padEnd(width)}  ${where}`.trimEnd()),
    ...gaps.flatMap(({ what, where = placeOf(found.route), remedy }) => [
      `Stopped${where ? ` at ${where}` : ''}: ${what}.`,
      ...(remedy ? [`  To supply it: ${remedy}`] : []),
    ]),
  ]
}
