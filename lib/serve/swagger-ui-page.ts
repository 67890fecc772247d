import { isObject } from '../schema/json'

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`)
}

/** Writes the page. It has no inline script or style, so a strict Content-Security-Policy allows it. */
export function page(title: string, folder: string, settings: string): string {
  const at = escapeHtml(folder)
  const preset = settings.includes('StandaloneLayout') ? ['standalone-preset'] : []
  const scripts = ['bundle', ...preset, 'init'].map(
    (name) => `<script src="${at}swagger-ui-${name}.js"></script>`,
  )
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeHtml(title)}</title>
<link rel="stylesheet" href="${at}swagger-ui.css">
<link rel="stylesheet" href="${at}index.css">
<link rel="icon" type="image/png" href="${at}favicon-32x32.png">
</head>
<body>
<div id="swagger-ui"></div>
${scripts.join('\n')}
</body>
</html>
`
}

/** Writes the script that starts Swagger UI. Both URLs are relative to the script's own. */
export function initScript(
  documentUrl: string,
  server: string | undefined,
  settings: string,
): string {
  return `const script = document.currentScript.src
window.onload = function () {
  const settings = ${settings}
  const server = ${JSON.stringify(server ?? null)}
  const servers = server && [{ url: new URL(server, script).href.replace(/\\/$/, '') }]
  const setServers = (update) => (spec) => update(servers ? { ...spec, servers } : spec)
  const ownServer = () => ({ statePlugins: { spec: { wrapActions: { updateJsonSpec: setServers } } } })
  const isOurs = !settings.url && !settings.urls && !settings.spec
  window.ui = SwaggerUIBundle({
    ...(isOurs && { url: new URL(${JSON.stringify(documentUrl)}, script).href }),
    dom_id: '#swagger-ui',
    validatorUrl: null,
    oauth2RedirectUrl: new URL('oauth2-redirect.html', script).href,
    presets: [SwaggerUIBundle.presets.apis, window.SwaggerUIStandalonePreset].filter(Boolean),
    ...settings,
    plugins: [...(isOurs ? [ownServer] : []), ...(settings.plugins ?? [])],
  })
}
`
}

/** Writes settings as JavaScript. Functions, such as plugins, go as their source; text stays text. */
export function toSource(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(toSource).join(', ')}]`
  if (isObject(value) && !('toJSON' in value)) {
    const fields = Object.entries(value).filter(([, each]) => each !== undefined)
    return `{${fields.map(([key, each]) => `[${JSON.stringify(key)}]: ${toSource(each)}`).join(', ')}}`
  }
  if (typeof value !== 'function') return JSON.stringify(value ?? null)
  const source = String(value)
  const isMethod = /^(?:async\s+)?(?!function\b|async\b)[\w$]+\s*\(/.test(source)
  return isMethod ? `Object.values({ ${source} })[0]` : `(${source})`
}
