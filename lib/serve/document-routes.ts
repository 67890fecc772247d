import type { IncomingMessage, ServerResponse } from 'node:http'
import { unescape } from 'node:querystring'
import createError from 'http-errors'
import { peek } from '../peek'
import { pathnameOf } from '../pathname'
import { getOwn } from '../schema/json'
import type { BuiltDocument, Host } from './host'
import { JSON_TYPE, send, toResource, type Resource } from './resource'
import { hasFile, serveUi } from './ui/serve-ui'
import type { Ui } from './ui/ui'

type Next = (error?: unknown) => void
type Form = (built: BuiltDocument) => Resource | Promise<Resource>

/** Answers a GET or HEAD whose path starts with the instance's route, or passes it on. */
export function serve(
  host: Host,
  uis: Ui[],
  req: IncomingMessage,
  res: ServerResponse,
  next: Next,
): void {
  const { prefix } = host
  const folder = prefix.replace(/\/$/, '')
  const rest = pathnameOf(peek(req, 'url') ?? '')
    .slice(folder.length)
    .replace(/\/$/, '')
  const [pattern, form] = formAt(rest, prefix.slice(folder.length)) ?? []

  if (form) {
    host.label(req, folder + (pattern ?? ''))
    const answer = (built: BuiltDocument): Promise<void> | undefined => {
      const resource = form(built)
      if (resource instanceof Promise) return resource.then((each) => send(req, res, each))
      send(req, res, resource)
      return undefined
    }
    const built = host.documentFor(req)
    const sending = built instanceof Promise ? built.then(answer) : answer(built)
    sending?.catch(next)
    return
  }

  const [ui, file] = uiAt(rest, uis) ?? []
  if (!ui) {
    next()
    return
  }
  host.label(req, file ? `${folder}/:file` : folder || '/')
  serveUi(host, ui, req, res, true)?.catch(next)
}

/** Gives the UI that has a path below the route, and its file unless the path is the page's. */
function uiAt(rest: string, uis: Ui[]): [Ui, string | undefined] | undefined {
  const [start, ...segments] = rest.split('/')
  const named = uis.find(({ name }) => name === segments[0]?.toLowerCase())
  const [file, more] = named ? segments.slice(1) : segments
  if (start !== '' || more !== undefined) return undefined
  const ui = (named ? [named] : uis).find((each) => file === undefined || hasFile(each, file))
  return ui && [ui, file]
}

/** Gives the pattern of a path below the route, and what is served there. */
function formAt(rest: string, slash: string): [string, Form] | undefined {
  const path = rest.toLowerCase()
  if (path === `${slash}.json`) return [path, (built) => built.json()]
  if (path === `${slash}.yaml` || path === `${slash}.yml`) return [path, (built) => built.yaml()]
  if (path === '/validate') return [path, (built) => built.report()]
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
