import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Middleware } from '../../../types/openapi'
import { describeValue, RoutebookError } from '../../errors'
import { pathnameOf } from '../../pathname'
import { asObject, isObject } from '../../schema/json'
import type { BuiltDocument, Host } from '../host'
import { send, toResource } from '../resource'
import { HTML, SCRIPT } from './files'
import { initFileOf, initScript, page } from './page'
import { fitOpener, fitPolicy, hasPolicy } from './page-headers'
import { swaggerUi } from './swagger-ui'
import type { Ui } from './ui'

type Request = IncomingMessage & { baseUrl?: string; originalUrl?: string }

export function hasFile(ui: Ui, name: string): boolean {
  return name === initFileOf(ui) || ui.files.has(name)
}

/** Makes middleware that answers every GET below its mount with Swagger UI's page or one of its files. */
export function swaggerUiMiddleware(host: Host, settings: unknown = {}): Middleware {
  if (!isObject(settings) || 'socket' in settings) {
    throw new RoutebookError(
      'ROUTEBOOK_BAD_ARGUMENT',
      `swaggerui() got ${describeValue(settings)} that is not Swagger UI's settings. ` +
        "Mount what it returns: app.use('/docs', oapi.swaggerui()).",
    )
  }
  const ui = swaggerUi({ folder: host.options.uiFolder }, settings)
  return function swaggerui(req, res, next) {
    if (req.method === 'GET' || req.method === 'HEAD')
      serveUi(host, ui, req, res, false)?.catch(next)
    else next()
  }
}

/**
 * Serves the page or one of its files. Every URL is relative, since a proxy may have taken a prefix
 * off the path. `isOwn` says that the request came through the instance's own middleware.
 */
export function serveUi(
  host: Host,
  ui: Ui,
  req: Request,
  res: ServerResponse,
  isOwn: boolean,
): Promise<void> | undefined {
  const baseUrl = req.baseUrl ?? ''
  const segments = (baseUrl + pathnameOf(req.url ?? '')).split('/').slice(1)
  const file = segments.at(-1) ?? ''
  if (!hasFile(ui, file)) return servePage(host, ui, req, res)
  const resource =
    ui.files.get(file)?.() ??
    toResource(startOf(host, ui, segments, isOwn ? baseUrl : undefined), SCRIPT)
  if (resource.type === HTML) {
    fitOpener(req, res, true)
    fitPolicy(req, res, ui, {})
  }
  send(req, res, resource)
  return undefined
}

function servePage(
  host: Host,
  ui: Ui,
  req: Request,
  res: ServerResponse,
): Promise<void> | undefined {
  const last = pathnameOf(req.originalUrl ?? req.url ?? '')
    .split('/')
    .at(-1)
  const { title } = asObject(host.base().info)
  const isNamed = typeof title === 'string' && title !== 'Express App'
  const html = page(ui, isNamed ? title : ui.title, last ? `./${last}/` : './')
  const answer = (built?: BuiltDocument): void => {
    fitOpener(req, res, false)
    if (built) fitPolicy(req, res, ui, built.document)
    send(req, res, toResource(html, HTML))
  }
  // Only a policy needs the document, which may be a while in coming.
  const built = hasPolicy(res) ? host.documentFor(req) : undefined
  if (built instanceof Promise) return built.then(answer)
  answer(built)
  return undefined
}

/** Writes the script at `segments`, which leads the UI back up to the document and to the app. */
function startOf(host: Host, ui: Ui, segments: string[], mount: string | undefined): string {
  const root = `./${'../'.repeat(segments.length - 1)}`
  // A parameter in a mount path has the value that it has in this request.
  const relative = (path = ''): string =>
    root +
    path
      .split('/')
      .slice(1)
      .map((each, index) => (each.startsWith(':') ? segments[index] : each))
      .join('/')
  const { instance = '', app = '' } = host.mountPaths()
  const server = host.base().servers ? undefined : relative(app + (host.options.basePath ?? ''))
  return initScript(ui, relative(`${mount ?? instance}${host.prefix}.json`), server)
}
