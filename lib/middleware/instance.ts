import type { Options } from '../../types/openapi'
import type { Catalog } from '../document/catalog'
import type { OperationSource } from '../document/sources'
import type { TemplateOptions } from '../document/templates'
import type { Handler, Router } from '../routes/internals'
import { appRouterOf } from '../routes/list/app-router'
import type { JsonObject } from '../schema/json'
import type { TrafficSource } from './traffic-source'
import type { TypesSource } from './types-source'

/** What differs between `routebook` and `routebook/compat`. */
export interface EntryDefaults {
  version: string
  include: 'all' | 'annotated'
  /** Converts JSON bodies, keeps a mount's slash, and only warns of what the predecessor took. */
  isCompat: boolean
}

/** The state behind one `openapi()` middleware. Other copies of routebook read it, so its fields keep their names. */
export interface Instance {
  flavour: EntryDefaults
  prefix: string
  options: Options
  catalog: Catalog
  types: TypesSource | undefined
  traffic: TrafficSource | undefined
  middleware: Handler
  /** The app router of the last request served, for a middleware that is called from inside another. */
  seenScope: Router | undefined
}

/** Under this key a middleware gives its instance to other parts of routebook. */
export const INSTANCE = Symbol.for('routebook.instance.v1')

export function instanceOf(middleware: unknown): Instance | undefined {
  return typeof middleware === 'function'
    ? (Reflect.get(middleware, INSTANCE) as Instance | undefined)
    : undefined
}

/** Gives the sources that are weaker than annotations and the base document, strongest first. */
export function sourcesOf({ types, traffic }: Instance): OperationSource[] {
  return [types ?? [], traffic ?? []].flat()
}

/** Brings an instance's sources up to date. Gives a promise, which never rejects, if that takes time. */
export function loadSources(instance: Instance): Promise<void> | undefined {
  return instance.types?.load(documentedRouterOf(instance))
}

export function minimumDocument({ version }: EntryDefaults): JsonObject {
  return { openapi: version, info: { title: 'Express App', version: '1.0.0' }, paths: {} }
}

/** Gives the router whose routes an instance documents, once it is mounted. */
export function documentedRouterOf(instance: Instance): Router | undefined {
  return appRouterOf(instance.middleware) ?? instance.seenScope
}

export function templateOptions({ options, flavour }: Instance): TemplateOptions {
  return { basePath: options.basePath, keepMountSlash: flavour.isCompat }
}
