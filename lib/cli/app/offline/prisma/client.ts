import { isMethod, membersOf, type Members } from '../patch'

const RAW = /^\$(?:query|execute|runCommand)Raw/

/** Makes a PrismaClient that has no engine and no adapter, and finds every table empty. */
export function clientClass(config?: unknown): new () => object {
  return class PrismaClient {
    /** The generated description of the models, under the real client's name for it. */
    _runtimeDataModel = membersOf(config).runtimeDataModel

    constructor() {
      return new Proxy(this, {
        get(client, name, self): unknown {
          if (typeof name === 'string' && RAW.test(name))
            return () => Promise.resolve(name.startsWith('$execute') ? 0 : [])
          if (name in client || !isModelName(name)) return Reflect.get(client, name, self)
          return model({})
        },
      })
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
      const { $allModels, ...named } = membersOf(models)
      const extended = Object.entries(named).map(([name, methods]) => [
        name,
        model({ ...membersOf($allModels), ...membersOf(methods) }),
      ])
      return Object.assign(this, client, Object.fromEntries(extended))
    }

    async $transaction(work: unknown): Promise<unknown> {
      return await (isMethod(work) ? work(this) : Promise.all(work as unknown[]))
    }
  }
}

function isModelName(name: string | symbol): boolean {
  return typeof name === 'string' && /^[a-z]/i.test(name) && name !== 'then' && name !== 'toJSON'
}

function model(own: Members): object {
  return new Proxy(own, {
    get: (_, action): unknown =>
      Reflect.get(own, action) ??
      (isModelName(action)
        ? (args: unknown) => Promise.resolve(resultOf(String(action), membersOf(args)))
        : undefined),
  })
}

function resultOf(action: string, { data, create }: Members): unknown {
  if (/^find(?:Unique|First)$/.test(action)) return null
  if (/^(?:findMany|groupBy|\w+Raw|\w+AndReturn)$/.test(action)) return []
  if (action === 'count') return 0
  if (action.endsWith('Many')) return { count: 0 }
  return { ...membersOf(create ?? data) }
}
