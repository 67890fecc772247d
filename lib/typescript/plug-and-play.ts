// Yarn's Plug'n'Play has no node_modules, and the compiler knows no other place for a package. So it
// is shown one in every folder, whose entries are links to where Yarn keeps that folder's dependencies.
import { existsSync } from 'node:fs'
import Module from 'node:module'
import { Project, ts, type FileSystemHost } from 'ts-morph'

/** The part of https://yarnpkg.com/advanced/pnpapi that is used. */
interface PnpApi {
  findPackageLocator(location: string): object | null
  getPackageInformation(locator: object): { packageDependencies: Map<string, unknown> } | null
  resolveToUnqualified(request: string, issuer: string, options: object): string | null
}

const IN_PACKAGE = /^(.*)\/node_modules\/((?:@[^/]+\/)?[^/@][^/]*)(.*)$/
const HOLDS_PACKAGES = /^(.*)\/node_modules(?:\/(@[^/]+))?\/?$/

function apiFor(folder: string): PnpApi | undefined {
  const { findPnpApi } = Module as { findPnpApi?: (path: string) => PnpApi | null }
  return findPnpApi?.(`${folder}/`) ?? undefined
}

/** Gives where a path through such a link leads. Any other path is left as it is. */
function follow(path: string): string {
  const [, folder, name = '', rest = ''] = IN_PACKAGE.exec(path) ?? []
  if (folder === undefined || existsSync(`${folder}/node_modules/${name}`)) return path
  try {
    const options = { considerBuiltins: false }
    const found = apiFor(folder)?.resolveToUnqualified(name, `${folder}/`, options)
    return found ? found.replaceAll('\\', '/').replace(/\/$/, '') + rest : path
  } catch {
    // It is not a dependency of that folder's package.
    return path
  }
}

/** Gives the entries of a `node_modules`, or of a scope in one, that is only shown. */
function packagesIn(path: string): string[] | undefined {
  const [, folder, scope] = HOLDS_PACKAGES.exec(path) ?? []
  const api = folder === undefined ? undefined : apiFor(folder)
  const locator = api?.findPackageLocator(`${folder ?? ''}/`)
  const dependencies = locator && api?.getPackageInformation(locator)?.packageDependencies
  if (!dependencies) return undefined
  const prefix = scope ? `${scope}/` : ''
  return [...dependencies]
    .filter(([name, reference]) => reference !== null && name.startsWith(prefix))
    .map(([name]) => name.slice(prefix.length))
}

/** Gives the options that let a project find its packages. There are none without Plug'n'Play. */
export function packageOptions(): { fileSystem?: FileSystemHost } {
  if (!process.versions.pnp) return {}
  const real = new Project().getFileSystem()
  const linked: Partial<FileSystemHost> = {
    fileExistsSync: (path) => real.fileExistsSync(follow(path)),
    readFileSync: (path, encoding) => real.readFileSync(follow(path), encoding),
    realpathSync: (path) => real.realpathSync(follow(path)),
    directoryExistsSync: (path) => !!packagesIn(path) || real.directoryExistsSync(follow(path)),
    readDirSync: (path) =>
      packagesIn(path)?.map((name) => ({
        name: `${path}/${name}`,
        isDirectory: true,
        isFile: false,
        isSymlink: false,
      })) ?? real.readDirSync(follow(path)),
  }
  return { fileSystem: Object.assign(Object.create(real) as FileSystemHost, linked) }
}

/** Gives the host to read a tsconfig with, which may extend one in a package. */
export function configHost(): ts.ParseConfigHost {
  if (!process.versions.pnp) return ts.sys
  return {
    ...ts.sys,
    fileExists: (path) => ts.sys.fileExists(follow(path)),
    readFile: (path) => ts.sys.readFile(follow(path)),
    realpath: follow,
    directoryExists: (path) => !!packagesIn(path) || ts.sys.directoryExists(follow(path)),
  }
}
