export type Method = (this: unknown, ...args: unknown[]) => unknown
export type Members = Record<string, unknown>

/** Gives an object or function as its members, and anything else as having none. */
export function membersOf(value: unknown): Members {
  const hasMembers = (typeof value === 'object' && value !== null) || typeof value === 'function'
  return hasMembers ? (value as Members) : {}
}

export function isMethod(value: unknown): value is Method {
  return typeof value === 'function'
}

export function prototypeOf(type: unknown): Members {
  return membersOf(membersOf(type).prototype)
}

/** Takes over the calls of a method, on the object that defines it. Throws if there is none. */
export function intercept(
  target: unknown,
  name: string,
  handle: (call: (...args: unknown[]) => unknown, args: unknown[], self: Members) => unknown,
): void {
  let owner = membersOf(target)
  const method = owner[name]
  if (!isMethod(method)) throw new Error(`it has no ${name}()`)
  while (!Object.hasOwn(owner, name)) owner = membersOf(Object.getPrototypeOf(owner))
  // A proxy keeps what hangs on the function, such as its form for util.promisify().
  owner[name] = new Proxy(method, {
    apply: (original, self: unknown, args: unknown[]) =>
      handle((...given) => Reflect.apply(original, self, given), args, membersOf(self)),
  })
}

/** Has each of the named methods that the target has do nothing, and resolve with a value. */
export function resolveWith(target: unknown, results: Members): void {
  for (const [name, result] of Object.entries(results)) {
    if (isMethod(membersOf(target)[name]))
      intercept(target, name, () => Promise.resolve(structuredClone(result)))
  }
}

/** Has a parser of connection strings read another one in place of any that it rejects. */
export function parseLeniently(target: unknown, name: string, fallback: string): void {
  intercept(target, name, (parse, args) => {
    try {
      return parse(...args)
    } catch {
      return parse(fallback)
    }
  })
}
