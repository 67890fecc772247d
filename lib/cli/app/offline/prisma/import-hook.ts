// Runs in Node's thread for module hooks where Node has no synchronous ones.
import type { ResolveHookContext } from 'node:module'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { find, isUngenerated, lacksDefaultClient, STAND_IN } from './locate'

/** Leads an `import` of Prisma to the CommonJS modules, where it can be stood in for. */
export function resolve(
  specifier: string,
  context: ResolveHookContext,
  next: (specifier: string, context: ResolveHookContext) => unknown,
): unknown {
  const { parentURL, conditions } = context
  const isImport = parentURL?.startsWith('file:') && [...conditions].includes('import')
  const url = isImport && parentURL && redirect(specifier, fileURLToPath(parentURL))
  return url ? { url, shortCircuit: true } : next(specifier, context)
}

function redirect(specifier: string, parent: string): string | undefined {
  if (specifier.startsWith('@prisma/client/runtime/') && !specifier.includes('query_')) {
    const file = find(specifier.replace(/\.mjs$/, '.js'), parent)
    return file && pathToFileURL(file).href
  }
  const request = specifier.startsWith('file:') ? fileURLToPath(specifier) : specifier
  const isMissing =
    specifier === '@prisma/client' ? lacksDefaultClient(parent) : isUngenerated(request, parent)
  return isMissing ? standInUrl() : undefined
}

/** An ES module must spell out its exports, and these depend on the app's schema. */
function standInUrl(): string {
  const file = JSON.stringify(STAND_IN)
  const source = `import { createRequire } from 'node:module'
const client = createRequire(${file})(${file})
export default client
export const { ${Object.keys(require(STAND_IN) as object).join()} } = client`
  return `data:text/javascript;base64,${Buffer.from(source).toString('base64')}`
}
