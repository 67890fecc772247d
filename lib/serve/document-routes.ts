import type { IncomingMessage, ServerResponse } from 'node:http'
import { unescape } from 'node:querystring'
import createError from 'http-errors'
import { peek } from '../peek'
import { pathnameOf } from '../routes/label/dispatch'
import { labelOwnRoute } from '../routes/label/request-labels'
import { scopeOfRequest } from '../routes/list/app-router'
import { getOwn } from '../schema/json'
import { homeOf, loadSources, type Instance } from '../middleware/instance'
import { editionOf, type Edition } from '../middleware/live-document'
import { JSON_TYPE, send, toResource, type Resource } from './resource'
import { isUiFile, serveUi } from './swagger-ui'

type Next = (error?: unknown) => void
type Form = (edition: Edition) => Resource | Promise<Resource>

/** Answers a GET or HEAD whose path starts with the instance's route, or passes it on. */
export function serve(
  instance: Instance,
  req: IncomingMessage,
  res: ServerResponse,
  next: Next,
): void {
  const { prefix, options } = instance
  const folder = prefix.replace(/\/$/, '')
  const rest = pathnameOf(peek(req, 'url') ?? '')
    .slice(folder.length)
    .replace(/\/$/, '')
  const [pattern, form] = formAt(rest, prefix.slice(folder.length)) ?? []

  if (form) {
    labelOwnRoute(req, folder + (pattern ?? ''))
    const scope = scopeOfRequest(req) ?? homeOf(instance)
    if (!homeOf(instance)) instance.seenScope = scope
    const answer = (): void => {
      const resource = form(editionOf(instance, scope))
      if (resource instanceof Promise)
        resource
          .then((each) => {
            send(req, res, each)
          })
          .catch(next)
      else send(req, res, resource)
    }
    const loading = loadSources(instance)
    if (loading) loading.then(answer).catch(next)
    else answer()
    return
  }

  const [isUi, file] = (options.htmlui && /^(?:\/swagger-ui)?(?:\/([^/]+))?$/i.exec(rest)) || []
  if (typeof isUi !== 'string' || (file && !isUiFile(file))) {
    next()
    return
  }
  labelOwnRoute(req, file ? `${folder}/:file` : folder || '/')
  serveUi(instance, '{}', req, res, true)
}

/** Gives the pattern of a path below the route, and what is served there. */
function formAt(rest: string, slash: string): [string, Form] | undefined {
  const path = rest.toLowerCase()
  if (path === `${slash}.json`) return [path, (edition) => edition.json()]
  if (path === `${slash}.yaml` || path === `${slash}.yml`)
    return [path, (edition) => edition.yaml()]
  if (path === '/validate') return [path, (edition) => edition.report()]
  const [type, name] =
    /^\/components\/([^/]+)\/([^/]+)\.json$/i
      .exec(rest)
      ?.slice(1)
      .map((each) => unescape(each)) ?? []
  if (!type || !name) return undefined
  const component: Form = ({ document }) => {
    const found = getOwn(getOwn(document.components, type), name)
    if (found !== undefined) return toResource(JSON.stringify(found), JSON_TYPE)
    const message = `Component does not exist: ${type}/${name}`
    throw createError(404, message, { code: 'ROUTEBOOK_UNKNOWN_COMPONENT' })
  }
  return ['/components/:type/:name.json', component]
}
