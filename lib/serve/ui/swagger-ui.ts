import { dirname, join } from 'node:path'
import { isObject, type JsonObject } from '../../schema/json'
import { assetOf, type SearchPaths } from './files'
import type { Ui } from './ui'

const FILES = [
  ...['swagger-ui.css', 'index.css', 'swagger-ui-bundle.js', 'swagger-ui-standalone-preset.js'],
  ...['favicon-16x16.png', 'favicon-32x32.png', 'oauth2-redirect.html', 'oauth2-redirect.js'],
]

export function swaggerUi({ folder }: SearchPaths, settings: JsonObject = {}): Ui {
  const source = toSource(settings)
  // The package is named in place, where tools that trace a deployment's files can see it.
  const pathOf = (name: string): string =>
    join(folder ?? dirname(require.resolve('swagger-ui-dist/package.json')), name)
  const preset = source.includes('StandaloneLayout') ? ['swagger-ui-standalone-preset.js'] : []
  return {
    name: 'swagger-ui',
    title: 'Swagger UI',
    files: new Map(FILES.map((name) => [name, () => assetOf(() => pathOf(name))])),
    links: {
      styles: ['swagger-ui.css', 'index.css'],
      scripts: ['swagger-ui-bundle.js', ...preset],
      icon: 'favicon-32x32.png',
    },
    needs: {},
    start: `const settings = ${source}
  const setServers = (update) => (spec) => update(servers ? { ...spec, servers } : spec)
  const ownServer = () => ({ statePlugins: { spec: { wrapActions: { updateJsonSpec: setServers } } } })
  const isOurs = !settings.url && !settings.urls && !settings.spec
  window.ui = SwaggerUIBundle({
    ...(isOurs && { url: documentUrl }),
    dom_id: '#swagger-ui',
    validatorUrl: null,
    oauth2RedirectUrl: new URL('oauth2-redirect.html', script).href,
    presets: [SwaggerUIBundle.presets.apis, window.SwaggerUIStandalonePreset].filter(Boolean),
    ...settings,
    plugins: [...(isOurs ? [ownServer] : []), ...(settings.plugins ?? [])],
  })`,
  }
}

/** Writes settings as JavaScript. Functions, such as plugins, go as their source; text stays text. */
function toSource(value: unknown): string {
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
