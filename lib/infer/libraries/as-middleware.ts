// What the files of middleware packages share.
import type { Call } from '../run/machine'
import type { Outcome, Path } from '../run/path'
import { identityOf, type Value } from '../run/values'

/** Tells a call with a request, a response and `next`, and no error. */
export function isMiddlewareCall({ args: [req], machine }: Call): boolean {
  return !!req?.some((atom) => identityOf(atom) === machine.req[0])
}

/** Calls the `next` that a middleware was given. */
export function passOn({ machine, args }: Call, path: Path, error?: Value): Outcome[] {
  return machine.call(args.at(-1) ?? [], error ? [error] : [], path)
}
