import { readFileSync } from 'node:fs'
import type { IncomingMessage, ServerResponse } from 'node:http'
import { dirname, extname, join } from 'node:path'
import type { Middleware } from '../../types/openapi'
import { describeValue, messageOf, RoutebookError } from '../errors'
import { pathnameOf } from '../pathname'
import { asObject, isObject } from '../schema/json'
import type { Host } from './host'
import { send, toResource, type Resource } from './resource'
import { initScript, page, toSource } from './swagger-ui-page'

const INIT = 'swagger-ui-init.js'
const FILES = [
  ...['swagger-ui.css', 'index.css', 'swagger-ui-bundle.js', 'swagger-ui-standalone-preset.js'],
  ...['favicon-16x16.png', 'favicon-32x32.png', 'oauth2-redirect.html', 'oauth2-redirect.js'],
]
const HTML = 'text/html; charset=utf-8'
const SCRIPT = 'text/javascript; charset=utf-8'
const TYPES: Record<string, string> = {
  '.css': 'text/css; charset=utf-8',
  '.png': 'image/png',
  '.html': HTML,
}

const assets = new Map<string, Resource>()

export function isUiFile(name: string): boolean {
  return name === INIT || FILES.includes(name)
}

/** Makes middleware that answers every GET below its mount with the page or one of its files. */
export function swaggerUi(host: Host, settings: unknown = {}): Middleware {
  if (!isObject(settings) || 'socket' in settings) {
    throw new RoutebookError(
      'ROUTEBOOK_BAD_ARGUMENT',
      `swaggerui() got ${describeValue(settings)} that is not Swagger UI's settings. ` +
        "Mount what it returns: app.use('/docs', oapi.swaggerui()).",
    )
  }
  const source = toSource(settings)
  return function swaggerui(req, res, next) {
    if (req.method === 'GET' || req.method === 'HEAD') serveUi(host, source, req, res, false)
    else next()
  }
}

/**
 * Serves the page or one of its files. Every URL is relative, since a proxy may have taken a prefix
 * off the path. `isOwn` says that the request came through the instance's own middleware.
 */
export function serveUi(
  host: Host,
  settings: string,
  req: IncomingMessage & { baseUrl?: string; originalUrl?: string },
  res: ServerResponse,
  isOwn: boolean,
): void {
  const baseUrl = req.baseUrl ?? ''
  const segments = (baseUrl + pathnameOf(req.url ?? '')).split('/').slice(1)
  const file = segments.at(-1) ?? ''
  if (FILES.includes(file)) {
    send(req, res, assetOf(file, host.options.uiFolder))
    return
  }
  const { prefix, options } = host
  if (file !== INIT) {
    const last = pathnameOf(req.originalUrl ?? req.url ?? '')
      .split('/')
      .at(-1)
    const { title } = asObject(host.base().info)
    const isNamed = typeof title === 'string' && title !== 'Express App'
    const html = page(isNamed ? title : 'Swagger UI', last ? `./${last}/` : './', settings)
    send(req, res, toResource(html, HTML))
    return
  }

  const root = `./${'../'.repeat(segments.length - 1)}`
  // A parameter in a mount path has the value that it has in this request.
  const relative = (path = ''): string =>
    root +
    path
      .split('/')
      .slice(1)
      .map((each, index) => (each.startsWith(':') ? segments[index] : each))
      .join('/')
  const { instance, app = '' } = host.mountPaths()
  const mount = isOwn ? baseUrl : instance
  const server = host.base().servers ? undefined : relative(app + (options.basePath ?? ''))
  send(
    req,
    res,
    toResource(initScript(relative(`${mount ?? ''}${prefix}.json`), server, settings), SCRIPT),
  )
}

function assetOf(name: string, folder: string | undefined): Resource {
  try {
    const file = join(folder ?? dirname(require.resolve('swagger-ui-dist/package.json')), name)
    let asset = assets.get(file)
    if (!asset)
      assets.set(file, (asset = toResource(readFileSync(file), TYPES[extname(name)] ?? SCRIPT)))
    return asset
  } catch (error) {
    throw new RoutebookError(
      'ROUTEBOOK_NO_UI_FILES',
      `Swagger UI's ${name} cannot be read (${messageOf(error).split('\n')[0] ?? ''}). In a bundled app, ` +
        'deploy the files of swagger-ui-dist and set the option "uiFolder" to their folder.',
    )
  }
}
