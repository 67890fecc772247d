import { toResource, type Resource } from '../resource'
import { assetOf, findBuild, type SearchPaths } from './files'
import { PREPARE_PAGE, withoutEvalProbe } from './prepare-page'
import type { Ui } from './ui'

const BUILD = 'redoc.standalone.js'
const PEER = { name: 'redoc', id: `redoc/bundles/${BUILD}`, folder: '.', build: BUILD }

/** No setting keeps Redoc from fetching its logo. It does without one that does not load. */
const LOGO = /https:\/\/cdn\.redoc\.ly\/redoc\/[\w-]+\.svg/g
/** The full logo ends the words "API docs by", so the name stands in for it. */
const MAKER = `data:image/svg+xml,${encodeURIComponent(
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 64 16" width="64" height="16"><text y="13" font-family="sans-serif" font-size="14" fill="#2467f2">Redocly</text></svg>',
)}`
/** Redoc 3 has a menu there that hands the document to chat services, and no setting for it. */
const STYLE = "body { margin: 0 }\n[data-testid='page-actions'] { display: none !important }\n"

export function redoc(searchPaths: SearchPaths): Ui {
  const build = findBuild(PEER, searchPaths)
  const script = (): Resource =>
    assetOf(
      () => build,
      (text) =>
        withoutEvalProbe(text).replace(LOGO, (url) => (url.includes('full') ? MAKER : 'data:,')),
    )
  return {
    name: 'redoc',
    title: 'Redoc',
    files: new Map([
      [BUILD, script],
      ['redoc.css', () => toResource(STYLE, 'text/css; charset=utf-8')],
    ]),
    links: { styles: ['redoc.css'], scripts: [] },
    // It searches in a worker, which it makes from text.
    needs: { 'style-src': ["'unsafe-inline'"], 'worker-src': ['blob:'], 'font-src': ['data:'] },
    isAsync: true,
    get start() {
      // Redoc 3 is an ES module. Redoc 2 is a script, and most of its releases refuse OpenAPI 3.2.
      const isModule = /\bexport\s*\{/.test(script().body.subarray(-1000).toString())
      return `${PREPARE_PAGE}
  const place = document.getElementById('redoc')
  const [{ init }, answer] = await Promise.all([
    ${isModule ? `import(new URL('${BUILD}', script))` : `load('${BUILD}').then(() => Redoc)`},
    fetch(documentUrl),
  ])
  if (!answer.ok) return void (place.textContent = documentUrl + ' answered ' + answer.status + '.')
  const spec = { ...(await answer.json()), ...(servers && { servers }) }
  ${isModule ? '' : "spec.openapi = spec.openapi.replace(/^3\\.2\\..*/, '3.1.0')"}
  init(spec, { disableTelemetry: true, sanitize: true, untrustedSpec: true, downloadUrls: [{ url: documentUrl }] }, place)`
    },
  }
}
