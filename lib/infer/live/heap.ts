// Runs in the app's thread. It reads descriptors and scopes, and calls nothing of the app's.
import { existsSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { basename, isAbsolute, join, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { types } from 'node:util'
import { warn } from '../../errors'
import { lazy } from '../../lazy'
import { textOf, type Inspector } from '../../routes/source/inspector'
import { originalLocation, sourceFileOfScript } from '../../routes/source/source-maps'
import type { Library, Named, Probing } from '../libraries/library'
import { dataOf, descriptorOf, isObjectLike } from './descriptors'
import { namesIn } from './names'
import {
  SYMBOL,
  type LiveObject,
  type LiveProperty,
  type LiveValue,
  type Primitive,
  type Questions,
} from './protocol'

const MAX_ITEMS = 200
/** Each search for a class's instances walks the whole heap. */
const MAX_SEARCHES = 12
/** A class with more instances than this holds data, not handlers. */
const MAX_HOLDERS = 200
// In a bundle there may be no `__dirname`, and this file is loaded though not used.
const ownFolder = lazy(() => join(__dirname, '..', '..') + sep)
const packages = new Map<string, string>()
const PACKAGE = /.*[\\/]node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/

/** The running app, as the compiler's thread may ask about it. */
export class Heap implements Questions {
  private readonly objects: object[] = []
  private readonly symbols: symbol[] = []
  private readonly described = new Map<object, LiveObject>()
  private readonly wrapped = new Map<object, Set<unknown>>()
  private readonly instances = new Map<object, object[]>()
  private readonly written = new Map<object, Named>()
  private readonly exported = new WeakSet<object>()
  private readonly scripts = lazy(() => this.inspector?.scripts() ?? new Map<string, string>())
  private readonly modules = lazy(() => {
    const loaded = Object.entries(createRequire(__filename).cache)
    const own = loaded.filter(([file]) => !isInPackage(file))
    return new Map(own.map(([file, module]) => [sourceFileOfScript(file), module]))
  })

  private readonly names = lazy(() =>
    namesIn(this.modules(), this.objects, {
      fileOf: (fn) => (this.isOwn(fn) ? sourceFileOfScript(this.scriptOf(fn) ?? '') : undefined),
      topLevelOf: (fn) => this.inspector?.scopesOf(fn).at(-1)?.object,
    }),
  )

  constructor(
    private readonly inspector: Inspector | undefined,
    private readonly libraries: Library[],
  ) {}

  /** Lists the sources of the scripts that have run, but for those of packages. */
  ownFiles(): string[] {
    const files = [...this.scripts().values()].filter((url) => !PACKAGE.test(url)).map(toPath)
    const own = files.filter((file) => isAbsolute(file) && !isInPackage(file))
    // V8 forgets a script once none of its functions is left, which depends on when it collects garbage.
    const modules = this.inspector ? this.modules().keys() : []
    return [...new Set([...own.map(sourceFileOfScript), ...modules])]
  }

  describe(value: unknown): LiveValue {
    if (typeof value === 'symbol') {
      if (!this.symbols.includes(value)) this.symbols.push(value)
      return { primitive: `${SYMBOL}${this.symbols.indexOf(value)}` }
    }
    if (!isObjectLike(value)) return { primitive: value as Primitive }
    let live = this.described.get(value)
    if (live) return live
    live = { id: this.objects.push(value) - 1, type: typeOf(value), name: '' }
    this.described.set(value, live)
    const maker = typeof value === 'function' ? value : dataOf(value, 'constructor')
    if (typeof maker === 'function' && !types.isProxy(maker)) {
      const name = dataOf(maker, 'name')
      live.name = typeof name === 'string' ? name : ''
      Object.assign(live, this.originOf(maker, maker === value))
    }
    if (live.type === 'function') live.length = Number(dataOf(value, 'length'))
    if (types.isRegExp(value)) live.regexp = { source: value.source, flags: value.flags }
    live.isFrozen = live.type !== 'opaque' && Object.isFrozen(value)
    live.library = this.libraries.find((each) =>
      this.attempt(each.name, () => each.recognise?.(value, this.probing)),
    )?.name
    return live
  }

  property(id: number, name: string): LiveProperty {
    const holder = this.at(id)
    const found = descriptorOf(holder, name)
    if (!found?.get) return found && { value: this.describe(found.value) }
    const get: unknown = Reflect.get(found, 'get')
    // A compiler writes a module's exports as getters, and so does many a package.
    const isExport =
      dataOf(holder, '__esModule') === true ||
      (!this.isOwn(get as object) && this.exported.has(holder))
    return isExport
      ? { value: this.describe(Reflect.get(holder, name)) }
      : { getter: this.describe(get) }
  }

  keys(id: number): string[] {
    const holder = this.at(id)
    return types.isProxy(holder) ? [] : Object.keys(holder).slice(0, MAX_ITEMS)
  }

  items(id: number): LiveValue[] | undefined {
    const holder = this.at(id)
    let items: unknown[] | undefined
    if (types.isMap(holder) && holder.size <= MAX_ITEMS)
      items = [...Map.prototype.entries.call(holder)].flat()
    else if (types.isSet(holder) && holder.size <= MAX_ITEMS)
      items = [...Set.prototype.values.call(holder)]
    else if (typeOf(holder) === 'array' && Array.isArray(holder) && holder.length <= MAX_ITEMS)
      items = Array.from({ length: holder.length }, (_, index) => dataOf(holder, String(index)))
    return items?.map((each) => this.describe(each))
  }

  prototype(id: number): LiveValue {
    const holder = this.at(id)
    return this.describe(types.isProxy(holder) ? null : Object.getPrototypeOf(holder))
  }

  variable(id: number, name: string, isTopLevel: boolean): LiveValue | undefined {
    const scopes = this.inspector?.scopesOf(this.at(id)) ?? []
    const own = scopes.findLast(({ object }) => Object.hasOwn(object, name))
    if (isTopLevel) return own && this.describe(own.object[name])
    // esbuild numbers a variable that hides another.
    const numbered = new RegExp(`^${name.replaceAll('$', '\\$')}\\d*$`)
    for (const { object } of scopes) {
      const key = Object.hasOwn(object, name)
        ? name
        : Object.keys(object).find((each) => numbered.test(each))
      if (key) return this.describe(object[key])
    }
    return undefined
  }

  receiver(id: number, classId: number): LiveValue | undefined {
    const prototype = dataOf(this.at(classId), 'prototype')
    if (
      !isObjectLike(prototype) ||
      (this.instances.size >= MAX_SEARCHES && !this.instances.has(prototype))
    )
      return undefined
    const all = this.instances.get(prototype) ?? this.inspector?.instancesOf(prototype) ?? []
    this.instances.set(prototype, all)
    const holds = (each: object): boolean =>
      Object.keys(each).some((key) => isOrHas(dataOf(each, key), this.at(id)))
    const holdsWrapped = (each: object): boolean => this.wrappedBy(each).has(this.at(id))
    const found =
      all.find(holds) ?? (all.length === 1 ? all[0] : all.slice(0, MAX_HOLDERS).find(holdsWrapped))
    return found && this.describe(found)
  }

  /** Gives what an object's functions were made around, as the handler in `show = catchAsync(…)`. */
  private wrappedBy(holder: object): Set<unknown> {
    let wrapped = this.wrapped.get(holder)
    if (!wrapped) {
      const functions = Object.keys(holder)
        .map((key) => dataOf(holder, key))
        .filter((each) => typeof each === 'function')
      const nearest = functions.map((each) => this.inspector?.scopesOf(each)[0]?.object ?? {})
      this.wrapped.set(holder, (wrapped = new Set(nearest.flatMap((each) => Object.values(each)))))
    }
    return wrapped
  }

  held(id: number): [string, LiveObject][] {
    const wrapper = this.at(id)
    const text = textOf(wrapper)
    const scopes = this.inspector?.scopesOf(wrapper) ?? []
    // The outermost scope may be the module's, which has all that the file can call.
    const isHeld = (fn: object, at: number): boolean => at < scopes.length - 1 || this.isOwn(fn)
    return scopes
      .slice(0, 3)
      .flatMap(({ object }, at) =>
        Object.entries(object).filter(
          ([name, value]) =>
            typeof value === 'function' && text.includes(name) && isHeld(value, at),
        ),
      )
      .map(([name, value]) => [name, this.describe(value) as LiveObject])
  }

  ownModule(file: string): LiveValue | undefined {
    const module = this.modules().get(file)
    return module && this.describe(module.exports)
  }

  packageModule(from: string, name: string): LiveValue | undefined {
    const exports = this.probing.loaded(from, name)
    if (isObjectLike(exports)) this.exported.add(exports)
    return exports === undefined ? undefined : this.describe(exports)
  }

  christen(id: number, name: string, file: string): void {
    if (!this.written.has(this.at(id))) this.written.set(this.at(id), { name, file })
  }

  probe(library: string, name: string, args: unknown[]): unknown {
    const run = this.libraries.find((each) => each.name === library)?.probes?.[name]
    return this.attempt(library, () => run?.(this.probing, ...(this.revive(args) as never[])))
  }

  private readonly probing: Probing = {
    refer: (value) => this.describe(value),
    variablesOf: (fn) => this.inspector?.variablesOf(fn) ?? new Map<string, unknown>(),
    packageOf: (fn) => this.originOf(fn, false).package,
    fileOf: (fn) => this.scriptOf(fn),
    isOwn: (fn) => this.isOwn(fn),
    nameOf: (value) => this.names().get(value) ?? this.written.get(value),
    loaded(from, name): unknown {
      const load = createRequire(from)
      try {
        return load.cache[load.resolve(name)]?.exports
      } catch {
        return undefined
      }
    },
  }

  private at(id: number): object {
    return this.objects[id] ?? {}
  }

  private revive(value: unknown): unknown {
    if (Array.isArray(value)) return value.map((each) => this.revive(each))
    if (!isObjectLike(value) || types.isRegExp(value)) return value
    if ('$live' in value) return this.at(Number(value.$live))
    return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, this.revive(each)]))
  }

  /** A library of a version that its file does not fit costs that one fact. */
  private attempt<T>(library: string, run: () => T): T | undefined {
    try {
      return run()
    } catch (error) {
      // The message could quote a value of the app's.
      const kind = error instanceof Error ? error.name : 'an error'
      warn(
        'ROUTEBOOK_UNKNOWN_LIBRARY',
        `An object of ${library} could not be read (${kind}), and is left out. Its version may be one that routebook does not know.`,
      )
      return undefined
    }
  }

  private scriptOf(fn: object): string | undefined {
    const url = this.scripts().get(this.inspector?.positionOf(fn)?.scriptId ?? '')
    return url ? toPath(url) : undefined
  }

  private isOwn(fn: object): boolean {
    const file = this.scriptOf(fn)
    return !!file && isAbsolute(file) && !packageAt(file)
  }

  private originOf(
    fn: object,
    withDetails: boolean,
  ): Pick<LiveObject, 'location' | 'package' | 'bound'> {
    const position = this.inspector?.positionOf(fn)
    const url = this.scripts().get(position?.scriptId ?? '')
    if (!position || !url) {
      const bound = withDetails ? this.inspector?.boundOf(fn) : undefined
      const args = bound?.args.map((each) => this.describe(each)) ?? []
      return bound
        ? { bound: { target: this.describe(bound.target), self: this.describe(bound.self), args } }
        : {}
    }
    const name = url.startsWith('node:') ? url : packageAt(toPath(url))
    if (name || !withDetails) return { package: name }
    return { location: originalLocation(url, position.lineNumber + 1, position.columnNumber + 1) }
  }
}

