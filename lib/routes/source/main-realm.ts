import { runInThisContext } from 'node:vm'
import { lazy } from '../../lazy'

/** Gives the process's own global object, which under Jest is not the one that the app sees. */
export const mainRealm = lazy(() => runInThisContext('globalThis') as typeof globalThis)

export function isSandboxed(): boolean {
  return mainRealm() !== globalThis
}
