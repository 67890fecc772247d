import { keysOf } from '../routes/shape'
import type { RouteEntry } from '../routes/walk'
import { asArray, asObject, without, type JsonObject } from '../schema/json'
import { namesIn, operationIn, pathsByOutline } from '../schema/path-item'
import { dereference } from '../schema/pointer'
import { Workspace } from '../schema/workspace'
import type { Catalog } from './catalog'
import type { Annotation } from './marks'
import { mergeOperations, mergeParameters } from './merge'
import { renamePathParameters } from './path-parameters'
import { annotationsOn, type Contribution } from './sources'
import { templatesOf, type TemplateOptions } from './templates'

/** What an instance's document declares of each route, in 3.1 and with the route's own names. */
export class Declarations {
  readonly document: JsonObject
  readonly workspace: Workspace
  private readonly paths: Map<string, string>

  constructor(
    catalog: Catalog,
    private readonly options: TemplateOptions,
  ) {
    this.workspace = new Workspace(catalog.minor === '3.2' ? '3.2' : '3.1', catalog)
    const base = this.workspace.take(without(catalog.base, 'components'), 'document', catalog)
    this.document = { ...asObject(base), components: this.workspace.components }
    this.paths = pathsByOutline(this.document.paths)
  }

  /**
   * Gives the operation that a `validPath()` enforces: its own and, if `whole`, all else that is
   * declared of the route. What another `validPath()` declares is left to that one, since a body
   * parser may stand between them. The operation's `security` holds either way.
   */
  operationFor(
    own: Annotation,
    route: RouteEntry | undefined,
    method: string,
    whole: boolean,
    typed?: Contribution,
  ): JsonObject {
    const others = route ? annotationsOn(route).filter((each) => each !== own) : []
    const declared = [
      ...others.map((each) => (each.enforced ? securityOf(this.take(each)) : this.take(each))),
      ...(route ? this.baseOperations(route, method) : []),
      ...(typed ? [this.take(typed)] : []),
      securityOf(this.document),
    ]
    return mergeOperations(
      [this.take(own), ...(whole ? declared : declared.map(securityOf))],
      this.document,
    )
  }

  /** Gives the names of the path parameters that an annotation declares and none of the routes has. */
  strayParameters(own: Annotation, routes: RouteEntry[]): string[] {
    const names = new Set(routes.flatMap(({ step }) => keysOf(step).map(({ name }) => name)))
    const { parameters } = this.take(own)
    return asArray(parameters).flatMap((parameter) => {
      const found = dereference(this.document, parameter)
      return found?.in === 'path' && !names.has(String(found.name)) ? String(found.name) : []
    })
  }

  private take({ operation, origin }: Contribution): JsonObject {
    return asObject(this.workspace.take(operation, 'operation', origin))
  }

  private baseOperations(route: RouteEntry, method: string): JsonObject[] {
    if (this.paths.size === 0) return []
    // The longest spelling has every optional parameter.
    const templates = templatesOf(route.step, this.options, true).reverse()
    return templates.flatMap(({ outline, variables }) => {
      const path = this.paths.get(outline) ?? ''
      const item = dereference(this.document, asObject(this.document.paths)[path])
      if (!item) return []
      const operation = operationIn(item, method) ?? {}
      const parameters = mergeParameters(operation.parameters, item.parameters, this.document)
      const keys = variables.map(({ key }) => key)
      return [
        renamePathParameters({ ...operation, parameters }, namesIn(path), keys, this.document),
      ]
    })
  }
}

function securityOf({ security }: JsonObject): JsonObject {
  return security === undefined ? {} : { security }
}
