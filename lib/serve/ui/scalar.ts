import { assetOf, findBuild, type SearchPaths } from './files'
import { PREPARE_PAGE, withoutEvalProbe } from './prepare-page'
import type { Ui } from './ui'

const NAME = '@scalar/api-reference'
// Later releases no longer export the build for browsers, though they still have it.
const PEER = { name: NAME, id: NAME, folder: 'browser', build: 'standalone.js' }

/** Each of these switches off something that calls, or sends the document to, Scalar's servers. */
const LOCAL_ONLY = {
  withDefaultFonts: false,
  telemetry: false,
  proxyUrl: '',
  agent: { disabled: true },
  mcp: { disabled: true },
  hideClientButton: true,
  showDeveloperTools: 'never',
}

export function scalar(searchPaths: SearchPaths): Ui {
  const build = findBuild(PEER, searchPaths)
  return {
    name: 'scalar',
    title: 'Scalar',
    files: new Map([['scalar.standalone.js', () => assetOf(() => build, withoutEvalProbe)]]),
    links: { styles: [], scripts: [] },
    needs: { 'style-src': ["'unsafe-inline'"] },
    isAsync: true,
    start: `${PREPARE_PAGE}
  await load('scalar.standalone.js')
  if (!window.Scalar?.createApiReference)
    return void (document.body.textContent = 'This release of Scalar is too old: npm install ${NAME}@latest')
  Scalar.createApiReference('#scalar', {
    ...${JSON.stringify(LOCAL_ONLY)},
    url: documentUrl,
    ...(servers && { servers }),
  })`,
  }
}
