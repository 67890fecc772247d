import { isMethod, membersOf, type Members } from '../patch'
import { readSchema } from './schema'

const RAW = /^\$(?:query|execute|runCommand)Raw/

/** Makes a PrismaClient that has no engine and no adapter, and finds every table empty. */
export function clientClass(config?: unknown): new () => object {
  const { runtimeDataModel, document, inlineSchema } = membersOf(config)

  // What describes the models has the real client's names, where the reader looks for it.
  class PrismaClient {
    _globalOmit: unknown
    _extensions: { head?: object } = {}

    constructor(options?: unknown) {
      this._globalOmit = membersOf(options).omit
    }

    $connect(): Promise<void> {
      return Promise.resolve()
    }

    $disconnect(): Promise<void> {
      return Promise.resolve()
    }

    $on(): this {
      return this
    }

    $use(): this {
      return this
    }

    $extends(extension: unknown): unknown {
      if (isMethod(extension)) return extension(this)
      const { client, model: models } = membersOf(extension)
      this._extensions = { head: { extension, previous: this._extensions.head } }
      const { $allModels, ...named } = membersOf(models)
      const extended = Object.entries(named).map(([name, methods]) => [
        name,
        model(this, name, { ...membersOf($allModels), ...membersOf(methods) }),
      ])
      return Object.assign(this, client, Object.fromEntries(extended))
    }

    async $transaction(work: unknown): Promise<unknown> {
      return await (isMethod(work) ? work(this) : Promise.all(work as unknown[]))
    }
  }

  Object.assign(PrismaClient.prototype, {
    _runtimeDataModel: runtimeDataModel,
    _baseDmmf: document,
    _engineConfig: { inlineSchema: inlineSchema ?? readSchema().text },
  })
  withFallback(PrismaClient.prototype, (name, client) => {
    if (RAW.test(name)) return () => Promise.resolve(name.startsWith('$execute') ? 0 : [])
    return isModelName(name) ? model(client, name) : undefined
  })
  return PrismaClient
}

/** Has an object answer for any name that it lacks. It is no proxy itself, so the reader can see into it. */
export function withFallback<T extends object>(
  holder: T,
  find: (name: string, self: object) => unknown,
): T {
  const get = (base: object, name: string | symbol, self: object): unknown =>
    typeof name === 'symbol' || name in base ? Reflect.get(base, name, self) : find(name, self)
  return Object.setPrototypeOf(holder, new Proxy({}, { get })) as T
}

function isModelName(name: string): boolean {
  return /^[a-z]/i.test(name) && name !== 'then' && name !== 'toJSON'
}

function model($parent: object, $name: string, own?: Members): object {
  return withFallback({ ...own, $parent, $name }, (action) =>
    isModelName(action)
      ? (args: unknown) => Promise.resolve(resultOf(action, membersOf(args)))
      : undefined,
  )
}

function resultOf(action: string, { data, create }: Members): unknown {
  if (/^find(?:Unique|First)$/.test(action)) return null
  if (/^(?:findMany|groupBy|\w+Raw|\w+AndReturn)$/.test(action)) return []
  if (action === 'count') return 0
  if (action.endsWith('Many')) return { count: 0 }
  return { ...membersOf(create ?? data) }
}
