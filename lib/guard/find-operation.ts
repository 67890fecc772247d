import { BasePaths, type BasePath } from '../document/base-paths'
import { markOf, type Annotation } from '../document/marks'
import { annotationsOf } from '../document/merge-operation'
import {
  byOutline,
  operationRoutesOf,
  type TemplatedRoute,
  type OperationRoutes,
} from '../document/operation-routes'
import { isEnforced } from '../document/sources'
import { templatesOf, type Template } from '../document/templates'
import { groupBy } from '../group'
import type { Handler, Route, Router } from '../routes/internals'
import { entryFor, entryOfMethod } from '../routes/label/current-route'
import { handlerOf } from '../routes/record/recover'
import type { Step } from '../routes/steps'
import { routeTable, tableAlong, type RouteEntry } from '../routes/list/walk'
import type { JsonObject } from '../schema/json'
import type { Host } from './host'

/** One operation of the document, as a request meets it on one of its routes. */
export interface Operation {
  method: string
  /** The same for each of its routes. */
  key: string
  /** Whether it has more than one. */
  isShared: boolean
  /** Undefined for a route of a router that routebook has never seen. */
  entry: RouteEntry | undefined
  group: OperationRoutes | undefined
  template: Template | undefined
  base: BasePath | undefined
  /** The handlers of the route, for the request's method. */
  handlers: Handler[]
  /** Strongest first. */
  annotations: Annotation[]
  /** Those of them that are a `validPath()`. */
  guards: Annotation[]
  /** The operations of the base document that this route may serve without routebook's knowing. */
  doubts: BasePath[]
}

/** The routes of an app by path, with the base document's paths. */
export class Operations {
  private readonly routed: Map<string, TemplatedRoute[]>
  private readonly byRoute: Map<Route | undefined, RouteEntry[]>
  private readonly basePaths: BasePaths
  /** Those of the routers that are not listed, by the way to them. */
  private readonly unlisted = new WeakMap<object, Operations>()

  constructor(
    private readonly host: Host,
    private readonly appRouter: Router | undefined,
    private readonly document: JsonObject,
    private readonly table = appRouter && routeTable(appRouter),
  ) {
    const routes = table?.routes ?? []
    this.routed = byOutline(routes, host.templateOptions, () => true)
    this.byRoute = groupBy(routes, ({ step }) => step.record.layer.route)
    this.basePaths = new BasePaths(document, this.routed)
  }

  get isCurrent(): boolean {
    return this.table?.isCurrent() ?? true
  }

  /** Gives the operations of a route: one for each spelling of its path. `step` is the way there, if seen. */
  of(route: Route, step: Step | undefined, method: string): Operation[] {
    const entries = this.entriesOf(route, step, method)
    if (entries.length > 0) return entries.flatMap((entry) => this.ofEntry(entry, method))
    if (step) return this.ofUnlisted(route, step, method)
    const handlers = route.stack
      .filter((layer) =>
        [undefined, method, asDocumented(method)].includes(layer.method?.toUpperCase()),
      )
      .map(handlerOf)
    const annotations = handlers.flatMap((handler) => {
      const mark = markOf(handler)
      return mark?.type === 'annotation' ? mark : []
    })
    return [
      {
        ...unrouted(method, annotations.reverse()),
        handlers,
        doubts: this.unmatched(asDocumented(method)),
      },
    ]
  }

  ofEntry(entry: RouteEntry, requested: string): Operation[] {
    const method = entry.method === '*' ? asDocumented(requested) : entry.method
    const templates = templatesOf(entry.step, this.host.templateOptions, true)
    // A path that OpenAPI cannot write is an operation by itself.
    const own: Template = { path: '', outline: '', isStripped: true, variables: [] }
    return (templates.length > 0 ? templates : [own]).map((template) => {
      const group = this.routesWith({ route: entry, template }, method)
      const annotations = annotationsOf(group)
      const base = template === own ? undefined : this.basePaths.find(template, method)
      return {
        method,
        key: `${method} ${template.outline}`,
        isShared: group.members.length + group.before.length > 1,
        entry,
        group,
        template,
        base,
        handlers: entry.handlers,
        annotations,
        guards: annotations.filter(isEnforced),
        doubts: entry.step.known ? [] : this.unmatched(method),
      }
    })
  }

  /** Lists the base document's paths that declare a method and fit no route that has it. */
  unmatched(method: string): BasePath[] {
    const declaring = this.basePaths.all.filter(({ operations }) => operations.has(method))
    if (declaring.length === 0) return []
    const groups = [...this.routed.values()].flatMap(
      (each) => operationRoutesOf(each, method) ?? [],
    )
    const found = new Set(
      groups.map(({ members }) => this.basePaths.find(members[0].template, method)),
    )
    return declaring.filter((base) => !found.has(base))
  }

  get declaredMethods(): Set<string> {
    return new Set(this.basePaths.all.flatMap(({ operations }) => [...operations.keys()]))
  }

  private entriesOf(route: Route, step: Step | undefined, method: string): RouteEntry[] {
    const ways = [...groupBy(this.byRoute.get(route) ?? [], (each) => each.step).values()]
    const listed = ways.flatMap((entries) => entryOfMethod(entries, method) ?? [])
    if (!step || listed.length < 2) return listed
    const seen = entryFor(this.appRouter, step, method)
    // Where the way is not one of those that are listed, each of them may be the one.
    return seen && listed.includes(seen) ? [seen] : listed
  }

  /** A route outside the instance's app, or in a router that a function calls. That function may change the URL. */
  private ofUnlisted(route: Route, step: Step, method: string): Operation[] {
    const { host, appRouter, document } = this
    const key = step.parent ?? step.record.router
    let along = this.unlisted.get(key)
    if (!along?.isCurrent || !along.byRoute.has(route))
      this.unlisted.set(
        key,
        (along = new Operations(host, appRouter, document, tableAlong(step, appRouter))),
      )
    const entries = along.entriesOf(route, step, method)
    const own = entries.length > 0 ? entries : [entryFor(undefined, step, method) ?? []].flat()
    return own
      .flatMap((entry) => along.ofEntry(entry, method))
      .map((each) => {
        const served = new Set(this.basePaths.all.map(({ path }) => path))
        for (const { path } of along.unmatched(each.method)) served.delete(path)
        return {
          ...each,
          doubts: this.unmatched(each.method).filter(({ path }) => !served.has(path)),
        }
      })
  }

  /** An `all()` after the routes of a method is only a fallback, and no part of their operation. */
  private routesWith(own: TemplatedRoute, method: string): OperationRoutes {
    const group = operationRoutesOf(this.routed.get(own.template.outline) ?? [], method)
    const members = group ? [...group.members, ...group.before] : []
    if (group && members.some(({ route }) => route === own.route)) return group
    return { method, outline: own.template.outline, members: [own], before: [] }
  }
}

/** Gives the operation of some annotations that are on no route. */
export function unrouted(method: string, annotations: Annotation[]): Operation {
  return {
    method,
    key: '',
    isShared: false,
    entry: undefined,
    group: undefined,
    template: undefined,
    base: undefined,
    handlers: [],
    annotations,
    guards: annotations.filter(isEnforced),
    doubts: [],
  }
}

function asDocumented(method: string): string {
  return method === 'HEAD' ? 'GET' : method
}
