export type Method<This> = (this: This, ...args: unknown[]) => unknown

/** Replaces a method, where the target has it, by what `wrap` makes of it. */
export function hook<This>(
  target: object,
  name: string,
  wrap: (original: Method<This>) => (this: This, ...args: never[]) => unknown,
): void {
  const original: unknown = Reflect.get(target, name)
  if (typeof original === 'function') Reflect.set(target, name, wrap(original as Method<This>))
}
