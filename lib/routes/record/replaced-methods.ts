import { originalOf } from '../hook'
import { textOf } from '../source/inspector'
import type { App, Handler, Route, Router } from '../internals'
import { registry } from '../registry'

/** Express's own `get()` and the like, on a router or an app, and an app's `use()`. */
const OWN_METHOD = /\.route\([\w$]+\)[^]*\]\.apply\(|app\.use\(\) requires/

const verdicts = new WeakMap<Handler, boolean>()

function isForeign(method: unknown): method is Handler {
  if (typeof method !== 'function' || originalOf(method)) return false
  let verdict = verdicts.get(method as Handler)
  if (verdict === undefined) {
    verdicts.set(method as Handler, (verdict = !OWN_METHOD.test(textOf(method))))
  }
  return verdict
}

/**
 * Gives the functions that stand in for Express's own on the way from the app's call to a hook.
 * Only these can have swapped a handler for a wrapper.
 */
export function replacedMethods(holder: Router | Route | App, name: string): Handler[] {
  const router = registry.owners.get(holder) ?? (holder as Router)
  const app = registry.routerApps.get(router)
  const methods = [holder, router, app].map((each): unknown => each && Reflect.get(each, name))
  // An app's `use()` leads on to its router's, so one that is under routebook's hook counts too.
  if (app && name === 'use') methods.push(originalOf(methods[2]))
  // An app's `all()` goes through each method of the route.
  else if (app) methods.push(Reflect.get(app, 'all'))
  return [...new Set(methods.filter(isForeign))]
}