function isInPackage(file: string): boolean {
  return file.startsWith(ownFolder()) || PACKAGE.test(file)
}

function packageAt(file: string): string | undefined {
  if (file.startsWith(ownFolder())) return 'routebook'
  const [found] = PACKAGE.exec(file) ?? []
  if (!found) return undefined
  // A package that is installed under another name is known by its own.
  if (!packages.has(found)) {
    const manifest = join(found, 'package.json')
    const name: unknown = existsSync(manifest)
      ? (JSON.parse(readFileSync(manifest, 'utf8')) as { name?: unknown }).name
      : undefined
    packages.set(found, typeof name === 'string' ? name : basename(found))
  }
  return packages.get(found)
}

function toPath(url: string): string {
  return url.startsWith('file:') ? fileURLToPath(url) : url
}

function typeOf(value: object): LiveObject['type'] {
  if (types.isProxy(value) && !types.isModuleNamespaceObject(value)) return 'opaque'
  if (typeof value === 'function') return 'function'
  if (Array.isArray(value)) return 'array'
  if (types.isMap(value)) return 'map'
  if (types.isSet(value)) return 'set'
  if (types.isRegExp(value)) return 'regexp'
  return types.isDate(value) || types.isPromise(value) || ArrayBuffer.isView(value)
    ? 'opaque'
    : 'object'
}

/** Tells a function itself, and a router or a route that has it as a handler. */
function isOrHas(holder: unknown, fn: unknown): boolean {
  const stack = dataOf(holder, 'stack')
  const has = (layer: unknown): boolean =>
    dataOf(layer, 'handle') === fn || isOrHas(dataOf(layer, 'route'), fn)
  return holder === fn || (Array.isArray(stack) && stack.some(has))
}
