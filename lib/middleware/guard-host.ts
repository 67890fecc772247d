import type { Host } from '../guard/host'
import { scopeOfRequest } from '../routes/list/app-router'
import { homeOf, loadSources, templateOptions, type Instance } from './instance'

/** Gives the guards of an instance what they need of it. */
export function hostOf(instance: Instance): Host {
  return {
    catalog: instance.catalog,
    security: instance.options.security,
    isCompat: instance.flavour.isCompat,
    templateOptions: templateOptions(instance),
    types: () => instance.types,
    home: () => homeOf(instance),
    load(req) {
      if (instance.types) instance.seenScope ??= scopeOfRequest(req)
      return loadSources(instance)
    },
  }
}
