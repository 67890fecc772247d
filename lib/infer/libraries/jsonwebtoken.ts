import { give, type Call } from '../run/machine'
import type { Path } from '../run/path'
import { credentialIn, literal, NULL, text, UNDEFINED, union, type Value } from '../run/values'
import type { Library } from './library'

export const jsonwebtoken: Library = {
  name: 'jsonwebtoken',
  packages: ['jsonwebtoken', 'jwt-simple'],
  call(call) {
    const { machine, args, path, name } = call
    const callback = args
      .slice(2)
      .find((each) => each.some(({ kind }) => kind === 'closure' || kind === 'native'))
    if (name === 'sign' || name === 'encode') {
      const token = text().map((atom) => ({ ...atom, truth: true }))
      return callback ? machine.call(callback, [NULL, token], path) : give(call, token)
    }
    if (name !== 'verify' && !(name === 'decode' && call.callee.package === 'jwt-simple'))
      return undefined
    const refused = path.fork()
    const error = union(
      ...['JsonWebTokenError', 'TokenExpiredError'].map((kind) =>
        machine.error(
          [kind, 'JsonWebTokenError'],
          { name: literal(kind), message: text() },
          refused,
        ),
      ),
    )
    const payload = verified(call, path)
    if (callback)
      return [
        ...machine.call(callback, [error, UNDEFINED], refused),
        ...machine.call(callback, [NULL, payload], path),
      ]
    machine.throw(error, refused)
    return give(call, payload)
  },
}

/** Notes that a token has passed, and gives its payload. */
function verified({ machine, args: [token = []], node }: Call, path: Path): Value {
  const from = credentialIn([token])
  const credential = from === undefined ? undefined : machine.findings.credentials.get(from)
  const sources = token.flatMap((atom) => atom.from ?? (atom.kind === 'input' ? atom.key : []))
  if (credential && !from?.startsWith('query')) credential.isCertain = true
  // Of several places that it may come from, each is enough.
  const [first = path, ...others] = [...new Set(sources)].map((key) =>
    machine.assume(path.fork(), key, { presence: 'truthy', node }),
  )
  path.credentials = [first, ...others].flatMap(({ credentials }) => credentials)
  if (others.length === 0) path.facts = first.facts
  return [path.make({ kind: 'unknown', truth: true })]
}
