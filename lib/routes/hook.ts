export type Method<This> = (this: This, ...args: unknown[]) => unknown

const originals = new WeakMap<object, unknown>()

/** Replaces a method, where the target has it, by what `wrap` makes of it. */
export function hook<This>(
  target: object,
  name: string,
  wrap: (original: Method<This>, name: string) => (this: This, ...args: never[]) => unknown,
): void {
  const original: unknown = Reflect.get(target, name)
  if (typeof original !== 'function') return
  const hooked = wrap(original as Method<This>, name)
  originals.set(hooked, original)
  Reflect.set(target, name, hooked)
}

/** Gives the method that a hook replaced, or undefined for anything but a hook. */
export function originalOf(method: unknown): unknown {
  return originals.get(method as object)
}
