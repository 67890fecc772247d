import { labelOwnRoute } from '../routes/label/request-labels'
import { appRouterOfRequest, mountPathOf } from '../routes/list/app-router'
import type { Host } from '../serve/host'
import { documentedRouterOf, loadSources, type Instance } from './instance'
import { currentDocumentOf } from './live-document'

/** Gives the document's routes and the UI what they need of an instance. */
export function serveHostOf(instance: Instance): Host {
  return {
    prefix: instance.prefix,
    options: instance.options,
    base: () => instance.catalog.base,
    label: labelOwnRoute,
    documentFor(req) {
      const appRouter = appRouterOfRequest(req) ?? documentedRouterOf(instance)
      if (!documentedRouterOf(instance)) instance.seenScope = appRouter
      const loaded = loadSources(instance)?.then(() => currentDocumentOf(instance, appRouter))
      return loaded ?? currentDocumentOf(instance, appRouter)
    },
    mountPaths() {
      const documented = documentedRouterOf(instance)
      return {
        instance: mountPathOf(instance.middleware),
        app: documented && mountPathOf(documented),
      }
    },
  }
}
