import type { Library } from './library'
import { isMiddlewareCall, passOn } from './as-middleware'

const MEDIA_TYPES: Partial<Record<string, string>> = {
  jsonParser: 'application/json',
  urlencodedParser: 'application/x-www-form-urlencoded',
  textParser: 'text/plain',
  rawParser: 'application/octet-stream',
}

/** `express.json()` and its like. What they refuse, they refuse of any operation, so that is not listed. */
export const bodyParser: Library = {
  name: 'body-parser',
  packages: ['body-parser'],
  call(call) {
    if (!isMiddlewareCall(call)) return undefined
    const type = MEDIA_TYPES[call.callee.live?.name ?? '']
    if (type) call.machine.findings.parsed.add(type)
    return passOn(call, call.path)
  },
}
