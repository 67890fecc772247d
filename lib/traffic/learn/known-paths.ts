import type { JsonObject } from '../../schema/json'
import { PathMatcher, type PathMatch } from '../../schema/match-path'
import { listOperations, type OpenOperation } from '../../schema/operations'
import { basePathOf, serverUrlsOf } from '../../schema/servers'
import { isValue } from './split-path'

/** Finds a document's operations for paths that were seen, with or without its servers' base paths. */
export class KnownPaths {
  readonly operations: OpenOperation[]
  private readonly byName: Map<string, OpenOperation>
  private readonly matcher: PathMatcher
  private readonly bases: string[]

  /** `basePath` is what the paths that were seen are relative to. */
  constructor(
    document: JsonObject,
    private readonly basePath = '',
  ) {
    this.operations = listOperations(document)
    this.byName = new Map(this.operations.map((each) => [`${each.method} ${each.path}`, each]))
    this.matcher = new PathMatcher(this.operations.map(({ path }) => path))
    this.bases = [...new Set([...serverUrlsOf(document).map(basePathOf), basePath, ''])]
  }

  /** The `template` that it gives is relative to the base path, as the path was. */
  find(method: string, path: string): (PathMatch & { operation: OpenOperation }) | undefined {
    for (const [base, rest] of this.readingsOf(path)) {
      for (const { template, params } of this.matcher.match(rest)) {
        const operation = this.byName.get(`${method} ${template}`)
        const depth = this.basePath.split('/').length
        if (operation)
          return {
            operation,
            params,
            template: `/${(base + template).split('/').slice(depth).join('/')}`,
          }
      }
    }
    return undefined
  }

  /** Lists the operations whose fixed text a guess at the path would have taken for a value, and so may be among its samples. */
  hiddenIn(method: string, path: string): OpenOperation[] {
    return this.readingsOf(path).flatMap(([, rest]) => {
      const seen = rest.split('/')
      return this.operations.filter((operation) => {
        const own = operation.path.split('/')
        const isHidden = (text: string, index: number): boolean =>
          !text.startsWith('{') &&
          !!seen[index]?.startsWith('{') &&
          isValue(text, own[index - 1] ?? '')
        const fits = (text: string, index: number): boolean =>
          text === seen[index] || text.startsWith('{') || isHidden(text, index)
        return (
          operation.method === method &&
          own.length === seen.length &&
          own.every(fits) &&
          own.some(isHidden)
        )
      })
    })
  }

  private readingsOf(path: string): [base: string, rest: string][] {
    const whole = this.basePath + path
    return this.bases
      .filter((base) => whole.startsWith(`${base}/`))
      .map((base) => [base, whole.slice(base.length)])
  }
}
