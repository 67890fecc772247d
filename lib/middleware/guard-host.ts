import type { Host } from '../guard/host'
import { appRouterOfRequest } from '../routes/list/app-router'
import { documentedRouterOf, loadSources, templateOptions, type Instance } from './instance'

/** Gives the guards of an instance what they need of it. */
export function guardHostOf(instance: Instance): Host {
  return {
    catalog: instance.catalog,
    security: instance.options.security,
    isCompat: instance.flavour.isCompat,
    templateOptions: templateOptions(instance),
    types: () => instance.types,
    documentedRouter: () => documentedRouterOf(instance),
    load(req) {
      if (instance.types) instance.seenScope ??= appRouterOfRequest(req)
      return loadSources(instance)
    },
  }
}
