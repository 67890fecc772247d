import { keyOf } from '../run/facts'
import { inputsIn, text, UNDEFINED } from '../run/values'
import type { Library } from './library'

const KEY = keyOf('headers', 'authorization')

/** The parser of that name, which leaves the refusing to the app. */
export const basicAuth: Library = {
  name: 'basic-auth',
  packages: ['basic-auth'],
  call({ machine, path, node, args }) {
    // `parse` may be given another header, such as a proxy's.
    if (inputsIn(args[0]).some(({ key }) => key !== KEY)) return undefined
    machine.input(KEY, node)
    machine.findings.credentials.set(KEY, {
      scheme: { type: 'http', scheme: 'basic' },
      node,
      isCertain: true,
    })
    const shown = machine.assume(path.fork(), KEY, { presence: 'truthy', node })
    return [
      { path: shown, value: machine.object({ name: text(), pass: text() }, shown) },
      { path, value: UNDEFINED },
    ]
  },
}
